// The convex conjugate of r2 x^2 + |w x|^p, from above, for a block of edges.
//
// For any split z = z1 + z2 it is at most z1^2 / (4 r2) + (p - 1) (z2 / (p w))^(p / (p - 1)), with
// equality when z1 and z2 are the slopes of the two terms at the flow x whose whole slope is z.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/power.hpp"

namespace incflow {

class Conjugates {
 public:
  // Requires z >= 0.
  void set(int i, const EdgeCost& cost, double z) {
    r2_[i] = cost.r2;
    w_[i] = cost.w;
    z_[i] = z;
  }

  // Computes the results for the first `count` edges.
  void evaluate(int count, double p) {
    if (p == 2) {
      for (int i = 0; i < count; ++i) set_square(i, z_[i]);
      std::fill_n(power_.begin(), count, 0);
      return;
    }
    split(count, p);
    for (int i = 0; i < count; ++i) {
      root_[i] = power_[i] = power_[i] == 0 ? 0 : power_[i] / (p * w_[i]);
    }
    raise_all(root_, count, 1 / (p - 1));
    for (int i = 0; i < count; ++i) {
      if (power_[i] > 0) flow_[i] = root_[i] / w_[i];
      power_[i] *= (p - 1) * root_[i];
    }
  }

  // The two terms of the bound, each within 32 roundings and the logarithmic error of its root.
  double square(int i) const { return square_[i]; }
  double power(int i) const { return power_[i]; }
  double value(int i) const { return square_[i] + power_[i]; }

  // The flow whose slope is z, which is the conjugate's derivative.
  double flow(int i) const { return flow_[i]; }

 private:
  static constexpr int kMaxRounds = 40;

  void set_square(int i, double z1) {
    flow_[i] = z1 == 0 ? 0 : z1 / (2 * r2_[i]);
    square_[i] = flow_[i] * z1 / 2;
  }

  // Finishes the squares, and leaves z2 in power_.
  void split(int count, double p) {
    int mixed = 0;
    for (int i = 0; i < count; ++i) {
      square_[i] = flow_[i] = power_[i] = 0;
      if (r2_[i] == 0 || z_[i] == 0) {
        power_[i] = z_[i];
        continue;
      }
      goal_[mixed] = z_[i] / (p * w_[i]);
      linear_[mixed] = 2 * r2_[i] / (p * w_[i]) / w_[i];
      if (goal_[mixed] < 1e280 && linear_[mixed] < 1e280 && linear_[mixed] > 0) {
        lanes_[mixed++] = i;
      } else if (linear_[mixed] > 0) {
        set_square(i, z_[i]);
      } else {
        power_[i] = z_[i];
      }
    }
    if (mixed == 0) return;
    solve_mixed(mixed, p);
    for (int j = 0; j < mixed; ++j) {
      const int i = lanes_[j];
      set_square(i, z_[i] * (linear_[j] / (linear_[j] + bend_[j])));
      power_[i] = z_[i] * (bend_[j] / (linear_[j] + bend_[j]));
    }
  }

  // Solves linear v + v^(p - 1) = goal by Newton's method from above. Leaves v^(p - 2) in bend_.
  void solve_mixed(int count, double p) {
    std::copy_n(goal_.begin(), count, root_.begin());
    raise_all(root_, count, 1 / (p - 1));
    for (int j = 0; j < count; ++j) root_[j] = std::min(root_[j], goal_[j] / linear_[j]);
    std::array<int, kBlockSize> moving;  // Most edges settle in a round or two.
    std::iota(moving.begin(), moving.begin() + count, 0);
    Block bends;
    for (int round = 0; count > 0 && round < kMaxRounds; ++round) {
      for (int k = 0; k < count; ++k) bends[k] = root_[moving[k]];
      raise_all(bends, count, p - 2);
      int left = 0;
      for (int k = 0; k < count; ++k) {
        const int j = moving[left] = moving[k];
        bend_[j] = bends[k];
        const double surplus = (linear_[j] + bend_[j]) * root_[j] - goal_[j];
        root_[j] = std::max(root_[j] - surplus / (linear_[j] + (p - 1) * bend_[j]), 0.0);
        left += surplus > 1e-9 * goal_[j] ? 1 : 0;
      }
      count = left;
    }
  }

  Block r2_;
  Block w_;
  Block z_;
  Block square_;
  Block power_;
  Block flow_;

  std::array<int, kBlockSize> lanes_;  // The edges with both terms.
  Block goal_;
  Block linear_;
  Block root_;
  Block bend_;
};

}  // namespace incflow
