// The upper bound: the energy of an exactly feasible flow.
//
// Doubles cannot conserve flow exactly. So the flow meant is the one that agrees with the stored
// values off a spanning forest, and on the forest follows from conservation in exact arithmetic.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/pnorm/compensated_sum.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/power.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

inline void build_forest(SpanningForest& forest, const PNormNetwork& network,
                         std::span<const double> conductances) {
  const Vertex root = network.terminals().empty() ? kNone : network.terminals().front();
  forest.build({network.num_vertices(), network.tails(), network.heads(), conductances}, root);
}

// The forest of least r + w, along which a first flow is routed.
inline SpanningForest lightest_forest(const PNormNetwork& network) {
  std::vector<double> conductances(network.num_edges());
  for (Edge e = 0; e < network.num_edges(); ++e) {
    conductances[e] = 1 / std::clamp(network.weights(e).r + network.weights(e).w, 1e-300, 1e300);
  }
  SpanningForest forest;
  build_forest(forest, network, conductances);
  return forest;
}

struct Energy {
  Wide upper{Wide::kInfinity};  // At least the exact energy, and never NaN.
  Wide convex;                  // The squares and the p-th powers.
  Wide linear;                  // The sum of |g f|.
  Wide magnitude;               // The sum of the sizes of all terms.
};

class FeasibleFlow {
 public:
  // The values may be changed; route() then makes them feasible again.
  std::vector<double>& values() { return values_; }
  const std::vector<double>& values() const { return values_; }

  // Recomputes the values on `forest`, which must span the components of the routable network.
  void route(const PNormNetwork& network, const SpanningForest& forest) {
    values_.resize(network.num_edges());
    doubt_.assign(network.num_edges(), 0);
    for (const Edge e : forest.edges()) values_[e] = 0;
    std::vector<CompensatedSum> lack(network.num_vertices());
    for (const Vertex v : network.terminals()) {
      network.visit_demand(v, [&](double part) { lack[v].add(part); });
    }
    for (const Balance& balance : network.balances()) {
      if (balance.anchor() == kNone) continue;
      balance.sum().for_each_part([&](double part) { lack[balance.anchor()].add(-part); });
    }
    for (Edge e = 0; e < network.num_edges(); ++e) {
      if (values_[e] == 0 || network.tails()[e] == network.heads()[e]) continue;
      lack[network.tails()[e]].add(values_[e]);
      lack[network.heads()[e]].add(-values_[e]);
    }
    for (const auto& [child, parent, edge] : forest.branches()) {
      const double amount = lack[child].value();
      values_[edge] = network.heads()[edge] == child ? amount : 0 - amount;
      doubt_[edge] = lack[child].error();
      lack[parent].add(lack[child]);
    }
  }

  // The energy at exponent p. Edges newer than the last route() carry nothing. O(m).
  Energy energy(const PNormNetwork& network, double p) const {
    CompensatedSum linear;
    CompensatedSum squares;
    double linear_size = 0;
    double linear_doubt = 0;
    double peak = 0;
    for (Edge e = 0; e < size(); ++e) {
      const auto [g, r, w] = network.weights(e);
      const double most = std::abs(values_[e]) + doubt_[e];
      if (most == 0) continue;
      if (!std::isfinite(most)) return {};
      if (g != 0) {
        linear.add(g * values_[e]);
        linear_size += std::max(std::abs(g) * most, kTiny);
        linear_doubt += std::abs(g) * doubt_[e];
      }
      if (r != 0) squares.add(std::max(r * most * (r * most), kTiny));
      if (w != 0) peak = std::max(peak, std::max(w * most, kTiny));
    }
    if (!std::isfinite(linear_size + squares.value() + peak)) return {};
    const Wide powers = peak == 0 ? Wide() : sum_of_powers(network, p, peak);
    const Wide convex = Wide(squares.value()) + powers;
    const Wide magnitude = convex + Wide(linear_size);
    const Wide error = magnitude * (48 * kRoundoff) + Wide(2 * linear_doubt + linear.error());
    return {Wide(linear.value()) + convex + error, convex, Wide(linear_size), magnitude};
  }

 private:
  static constexpr double kTiny = std::numeric_limits<double>::min();  // Covers an underflow.

  Edge size() const { return static_cast<Edge>(doubt_.size()); }

  // Rounded up. Each base errs by 8 roundings at most, which its power multiplies by p.
  Wide sum_of_powers(const PNormNetwork& network, double p, double peak) const {
    const std::int64_t exponent = std::llround(p * std::log2(peak));
    if (peak < 1e-300 || peak > 1e300) return Wide(size(), exponent + 2);
    const EnergyUnit unit(p, exponent);
    CompensatedSum sum;
    Block terms;
    for_each_block(size(), [&](Edge first, int count) {
      for (int i = 0; i < count; ++i) {
        const Edge e = first + i;
        terms[i] = network.weights(e).w * (std::abs(values_[e]) + doubt_[e]) * unit.pth_root();
      }
      raise_all(terms, count, p);
      for (int i = 0; i < count; ++i) sum.add(terms[i]);
    });
    const double total = sum.value();
    const double error = 10 * p * kRoundoff + (p == 2 ? 0 : logarithmic_error(total));
    return Wide(total * (1 + error) + sum.error(), unit.exponent());
  }

  std::vector<double> values_;
  std::vector<double> doubt_;  // The exact flow is within this, and one rounding, of the value.
};

}  // namespace incflow
