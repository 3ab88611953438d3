// What a maximum-flow tracker hands out, made from its exact flow and its cut.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/counts.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/limbs.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

struct Cut {
  std::vector<std::uint8_t> on_source_side;  // By vertex.
  std::vector<Edge> edges;
  Number capacity;  // Rounded up.
};

// Path i carries amounts[i], and its vertices end at ends[i].
struct Paths {
  std::vector<Number> amounts;
  std::vector<std::size_t> ends;
  std::vector<Vertex> vertices;
};

// Adding each amounts[i] to edge edges[i] undoes the rounding of to_doubles().
struct Remainders {
  std::vector<Edge> edges;
  std::vector<double> amounts;
};

// Returns work(0), in an integer type that holds numbers of that many bits.
template <class Work>
auto in_wide_enough(int bits, Work work) {
  return bits <= kValueBits<Int128> ? work(Int128{0}) : work(Big{0});
}

// A flow keeps within each capacity, or for a fraction, within the double nearest to it.
inline Round rounding_of_flows(const Unit& unit) {
  return unit.denominator == 1 ? Round::kDown : Round::kNearest;
}

// Calls visit(edge, sign, size) for the flows other than 0. It may overwrite the size.
template <class Visit>
void for_each_size(const Counts& flow, Interrupt& interrupt, Visit visit) {
  std::vector<std::int64_t> size(flow.limbs());
  for (Edge e = 0, edges = static_cast<Edge>(flow.size()); e < edges; ++e) {
    interrupt.poll();
    if (limbs::is_zero(flow[e])) continue;
    std::ranges::copy(flow[e], size.begin());
    if (limbs::is_negative(size)) limbs::negate(size);
    visit(e, limbs::is_negative(flow[e]) ? -1 : 1, limbs::Words(size));
  }
}

inline std::vector<double> to_doubles(const Counts& flow, Interrupt& interrupt) {
  const Unit unit = flow.unit();
  std::vector<double> rounded(flow.size());
  for_each_size(flow, interrupt, [&](Edge e, int sign, limbs::Words size) {
    const auto divided = [&]<class Int>(const Int&) {
      return to_double(limbs::to_int<Int>(size), unit, rounding_of_flows(unit));
    };
    rounded[e] = sign * (unit.denominator == 1 ? limbs::rounded_down(size, unit.exponent)
                                               : in_wide_enough(flow.bits(), divided));
  });
  return rounded;
}

// Requires a unit that is a power of two.
inline Remainders remainders(const Counts& flow, Interrupt& interrupt) {
  Remainders result;
  for_each_size(flow, interrupt, [&](Edge e, int sign, limbs::Words left) {
    for (bool is_first = true; !limbs::is_zero(left); is_first = false) {
      interrupt.poll();
      const double part = limbs::rounded_down(left, flow.unit().exponent);
      const auto [mantissa, exponent] = to_dyadic(part);
      limbs::add_shifted(left, -mantissa, exponent - flow.unit().exponent);
      if (is_first) continue;
      result.edges.push_back(e);
      result.amounts.push_back(sign * part);
    }
  });
  return result;
}

// Calls visit(edge, whether its first end is on the source's side) for the edges between the sides.
template <class Visit>
void for_each_crossing(const EdgeLog& log, std::span<const Side> sides, Interrupt& interrupt,
                       Visit visit) {
  for (Edge e = 0; e < log.size(); ++e) {
    interrupt.poll();
    const Side side = sides[log.node(log.u(e))];
    if (side != sides[log.node(log.v(e))]) visit(e, side == kSourceSide);
  }
}

// Of the cut that puts the nodes on the given sides, in units. Nothing if it is infinite. Calls
// visit(edge, its capacity out of the source's side) for the edges between the sides.
template <class Visit>
std::optional<Big> capacity_of(const EdgeLog& log, const Scale& scale, std::span<const Side> sides,
                               Interrupt& interrupt, Visit visit) {
  return in_wide_enough(scale.sum_bits, [&]<class Int>(Int total) {
    bool is_infinite = false;
    for_each_crossing(log, sides, interrupt, [&](Edge e, bool is_forward) {
      const Capacity across = is_forward ? log.capacity(e) : log.reverse(e);
      visit(e, across);
      if (!across.is_zero()) total += scale.units<Int>(across);
      is_infinite = is_infinite || across.is_infinite();
    });
    return is_infinite ? std::nullopt : std::optional(Big{total});
  });
}

