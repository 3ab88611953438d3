// The length of an edge in Algorithm 2 of the paper.
//
// At flow f, moving an edge by x in either direction raises its cost above the tangent by at most
//
//   H(|x|),   H(a) = r2 a^2 + (u + w a)^p - u^p - p u^(p-1) w a,   u = |w f|,
//
// which is the paper's residual problem without its constants. The load a of an edge is at least
// the net flow pushed over it. Its length is H'(a), and the sum of H(a) over
// the edges is the potential: the first term gives the paper's Phi, the others its Psi.
#pragma once

#include <algorithm>
#include <cmath>

#include "incflow/pnorm/edge_cost.hpp"

namespace incflow {

class LengthRule {
 public:
  struct Quote {
    double length = 0;  // H'(load).
    double budget = 0;  // A further load under which the length at most doubles.
  };

  // Requires r2 > 0 or w > 0.
  LengthRule(const EdgeCost& cost, double flow)
      : r2_(cost.r2), w_(cost.w), p_(cost.p), u_(std::abs(cost.w * flow)) {
    if (u_ > 0) base_ = std::pow(u_, p_ - 1);
  }

  // A load at which H is within a small factor of `share` > 0.
  double starting_load(double share) const {
    const double root = std::sqrt(share);
    const double square_load = root / std::sqrt(r2_);
    if (w_ == 0) return square_load;
    // (u + w a)^p = u^p + rise matches H = share both for small and for large moves.
    const double power = base_ * u_;
    const double rise = share + root * std::sqrt(2 * p_ / (p_ - 1) * power);
    const double move =
        rise < power / 4 ? u_ * least_root(rise / power, p_) : std::pow(power + rise, 1 / p_) - u_;
    return std::min(square_load, move / w_);
  }

  // Requires load > 0.
  Quote quote(double load) const {
    const double square_part = 2 * r2_ * load;
    if (w_ == 0) return {square_part, load};
    const double reach = u_ + w_ * load;
    const double rise = rise_at(w_ * load);
    const double slope = p_ * w_ * (base_ + rise);
    const double power_part = p_ * w_ * rise;
    const double length = square_part + power_part;
    // The power may always add half of the length, or it would cause updates while negligible.
    const double power_gain = std::max(power_part, length / 2);
    const double square_budget = square_part < power_part ? load : length / (4 * r2_);
    const double power_move =
        power_gain <= slope ? reach * least_root(power_gain / slope, p_ - 1)
                            : std::pow((slope + power_gain) / (p_ * w_), 1 / (p_ - 1)) - reach;
    // Where that is many doublings of the power, a second budget must not multiply it again.
    return {length,
            std::min(square_budget, power_move / (power_part < square_part / 4 ? 2 * w_ : w_))};
  }

 private:
  // At most (1 + y)^(1 / q) - 1, and nearly that for y <= 1 <= q.
  static double least_root(double y, double q) {
    const double x = 2 * y / ((2 + y) * q);
    return x + x * x / 2;
  }

  // (u + move)^(p - 1) - u^(p - 1), by its series where the difference would lose digits.
  double rise_at(double move) const {
    if ((p_ - 1) * move >= 1e-3 * u_) return std::pow(u_ + move, p_ - 1) - base_;
    const double x = move / u_;
    return base_ * (p_ - 1) * x * (1 + (p_ - 2) * x / 2 * (1 + (p_ - 3) * x / 3));
  }

  double r2_;
  double w_;
  double p_;
  double u_;
  double base_ = 0;  // u^(p - 1).
};

}  // namespace incflow
