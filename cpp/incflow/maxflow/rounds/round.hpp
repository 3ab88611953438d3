// What is left of a maximum-flow problem, rounded down to 32-bit integers, and its solution.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/exact_network.hpp"
#include "incflow/maxflow/results.hpp"
#include "incflow/maxflow/rounds/bits.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

// A sum of doubles >= 0, made an upper bound on the sum of the numbers that they round.
inline double safely_above(double sum) { return sum * (1 + 0x1p-20); }

// Each direction of an edge truly has room for its capacity here, in `unit`, plus its *rest*: the
// bits below that unit of the original edge's capacity.
struct NarrowRound {
  // The first round, on all of a log.
  static NarrowRound of(const EdgeLog& log, const Unit& unit, Interrupt& interrupt) {
    const bool is_scalable = unit.denominator == 1 && std::abs(unit.exponent) < 1000;
    const double factor = std::ldexp(1, -unit.exponent);
    const auto rounded = [&](Capacity capacity) -> std::int64_t {
      if (capacity.is_zero()) return 0;
      if (!is_scalable || !capacity.is_double()) {
        return Bits(capacity, unit.denominator).units(unit.exponent);
      }
      return static_cast<std::int64_t>(std::min<double>(capacity.rounded_up() * factor, kAmple));
    };
    constexpr Edge kPiece = 512;
    std::array<Vertex, kPiece> u;
    std::array<Vertex, kPiece> v;
    std::array<std::int64_t, kPiece> forth;
    std::array<std::int64_t, kPiece> back;
    const EdgeColumns piece{u, v, {forth}, {log.is_directed() ? back : forth}};
    NarrowRound round{.unit = unit, .count = log.size()};
    for (Edge first = 0; first < log.size(); first += kPiece) {
      interrupt.poll(kPiece);
      const Edge size = std::min(kPiece, log.size() - first);
      for (Edge i = 0; i < size; ++i) {
        u[i] = log.node(log.u(first + i));
        v[i] = log.node(log.v(first + i));
        forth[i] = rounded(log.capacity(first + i));
        if (log.is_directed()) back[i] = rounded(log.reverse(first + i));
      }
      round.edges.append(piece.part(0, size), log.size() - first - size);
    }
    round.edges.suggest_ranks(log.suggested_ranks());
    return round;
  }

  // Goes on from the last solve, if there was one. Returns the arcs scanned.
  std::int64_t solve(double ratio, Interrupt& interrupt) {
    if (!network) {
      network.emplace(edges, Scale{.unit = {}, .amount_bits = 31, .sum_bits = 63}, Start{},
                      interrupt);
      network->catch_up(edges, interrupt);
    }
    if (!network->meets(ratio)) network->solve(edges, ratio, interrupt);
    sides = network->stored_cut(edges);
    return network->take_work();
  }

  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): requires a solve, which sets it.
  const ExactNetwork<Narrow>& solved() const { return *network; }

  std::int64_t value() const { return static_cast<std::int64_t>(solved().bounds().lower.whole); }

  // By edge, a flow of that value that conserves and has no cycles.
  FlatArray<std::int32_t> plain_flows(Interrupt& interrupt) const {
    const Counts counts = solved().flow(edges, interrupt);
    FlatArray<std::int32_t> flows(counts.size(), 0);
    for (std::size_t e = 0; e < flows.size(); ++e) flows[e] = counts.at<std::int32_t>(e);
    return flows;
  }

  Edge origin(Edge e) const { return origins.empty() ? e : origins[e]; }

  Bits rest(const EdgeLog& log, Edge e, bool is_forward) const {
    const Capacity capacity = is_forward ? log.capacity(origin(e)) : log.reverse(origin(e));
    return Bits(capacity, unit.denominator).below(unit.exponent);
  }

  // After an exact solve, the rests on its cut, in units and rounded up: no more can still flow.
  double gap(const EdgeLog& log, Interrupt& interrupt) const {
    double sum = 0;
    for_each_crossing(edges, sides, interrupt, [&](Edge e, bool is_forward) {
      if (e < count) sum += rest(log, e, is_forward).real(unit.exponent);
    });
    return safely_above(sum);
  }

  Unit unit;
  Edge count = 0;                    // The edges after so many stand for `excess`.
  EdgeLog edges{1, 1};               // Their ends are nodes.
  FlatArray<Edge> origins{};         // By edge, its number in the log. Empty in the first round.
  FlatArray<std::int64_t> excess{};  // By node, from the flows of earlier rounds. May be short.
  std::optional<ExactNetwork<Narrow>> network{};
  std::vector<Side> sides{};  // The network's cut, by node.
};

}  // namespace incflow::maxflow