// That cut, with the edges that can carry flow out of the source's side, or all between the sides.
inline Cut cut_along(const EdgeLog& log, const Scale& scale, std::span<const Side> sides,
                     bool lists_all, Interrupt& interrupt) {
  Cut cut;
  for (Vertex v = 0; v < log.num_vertices(); ++v) {
    cut.on_source_side.push_back(sides[log.node(v)] == kSourceSide ? 1 : 0);
  }
  const auto total = capacity_of(log, scale, sides, interrupt, [&](Edge e, Capacity across) {
    if (lists_all || !across.is_zero()) cut.edges.push_back(e);
  });
  cut.capacity = total ? Number::from(*total, scale.unit, Round::kUp) : kUnbounded;
  return cut;
}

// Splits a flow without cycles into at most one path per edge.
inline Paths split_into_paths(const EdgeLog& log, const Counts& flow, Interrupt& interrupt) {
  return in_wide_enough(flow.bits(), [&]<class Int>(const Int& zero) {
    struct Way {
      Int amount;
      Vertex head;
      std::int32_t next;
    };
    // For each vertex, a list of the ways on which flow still leaves it.
    std::vector<std::int32_t> first(log.num_vertices(), kNone);
    std::vector<Way> ways;
    for (Edge e = log.size() - 1; e >= 0; --e) {
      interrupt.poll();
      const Int amount = flow.at<Int>(e);
      if (amount == zero) continue;
      const Vertex tail = amount > zero ? log.u(e) : log.v(e);
      ways.push_back({std::max(amount, -amount), log.u(e) ^ log.v(e) ^ tail, first[tail]});
      first[tail] = static_cast<std::int32_t>(ways.size() - 1);
    }
    Paths paths;
    for (Vertex source = 0; source < log.num_sources(); ++source) {
      while (first[source] != kNone) {
        const std::size_t start = paths.vertices.size();
        Int amount = ways[first[source]].amount;
        paths.vertices.push_back(source);
        for (Vertex v = source; log.node(v) != kSink; paths.vertices.push_back(v)) {
          interrupt.poll();
          amount = std::min(amount, ways[first[v]].amount);
          v = ways[first[v]].head;
        }
        for (std::size_t i = start; i + 1 < paths.vertices.size(); ++i) {
          std::int32_t& way = first[paths.vertices[i]];
          ways[way].amount -= amount;
          if (ways[way].amount == zero) way = ways[way].next;
        }
        paths.amounts.push_back(Number::from(amount, flow.unit(), rounding_of_flows(flow.unit())));
        paths.ends.push_back(paths.vertices.size());
      }
    }
    return paths;
  });
}

// A flow of 1 along a path of infinite capacities from a source to a sink. There must be one.
inline Counts infinite_path(const EdgeLog& log, Interrupt& interrupt) {
  std::vector<std::vector<Edge>> leaving(log.num_vertices());
  for (Edge e = 0; e < log.size(); ++e) {
    interrupt.poll();
    if (log.capacity(e).is_infinite()) leaving[log.u(e)].push_back(e);
    if (log.reverse(e).is_infinite()) leaving[log.v(e)].push_back(e);
  }
  std::vector<Edge> arrival(log.num_vertices(), kNone);
  std::vector<Vertex> queue(log.num_sources());
  std::iota(queue.begin(), queue.end(), 0);
  std::size_t at = 0;
  for (; log.node(queue[at]) != kSink; ++at) {
    interrupt.poll();
    for (const Edge e : leaving[queue[at]]) {
      const Vertex w = log.u(e) ^ log.v(e) ^ queue[at];
      if (log.node(w) == kSource || arrival[w] != kNone) continue;
      arrival[w] = e;
      queue.push_back(w);
    }
  }
  std::vector<std::int64_t> flow(log.size());
  for (Vertex v = queue[at]; arrival[v] != kNone;) {
    const Edge e = arrival[v];
    flow[e] = log.v(e) == v ? 1 : -1;
    v ^= log.u(e) ^ log.v(e);
  }
  return {Unit{}, 1, std::move(flow)};
}

}  // namespace incflow::maxflow
