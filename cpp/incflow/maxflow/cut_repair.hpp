// Looks for a smaller cut near an edge that has just crossed the stored one. No flow moves.
//
// From each end of the edge a set grows within that end's side, always by the node behind the
// widest unsaturated arc. The two take turns by cost, so a small set is found at the price of its
// own size however large the other side is. The prefix that shrinks the cut most changes sides.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

template <class W>
class CutRepair {
 public:
  using Sum = typename W::Sum;

  // Arcs scanned so far.
  std::int64_t work() const { return work_; }

  // Scans at most `budget` arcs from each end, and stops once it saves `enough`. Returns whether
  // the cut shrank.
  bool run(Pseudoflow<W>& net, Vertex u, Vertex v, const Sum& enough, std::int64_t budget,
           Interrupt& interrupt) {
    for (const GrowingSet& set : sets_) {
      for (const Vertex member : set.members) taken_[member] = 0;
    }
    taken_.resize(net.graph().num_nodes());
    sets_[0].restart(net.slot(u));
    sets_[1].restart(net.slot(v));
    while (std::max(sets_[0].best_saving, sets_[1].best_saving) < enough) {
      const std::array costs{next_cost(net, sets_[0]), next_cost(net, sets_[1])};
      const int cheaper = costs[1] < costs[0] ? 1 : 0;
      if (costs[cheaper] > budget) break;
      take_next(net, sets_[cheaper]);
      interrupt.poll(16);
    }
    const GrowingSet& best = sets_[sets_[1].best_saving > sets_[0].best_saving ? 1 : 0];
    for (std::size_t i = 0; i < best.best_size; ++i) net.flip(best.members[i]);
    return best.best_size > 0;
  }

 private:
  struct GrowingSet {
    std::vector<Vertex> members;
    std::vector<std::pair<Sum, Vertex>> frontier;  // A heap. May list members too.
    std::int64_t cost = 0;
    Sum saving{0};  // By how much the cut would shrink if all members changed sides.
    Sum best_saving{0};
    std::size_t best_size = 0;

    void restart(Vertex start) {
      members.clear();
      frontier.clear();
      if (!is_terminal(start)) frontier.emplace_back(Sum{0}, start);
      cost = 0;
      saving = best_saving = Sum{0};
      best_size = 0;
    }

    Vertex pop() {
      std::ranges::pop_heap(frontier);
      const Vertex v = frontier.back().second;
      frontier.pop_back();
      return v;
    }
  };

  std::int64_t next_cost(const Pseudoflow<W>& net, GrowingSet& set) {
    while (!set.frontier.empty() && taken_[set.frontier.front().second] != 0) set.pop();
    if (set.frontier.empty()) return std::numeric_limits<std::int64_t>::max();
    return set.cost + net.graph().degree(set.frontier.front().second);
  }

  void take_next(const Pseudoflow<W>& net, GrowingSet& set) {
    const ResidualGraph<W>& graph = net.graph();
    const Vertex v = set.pop();
    const Side side = side_of(net.levels()[v]);
    const Slice slice = graph.slice(v);
    taken_[v] = 1;
    set.members.push_back(v);
    set.cost += slice.size();
    work_ += slice.size();
    set.saving += toward(side, net.excess(v));
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      const Vertex w = graph.head(arc);
      const bool stays = side * net.levels()[w] > 0 && taken_[w] == 0;
      set.saving += stays ? -graph.room(side, arc) : graph.room(-side, arc);
      if (!stays || is_terminal(w) || (graph.link(arc) & way_on(side)) == 0) continue;
      set.frontier.emplace_back(graph.room(side, arc), w);
      std::ranges::push_heap(set.frontier);
    }
    if (set.saving > set.best_saving) {
      set.best_saving = set.saving;
      set.best_size = set.members.size();
    }
  }

  std::array<GrowingSet, 2> sets_;
  std::vector<std::uint8_t> taken_;  // Marks the members of both sets.
  std::int64_t work_ = 0;
};

}  // namespace incflow::maxflow
