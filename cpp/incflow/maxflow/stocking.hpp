// Carries spare imbalance from a terminal, or from a node with plenty, out along wide edges.
//
// Where many small packets would each walk the same long, wide path, one large delivery serves
// them all: later packets end at the first stocked node. Neither bound changes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/pseudoflow.hpp"

namespace incflow::maxflow {

// Shares up to half of each arc's room among the empty nodes behind it in a breadth-first tree,
// wherever that gives each about `least` >= 1 or more. Returns the number of nodes stocked.
template <class W>
std::int64_t stock_side(Pseudoflow<W>& net, Side side, const typename W::Sum& least) {
  using Sum = typename W::Sum;
  struct Branch {
    ArcIndex arc;         // From the parent, or kNone at a root.
    std::int32_t parent;  // A position in `tree`, or at a root the node itself.
    std::int32_t size;    // The empty nodes in the subtree.
    std::int16_t share;   // Each of them gets up to 2^share.
    bool is_empty;        // Holds no imbalance.
  };
  const ResidualGraph<W>& graph = net.graph();
  const Vertex terminal = side == kSinkSide ? kSink : kSource;
  const int least_bits = bit_length(least);
  const auto room_bits = [&](ArcIndex arc) { return bit_length(graph.room(-side, arc)); };
  FlatArray<Branch> tree;
  const auto is_root = [&](std::size_t i) { return tree[i].arc == kNone; };
  const auto node = [&](std::size_t i) {
    return is_root(i) ? tree[i].parent : graph.head(tree[i].arc);
  };
  const auto spare_bits = [&](Vertex v) {
    if (v == terminal) return int{std::numeric_limits<std::int16_t>::max()};
    return side * net.levels()[v] > 0 ? bit_length(std::max(toward(-side, net.excess(v)), Sum{0}))
                                      : 0;
  };

  std::vector<bool> seen(graph.num_nodes());
  Vertex root = 0;
  for (std::size_t i = 0;; ++i) {
    if (i == tree.size()) {
      while (root < graph.num_nodes() && (seen[root] || spare_bits(root) < least_bits + 4)) ++root;
      if (root == graph.num_nodes()) break;
      seen[root] = true;
      tree.push_back({kNone, root, 0, 0, false});
    }
    const Slice slice = graph.slice(node(i));
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Vertex w = graph.head(arc);
      if (seen[w] || side * net.levels()[w] <= 0 || room_bits(arc) < least_bits + 4) continue;
      if (toward(side, net.excess(w)) > Sum{0}) continue;
      seen[w] = true;
      const bool is_empty = net.excess(w) == Sum{0};
      tree.push_back({arc, static_cast<std::int32_t>(i), is_empty ? 1 : 0, 0, is_empty});
    }
  }
  for (std::size_t i = tree.size() - 1; i > 0; --i) {
    if (!is_root(i)) tree[tree[i].parent].size += tree[i].size;
  }
  for (std::size_t i = 0; i < tree.size(); ++i) {
    const int bits = is_root(i) ? spare_bits(node(i)) : room_bits(tree[i].arc);
    const auto fair = static_cast<std::int16_t>(bits - 2 - bit_length(std::int64_t{tree[i].size}));
    tree[i].share = is_root(i) ? fair : std::min(fair, tree[tree[i].parent].share);
  }

  // Leaves first, each node draws from its parent its share and what its children drew from it.
  FlatArray<Sum> drawn(tree.size(), Sum{0});
  std::int64_t stocked = 0;
  for (std::size_t i = tree.size() - 1; i > 0; --i) {
    if (is_root(i)) continue;
    const Branch& branch = tree[i];
    if (branch.is_empty && branch.share >= least_bits - 1) {
      drawn[i] += Sum{1} << branch.share;
      ++stocked;
    }
    net.shift_spare(node(branch.parent), branch.arc, drawn[i]);
    drawn[branch.parent] += drawn[i];
  }
  return stocked;
}

}  // namespace incflow::maxflow
