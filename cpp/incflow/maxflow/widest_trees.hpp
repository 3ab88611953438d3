// Replaces the trees of one side by wide and shallow ones, and sends its stray imbalance down them.
//
// The pseudoflow algorithm takes whichever arc it finds first. Where wide and narrow arcs mix, or
// many small amounts share one long way, its trees grow deep, break at each narrow arc, and are
// searched again tier after tier. A spanning forest of the widest arcs carries all that in a pass.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/forest.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

// The bits of a room that would take about all the stray imbalance of `side`, or 64 average
// amounts.
template <class W>
int wide_bits(const Pseudoflow<W>& net, Side side) {
  using Sum = typename W::Sum;
  Sum total{0};
  std::int64_t count = 0;
  for (Vertex v = 2; v < net.graph().num_nodes(); ++v) {
    if (side * net.levels()[v] <= 0 || net.stray(v) <= Sum{0}) continue;
    total += net.stray(v);
    ++count;
  }
  return std::max<int>(1, bit_length(total) - bit_length(count / 64));
}

// Whether wide arcs lead to spare imbalance from a quarter of the side. If not, new trees would
// only lose what the old ones have learnt. Costs O(nodes), and the arcs of that part.
template <class W>
bool drains_widely(const Pseudoflow<W>& net, Side side) {
  using Sum = typename W::Sum;
  const ResidualGraph<W>& graph = net.graph();
  const int bits = wide_bits(net, side);
  std::vector<bool> is_open(graph.num_nodes());
  FlatArray<Vertex> stack;
  for (Vertex v = 2; v < graph.num_nodes(); ++v) {
    if (side * net.levels()[v] <= 0) continue;
    is_open[v] = net.stray(v) >= Sum{0} || bit_length(-net.stray(v)) < bits;
    if (!is_open[v]) stack.push_back(v);
  }
  std::int64_t missing = net.volume(side) / 4;
  while (!stack.empty() && missing > 0) {
    const Slice slice = graph.slice(stack.back());
    stack.pop_back();
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Vertex w = graph.head(arc);
      if (!is_open[w] || bit_length(graph.room(-side, arc)) < bits) continue;
      is_open[w] = false;
      stack.push_back(w);
      missing -= graph.degree(w);
    }
  }
  return missing <= 0;
}

// Grows trees from the spare imbalance: widest arc first, and breadth first among arcs whose room
// has as many bits, or would take the whole gap. Lists their nodes, parents before children.
template <class W>
FlatArray<Vertex> grow_widest_trees(const Pseudoflow<W>& net, Forest& forest, Side side,
                                    Interrupt& interrupt) {
  using Sum = typename W::Sum;
  struct Queue {
    FlatArray<Vertex> nodes;
    std::size_t done = 0;
  };
  const ResidualGraph<W>& graph = net.graph();
  const int enough = bit_length(net.upper() - net.lower());
  const auto closed = static_cast<std::int16_t>(enough + 1);
  std::vector<Queue> by_width(closed);
  FlatArray<std::int16_t> width(graph.num_nodes(), 0);
  int widest = 0;
  const auto offer = [&](Vertex v, const Sum& room) {
    const int bits = std::min<int>(bit_length(room), enough);
    if (bits <= width[v]) return false;
    width[v] = static_cast<std::int16_t>(bits);
    by_width[bits].nodes.push_back(v);
    widest = std::max(widest, bits);
    return true;
  };
  for (Vertex v = 0; v < graph.num_nodes(); ++v) {
    if (is_terminal(v) || side * net.levels()[v] <= 0) {
      width[v] = closed;
    } else if (net.stray(v) < Sum{0} && offer(v, -net.stray(v))) {
      forest.detach(v);
    }
  }
  FlatArray<Vertex> order;
  while (widest > 0) {
    Queue& queue = by_width[widest];
    if (queue.done == queue.nodes.size()) {
      --widest;
      continue;
    }
    const Vertex v = queue.nodes[queue.done++];
    if (std::exchange(width[v], closed) == closed) continue;
    order.push_back(v);
    const Slice slice = graph.slice(v);
    interrupt.poll(slice.size());
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Vertex w = graph.head(arc);
      if (width[w] < enough && offer(w, graph.room(-side, arc))) forest.attach(w, v, arc);
    }
  }
  return order;
}

// Returns the arcs scanned. Forest::restart() must follow.
template <class W>
std::int64_t replant(Pseudoflow<W>& net, Forest& forest, Side side, Interrupt& interrupt) {
  using Sum = typename W::Sum;
  FlatArray<Vertex> order = grow_widest_trees(net, forest, side, interrupt);
  for (; !order.empty(); order.pop_back()) {
    const Vertex v = order.back();
    if (forest.is_root(v) || net.stray(v) <= Sum{0}) continue;
    const std::array up{net.graph().mate(forest.stem(v))};
    net.pass_along(v, up, std::min(net.stray(v), net.graph().room(side, up[0])));
  }
  return net.volume(side) + net.graph().num_nodes();
}

}  // namespace incflow::maxflow
