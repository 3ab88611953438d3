// Looks for a smaller cut anywhere within one side. No flow moves.
//
// Push-relabel moves a set across the cut only once every way out of it is saturated. Where wide
// edges lead to many narrow exits, that takes a search per handful of exits. A sweep grows the
// side again from its terminal, widest unsaturated arc first, and so meets such a set last.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

// Keeps on `side` the prefix of the sweep with the smallest cut, if that saves more than `least`.
// Returns whether it did. O(nodes + arcs).
template <class W>
bool sweep_side(Pseudoflow<W>& net, Side side, const typename W::Sum& least) {
  using Sum = typename W::Sum;
  constexpr std::int16_t kTaken = kValueBits<Sum> + 1;
  const ResidualGraph<W>& graph = net.graph();
  const auto on_side = [&](Vertex v) { return side * net.levels()[v] > 0; };

  std::vector<std::vector<Vertex>> by_width(kTaken);  // In bits.
  std::vector<std::int16_t> width(graph.num_nodes(), 0);
  int widest = 0;
  const auto offer = [&](Vertex v, int bits) {
    if (bits <= width[v]) return;
    width[v] = static_cast<std::int16_t>(bits);
    by_width[bits].push_back(v);
    widest = std::max(widest, bits);
  };
  Sum cut = net.lower();  // Plus the gap, were only the nodes taken on `side`.
  offer(side == kSinkSide ? kSink : kSource, kTaken - 1);
  for (Vertex v = 0; v < graph.num_nodes(); ++v) {
    const Sum spare = toward(-side, net.excess(v));
    if (spare <= Sum{0}) continue;
    cut += spare;
    if (on_side(v)) offer(v, bit_length(spare));
  }

  std::vector<Vertex> order;
  Sum best = net.upper() - least;
  std::size_t best_size = 0;
  while (widest > 0) {
    if (by_width[widest].empty()) {
      --widest;
      continue;
    }
    const Vertex v = by_width[widest].back();
    by_width[widest].pop_back();
    if (std::exchange(width[v], kTaken) == kTaken) continue;
    order.push_back(v);
    cut += toward(side, net.excess(v));
    const Slice slice = graph.slice(v);
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Vertex w = graph.head(arc);
      cut += width[w] == kTaken ? -graph.room(side, arc) : graph.room(-side, arc);
      if (on_side(w)) offer(w, bit_length(graph.room(-side, arc)));
    }
    if (cut < best) {
      best = cut;
      best_size = order.size();
    }
  }
  if (best_size == 0) return false;
  for (std::size_t i = best_size; i < order.size(); ++i) width[order[i]] = 0;
  for (Vertex v = 0; v < graph.num_nodes(); ++v) {
    if (on_side(v) && width[v] != kTaken) net.flip(v);
  }
  return true;
}

}  // namespace incflow::maxflow
