// The order of magnitude of a maximum flow, from one search for the widest path.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/rounds/round.hpp"

namespace incflow::maxflow {

// An exponent whose power of two exceeds the maximum flow, counted as Bits are, by a factor of at
// most four times the edges. Far below any capacity if the flow is 0, and nothing if it is
// infinite.
inline std::optional<int> top_of_flow(const EdgeLog& log, std::int64_t denominator,
                                      Interrupt& interrupt) {
  struct Arc {
    Vertex head;
    int top;
  };
  const Buckets<Arc> leaving(log.num_vertices(), [&](auto add) {
    for (Edge e = 0; e < log.size(); ++e) {
      interrupt.poll();
      const auto [u, v, capacity, reverse] = log[e];
      if (!capacity.is_zero()) add(log.node(u), {log.node(v), Bits(capacity, denominator).top()});
      if (!reverse.is_zero()) add(log.node(v), {log.node(u), Bits(reverse, denominator).top()});
    }
  });

  // By top, the heads of the arcs out of the nodes reached. Those arcs hold a cut, whenever the
  // search starts on the next lower top.
  std::map<int, std::vector<Vertex>, std::greater<>> waiting{{Bits::kEndless + 1, {kSource}}};
  std::vector<bool> is_reached(log.num_vertices());
  for (; !waiting.empty(); waiting.erase(waiting.begin())) {
    const int top = waiting.begin()->first;
    std::vector<Vertex>& heads = waiting.begin()->second;
    double cut = 0;
    for (const auto& [lower, ends] : waiting) {
      cut += std::ldexp(static_cast<double>(ends.size()), lower - top);
    }
    while (!heads.empty()) {
      interrupt.poll(8);
      const Vertex v = heads.back();
      heads.pop_back();
      if (v == kSink && top > Bits::kEndless) return std::nullopt;
      if (v == kSink) return top + std::ilogb(safely_above(cut)) + 1;
      if (is_reached[v]) continue;
      is_reached[v] = true;
      for (const Arc& arc : leaving[v]) {
        if (!is_reached[arc.head]) (arc.top < top ? waiting[arc.top] : heads).push_back(arc.head);
      }
    }
  }
  return -Bits::kEndless;
}

}  // namespace incflow::maxflow
