// The lower bound. With h the cost of an edge and h* its conjugate, any potentials phi give
//
//   optimum >= <demand, phi> - sum of h*(phi[head] - phi[tail]).
//
// Across a free edge h* is finite only if the potentials rise by exactly g, which doubles cannot
// always do. So the potentials meant are those that do, and the "drift" bounds their distance from
// the stored ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "incflow/pnorm/compensated_sum.hpp"
#include "incflow/pnorm/conjugate.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/power.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

// head - tail - g, to within 3 roundings of the result.
inline double tension(double tail, double head, double g) {
  tail = rounded(tail);
  head = rounded(head);
  return (head - tail - g) + sum_remainder(head, -tail);
}

// The parts of the bound, in some EnergyUnit.
struct DualSums {
  CompensatedSum pairing;     // <demand, phi>.
  CompensatedSum conjugates;  // Over the edges that are not free.
  double drift = 0;           // The conjugates allow each potential to be off by this much.
  double reach = 0;           // At least the size of every terminal's potential.
  double demand_size = 0;
  double demand_defect = 0;

  // Estimates that serve only to fit the scale.
  double squares = 0;        // The part of `conjugates` that is quadratic in phi.
  double gradient_work = 0;  // <g, x>, for the flows x that the potentials drive.

  // Books the change of a potential in `pairing`.
  void move(const PNormNetwork& network, Vertex v, double from, double to) {
    if (network.demand(v) == 0) return;
    network.visit_demand(v, [&](double part) {
      pairing.add_product(part, to);
      pairing.add_product(-part, from);
    });
    reach = std::max(reach, std::abs(to));
  }

  // Rounded down, and never NaN.
  double bound(double p) const {
    const double sum = conjugates.value();
    const double share = 64 * kRoundoff + (p == 2 ? 0 : 2 * logarithmic_error(sum) / (p - 1));
    const double error = share * std::abs(sum) + 24 * kRoundoff * std::abs(pairing.value()) +
                         conjugates.error() + pairing.error() + 2 * drift * demand_size +
                         2 * demand_defect * (reach + drift) + kUnderflow;
    const double result = pairing.value() - sum - error;
    return result < Wide::kInfinity ? result : -Wide::kInfinity;
  }

  // log2 of the factor on phi that gives the best bound: exact if g = 0, else a guess.
  double best_log_scale(double p) const {
    const double goal = pairing.value() - gradient_work;
    const double powers = std::max(conjugates.value() - squares, 0.0) * p / (p - 1);
    if (!(goal > 0 && squares + powers > 0 && std::isfinite(goal + squares + powers))) return 0;
    // Solves 2 squares s + powers s^(1 / (p - 1)) = goal, by Newton's method from above.
    const double log_squares = std::log2(2 * squares / goal);
    const double log_powers = std::log2(powers / goal);
    double log_scale = std::min(-log_squares, -log_powers * (p - 1));
    for (int round = 0; round < 30 && squares > 0 && powers > 0; ++round) {
      const double a = std::exp2(log_squares + log_scale);
      const double b = std::exp2(log_powers + log_scale / (p - 1));
      if (a + b < 1 + 1e-14) break;
      log_scale -= std::log2(a + b) * (a + b) / (a + b / (p - 1));
    }
    return std::isfinite(log_scale) ? log_scale : 0;
  }

  // An estimate of the bound after scaling phi by 2^log_scale. Requires g = 0.
  double scaled_bound(double p, double log_scale) const {
    const double scale = std::exp2(log_scale);
    const double powers = conjugates.value() - squares;
    const double work = pairing.value() - 2 * demand_defect * reach;
    return scale * (work - scale * squares - std::exp2(log_scale / (p - 1)) * powers);
  }

 private:
  static constexpr double kUnderflow = 1e-60;  // More than underflows and dropped g can lose.
};

// Moves potentials so that they rise by g across each free edge, as nearly as doubles can.
inline void align_free_edges(const PNormNetwork& network, const EnergyUnit& unit,
                             std::span<double> potentials) {
  if (network.free_edges().empty()) return;
  std::vector<bool> seen(potentials.size());
  std::vector<Vertex> stack;
  const auto reach = [&](Vertex v) {
    if (!seen[v]) stack.push_back(v);
    seen[v] = true;
  };
  for (const Edge start : network.free_edges()) {
    reach(network.tails()[start]);
    while (!stack.empty()) {
      const Vertex v = stack.back();
      stack.pop_back();
      network.visit_edges(v, [&](Edge e, Vertex other) {
        if (seen[other] || !network.weights(e).is_free()) return true;
        const double g = unit.cost(network.weights(e)).g;
        potentials[other] = potentials[v] + (network.heads()[e] == other ? g : -g);
        reach(other);
        return true;
      });
    }
  }
}

// Sums over the whole network, in O(m). Calls record(edge, conjugate, flow driven) for each edge.
template <class Record>
DualSums sum_dual(const PNormNetwork& network, const EnergyUnit& unit,
                  std::span<const double> potentials, double least_drift, Record record) {
  DualSums sums;
  const auto tension_of = [&](Edge e, double g) {
    return tension(potentials[network.tails()[e]], potentials[network.heads()[e]], g);
  };
  // The factor leaves room for free edges to come.
  for (const Edge e : network.free_edges()) {
    sums.drift += 4 * std::abs(tension_of(e, unit.cost(network.weights(e)).g));
  }
  sums.drift = std::max(sums.drift, least_drift);
  for (const Vertex v : network.terminals()) {
    network.visit_demand(v, [&](double part) { sums.pairing.add_product(part, potentials[v]); });
    sums.reach = std::max(sums.reach, std::abs(potentials[v]));
  }
  sums.demand_size = network.demand_size();
  for (const Balance& balance : network.balances()) sums.demand_defect += balance.defect();

  Conjugates block;
  Block tensions;
  Block gradients;
  for_each_block(network.num_edges(), [&](Edge first, int count) {
    for (int i = 0; i < count; ++i) {
      const PNormNetwork::Weights& weights = network.weights(first + i);
      const EdgeCost cost = unit.cost(weights);
      gradients[i] = cost.g;
      tensions[i] = tension_of(first + i, cost.g);
      block.set(i, cost, weights.is_free() ? 0 : std::abs(tensions[i]) + 2 * sums.drift);
    }
    block.evaluate(count, unit.p());
    for (int i = 0; i < count; ++i) {
      const double flow = std::copysign(block.flow(i), tensions[i]);
      sums.conjugates.add(block.value(i));
      sums.squares += block.square(i);
      sums.gradient_work += gradients[i] * flow;
      record(first + i, block.value(i), flow);
    }
  });
  return sums;
}

}  // namespace incflow
