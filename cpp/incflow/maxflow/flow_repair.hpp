// Finds a way round for flow that a lower capacity has turned into stray imbalance.
//
// The edge's other end holds the matching spare imbalance, and a detour to it is usually short. A
// solve would miss it, as the heights lead on to the terminal. So a breadth-first search goes from
// the stray node, within its side, to whatever absorbs it. If nothing can, all that it has reached
// changes sides. Either way the gap falls by the stray amount.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

template <class W>
class FlowRepair {
 public:
  using Sum = typename W::Sum;

  // Arcs scanned so far.
  std::int64_t work() const { return work_; }

  // Scans about `budget` arcs at most. `start` is a stored number.
  void run(Pseudoflow<W>& net, Vertex start, std::int64_t budget, Interrupt& interrupt) {
    is_reached_.resize(net.graph().num_nodes());
    const std::int64_t end = work_ + budget;
    while (net.stray(start) > Sum{0} && work_ < end) {
      if (search(net, start, end, interrupt)) continue;
      for (const Branch& branch : tree_) net.flip(branch.node);
    }
  }

 private:
  struct Branch {
    Vertex node;
    std::int32_t parent;  // A position in tree_.
    ArcIndex arc;         // From the parent.
  };

  // Goes on until it has filled an arc, emptied `start` or done `end` work. False if it is stuck.
  bool search(Pseudoflow<W>& net, Vertex start, std::int64_t end, Interrupt& interrupt) {
    const ResidualGraph<W>& graph = net.graph();
    const Side side = side_of(net.levels()[start]);
    for (const Branch& branch : tree_) is_reached_[branch.node] = 0;
    tree_.clear();
    tree_.push_back({start, kNone, kNone});
    is_reached_[start] = 1;
    for (std::int32_t i = 0; std::cmp_less(i, tree_.size()); ++i) {
      const Slice slice = graph.slice(tree_[i].node);
      work_ += slice.size();
      if (work_ > end) return true;
      interrupt.poll(slice.size());
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        const Link link = graph.link(arc);
        const Vertex v = head_of(link);
        if ((link & way_on(side)) == 0 || is_reached_[v] != 0 || side * net.levels()[v] < 0)
          continue;
        tree_.push_back({v, i, arc});
        is_reached_[v] = 1;
        if (net.absorbs(side, v) && !fill_last(net, side)) return true;
      }
    }
    return false;
  }

  // Passes all it can from the root to the last node. Returns whether both the root's imbalance and
  // the path's room are left.
  bool fill_last(Pseudoflow<W>& net, Side side) {
    const Vertex last = tree_.back().node;
    Sum most = net.stray(tree_[0].node);
    path_.clear();
    for (const Branch* branch = &tree_.back(); branch->arc != kNone;
         branch = &tree_[branch->parent]) {
      path_.push_back(branch->arc);
      most = std::min(most, net.graph().room(side, branch->arc));
    }
    std::ranges::reverse(path_);
    work_ += static_cast<std::int64_t>(path_.size());
    const Sum amount = is_terminal(last) ? most : std::min(most, -net.stray(last));
    net.pass_along(tree_[0].node, path_, amount);
    return amount < most;
  }

  FlatArray<Branch> tree_;
  std::vector<ArcIndex> path_;
  FlatArray<std::uint8_t> is_reached_;  // Marks the nodes of tree_.
  std::int64_t work_ = 0;
};

}  // namespace incflow::maxflow
