// Minimises the energy along a circulation.
//
// It works on the derivative, less the potential differences, which a circulation does not feel:
// that stays accurate long after the energy has stopped changing in double precision.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "incflow/pnorm/power.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

namespace detail {

// How much the derivative along `direction` has risen after a step, and how fast it rises there.
struct Rise {
  double amount = 0;
  double rate = 0;
};

INCFLOW_VECTOR_CLONES inline Rise rise_after(const ResidualProblem& problem,
                                             const CostColumns& costs,
                                             std::span<const double> direction, double step) {
  const double p = problem.p;
  const auto size = static_cast<Edge>(direction.size());
  Rise rise;
  Block moved;
  Block bends;
  Block amounts;
  Block rates;
  for (Edge first = 0; first < size; first += kBlockSize) {
    const int count = std::min(kBlockSize, size - first);
    for (int i = 0; i < count; ++i) {
      moved[i] = problem.flow[first + i] + step * direction[first + i];
      bends[i] = std::abs(costs.w[first + i] * moved[i]);
    }
    raise_all(bends, count, p - 2);
    for (int i = 0; i < count; ++i) {
      const Edge e = first + i;
      const double bend = p * (costs.w[e] * bends[i] * costs.w[e]);
      const double slope = costs.g[e] + (2 * costs.r2[e] + bend) * moved[i];
      amounts[i] = (slope - problem.slope[e]) * direction[e];
      rates[i] = (2 * costs.r2[e] + (p - 1) * bend) * direction[e] * direction[e];
    }
    rise.amount += sum_block(amounts, count);
    rise.rate += sum_block(rates, count);
  }
  return rise;
}

}  // namespace detail

// The step length, 0 if `direction` does not descend. Takes a few passes over the edges.
inline double search_line(const ResidualProblem& problem, const CostColumns& costs,
                          std::span<const double> direction, std::span<const double> potentials,
                          Interrupt& interrupt) {
  constexpr int kMaxRounds = 40;
  constexpr double kAccuracy = 0.05;
  double descent = 0;
  for (Edge e = 0; e < problem.network.num_edges(); ++e) {
    const double drop = potentials[problem.head[e]] - potentials[problem.tail[e]];
    descent += (drop - problem.slope[e]) * direction[e];
  }
  if (!(descent > 0 && descent < Wide::kInfinity)) return 0;

  // Newton's method on logarithms, in which both a line and a p-th power are straight.
  double low = 0;
  double high = Wide::kInfinity;
  double step = 1;
  for (int round = 0; round < kMaxRounds && low < high * (1 - 1e-9); ++round) {
    interrupt.poll(problem.network.num_edges());
    const auto [amount, rate] = detail::rise_after(problem, costs, direction, step);
    if (problem.p == 2) return rate > 0 && std::isfinite(descent / rate) ? descent / rate : 0;
    if (std::abs(amount - descent) <= kAccuracy * descent) return step;
    (amount < descent ? low : high) = step;
    step *= std::min(std::pow(descent / amount, amount / (rate * step)), 1024.0);
    if (step > low && step < high) continue;
    step = low == 0 ? high / 16 : std::isinf(high) ? 16 * low : std::sqrt(low * high);
  }
  return low;
}

}  // namespace incflow
