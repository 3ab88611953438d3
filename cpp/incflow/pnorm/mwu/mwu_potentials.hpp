// Potentials for the dual bound of the "mwu" solver.
//
// An edge's mismatch is its slope minus the rise of the potentials along it, and costs the bound
// about conductance * mismatch^2 / 2. Summing slopes along a tree leaves no mismatch on the tree,
// but tears the potentials apart across the other edges. So each tree's potentials are smoothed by
// a few sweeps that move one vertex at a time, and blended into those of the earlier steps. The
// number of sweeps is fixed, nothing is iterated to a tolerance, and no flow comes from here.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <ranges>
#include <span>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/pnorm/residual.hpp"

namespace incflow {

// A step calls open(), then blend() for each tree, then close(). Each takes O(m) time.
class TreePotentials {
 public:
  // Starts from the problem's potentials, which have not yet seen the edges from `first_new` on.
  // Returns the estimated cost of their mismatch.
  double open(const ResidualProblem& problem, Edge first_new, Interrupt& interrupt) {
    base_.assign(problem.potentials.begin(), problem.potentials.end());
    if (first_new < problem.network.num_edges()) extend(problem, first_new);
    mismatch_.resize(problem.slope.size());
    double cost = 0;
    for (std::size_t e = 0; e < mismatch_.size(); ++e) {
      mismatch_[e] = problem.slope[e] - rise(problem, base_, e);
      cost += problem.conductance[e] * mismatch_[e] * mismatch_[e] / 2;
    }
    interrupt.poll(problem.network.num_edges());
    shift_.assign(problem.num_vertices, 0);
    list_neighbours(problem);
    return cost;
  }

  const std::vector<double>& base() const { return base_; }

  // Smooths a tree's potentials, reference + tree, and moves as far towards them as pays.
  void blend(const ResidualProblem& problem, std::span<const double> reference,
             std::span<const double> tree, Interrupt& interrupt) {
    trial_.resize(problem.num_vertices);
    for (Vertex v = 0; v < problem.num_vertices; ++v) {
      trial_[v] = (reference[v] - base_[v]) + tree[v];
    }
    smooth(trial_, interrupt);
    move_towards_trial(problem);
  }

  // Writes the result. Roots stay at 0, since a common offset would swallow small differences. An
  // edge that costs next to nothing gets exactly its slope, since a rounding would cost more.
  void close(const ResidualProblem& problem, std::span<double> potentials, Interrupt& interrupt) {
    smooth(shift_, interrupt);
    trial_.assign(problem.num_vertices, 0);
    move_towards_trial(problem);
    std::ranges::fill(potentials, 0);
    for (const auto& [child, parent, edge] : problem.forest.branches() | std::views::reverse) {
      double step = (base_[child] - base_[parent]) + (shift_[child] - shift_[parent]);
      if (problem.curvature[edge] <= problem.least_curvature) {
        step = problem.head[edge] == child ? problem.slope[edge] : -problem.slope[edge];
      }
      potentials[child] = potentials[parent] + step;
    }
    if (!std::ranges::all_of(potentials, [](double x) { return std::isfinite(x); })) {
      std::ranges::copy(problem.potentials, potentials.begin());
    }
  }

 private:
  static constexpr int kSweeps = 8;
  static constexpr double kOverRelaxation = 1.3;

  struct Neighbour {
    Vertex vertex;
    double weight;
  };

  static double rise(const ResidualProblem& problem, std::span<const double> x, std::size_t e) {
    return x[problem.head[e]] - x[problem.tail[e]];
  }

  // Shifts whole components of the old graph, new vertices too, to fit the edges that join them.
  void extend(const ResidualProblem& problem, Edge first_new) {
    std::vector<double> priority(problem.conductance.begin(), problem.conductance.end());
    std::fill_n(priority.begin(), first_new, 1e300);
    SpanningForest forest;
    forest.build({problem.num_vertices, problem.tail, problem.head, priority});
    for (const auto& [child, parent, edge] : forest.branches() | std::views::reverse) {
      const double step =
          edge < first_new ? rise(problem, problem.potentials, edge) : problem.slope[edge];
      base_[child] = base_[parent] + (problem.head[edge] == child ? step : -step);
    }
  }

  void list_neighbours(const ResidualProblem& problem) {
    neighbours_.reset(problem.num_vertices);
    pull_.assign(problem.num_vertices, 0);
    weight_.assign(problem.num_vertices, 0);
    const auto for_each_end = [&](auto visit) {
      for (std::size_t e = 0; e < mismatch_.size(); ++e) {
        if (problem.tail[e] == problem.head[e]) continue;
        visit(problem.head[e], problem.tail[e], problem.conductance[e], mismatch_[e]);
        visit(problem.tail[e], problem.head[e], problem.conductance[e], -mismatch_[e]);
      }
    };
    for_each_end([&](Vertex v, Vertex, double conductance, double) {
      neighbours_.count(v);
      weight_[v] += conductance;
    });
    neighbours_.allocate();
    for_each_end([&](Vertex v, Vertex other, double conductance, double mismatch) {
      const double weight = conductance / weight_[v];
      neighbours_.put(v, {other, weight});
      pull_[v] += weight * mismatch;
    });
  }

  void smooth(std::vector<double>& shift, Interrupt& interrupt) const {
    const auto count = static_cast<Vertex>(shift.size());
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      interrupt.poll(count);
      for (Vertex i = 0; i < count; ++i) {
        const Vertex v = sweep % 2 == 0 ? i : count - 1 - i;
        double move = pull_[v];
        for (const auto [other, weight] : neighbours_[v])
          move += weight * (shift[other] - shift[v]);
        shift[v] += kOverRelaxation * move;
      }
    }
  }

  void move_towards_trial(const ResidualProblem& problem) {
    for (std::size_t v = 0; v < trial_.size(); ++v) trial_[v] -= shift_[v];
    double gain = 0;
    double size = 0;
    for (std::size_t e = 0; e < mismatch_.size(); ++e) {
      const double change = rise(problem, trial_, e);
      gain += problem.conductance[e] * change * (mismatch_[e] - rise(problem, shift_, e));
      size += problem.conductance[e] * change * change;
    }
    const double share = gain / size;
    if (!std::isfinite(share)) return;
    for (std::size_t v = 0; v < trial_.size(); ++v) shift_[v] += share * trial_[v];
  }

  // The potentials are base_ + shift_, kept apart so that small shifts keep their digits.
  std::vector<double> base_;
  std::vector<double> shift_;
  std::vector<double> trial_;     // Another shift.
  std::vector<double> mismatch_;  // By edge, under base_.

  // With the others at shift 0, v is best at pull_[v]. Its neighbours' weights add up to 1.
  Buckets<Neighbour> neighbours_;
  std::vector<double> pull_;
  std::vector<double> weight_;  // The conductance at each vertex.
};

}  // namespace incflow
