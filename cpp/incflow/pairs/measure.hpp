// The unit of a graph's capacities, and the rounding of counts of it.
#pragma once

#include <tuple>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/scale.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::pairs {

// A count, rounded both ways. A larger count never has a lesser Value.
struct Value {
  double lower;
  double upper;
  Int128 whole;  // The count, if it is finite and every finite capacity is an integer. Else 0.

  friend bool operator<(const Value& a, const Value& b) {
    return std::tie(a.lower, a.upper, a.whole) < std::tie(b.lower, b.upper, b.whole);
  }
};

inline constexpr Value kInfinite{maxflow::kInfinity, maxflow::kInfinity, 0};

struct Measure {
  maxflow::CapacityRange range;
  maxflow::Scale scale;

  [[gnu::cold]] Measure(const Edges& edges, Interrupt& interrupt) {
    for (Edge e = 0; e < std::ssize(edges.u); ++e) {
      interrupt.poll();
      range.count_edge();
      if (edges.is_unlimited(e)) continue;  // Layout contracts it.
      range.add(edges.forth[e]);
      if (!edges.back.empty()) range.add(edges.back[e]);
    }
    scale = range.scale();
  }

  // Of a finite cut.
  Value value(Count count) const {
    return count.size() <= kWidth<Int128> ? rounded(to_int<Int128>(count))
                                          : rounded(to_int<maxflow::Big>(count));
  }

 private:
  template <class Int>
  [[gnu::noinline]] Value rounded(const Int& count) const {
    return {to_double(count, scale.unit, maxflow::Round::kDown),
            to_double(count, scale.unit, maxflow::Round::kUp),
            range.is_whole() ? static_cast<Int128>(count) : 0};
  }
};

}  // namespace incflow::pairs
