// One chain of MinRatioCycle: a ChainHierarchy, its spanning tree in a link-cut forest, and the
// candidate cycles of each level in a heap.
//
// A candidate's key bounds its steepness |gradient| / length from above: it comes from lengths of
// some moment, and those only grow. Keys are corrected when they reach the top.
//
// A chain hears of updates at once, but acts on them only when it is asked something.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/structures/link_cut/link_cut_forest.hpp"
#include "incflow/structures/min_ratio/candidate_heap.hpp"
#include "incflow/structures/min_ratio/chain_cycle.hpp"
#include "incflow/structures/min_ratio/chain_hierarchy.hpp"
#include "incflow/structures/min_ratio/frozen_tree.hpp"

namespace incflow::detail {

// A set of edges that can be listed and emptied in time linear in its size.
template <class Index>
class EdgeQueue {
 public:
  std::span<const Index> items() const { return items_; }

  void add(Index e) {
    if (static_cast<std::size_t>(e) >= queued_.size()) queued_.resize(e + 1);
    if (!queued_[e]) items_.push_back(e);
    queued_[e] = true;
  }

  void clear() {
    for (const Index e : items_) queued_[e] = false;
    items_.clear();
  }

 private:
  std::vector<Index> items_;
  std::vector<bool> queued_;
};

template <class Index, class Scalar>
class TreeChain {
 public:
  using Edge = CycleEdge<Index, Scalar>;
  using Cycle = ChainCycle<Index, Scalar>;
  using Tree = LinkCutForest<Index, Scalar>;
  using Hierarchy = ChainHierarchy<Index, Scalar>;
  using Frozen = FrozenTree<Index, Scalar>;
  using Heap = CandidateHeap<Index, Scalar>;

  // search() accepts a cycle whose steepness is within this factor of the greatest key. So each
  // correction that is not followed by an answer lowers a key by this factor.
  static constexpr Scalar kTolerance = 1.125;

  // See is_spent().
  static constexpr Scalar kDecay = 4;

  // The present graph, and the counters that the chains share.
  struct Context {
    Index vertices;
    std::span<const Edge> edges;
    Stats& stats;
  };

  // An edge of the tree has `share` times its budget there.
  TreeChain(const ChainOptions& options, Scalar share)
      : share_(share), hierarchy_(options), heaps_(options.depth + 1) {}

  const Hierarchy& hierarchy() const { return hierarchy_; }
  const Heap& heap(int level) const { return heaps_[level]; }
  Tree& tree() { return tree_; }
  Interrupt& interrupt() { return hierarchy_.interrupt(); }
  bool is_built() const { return built_; }
  bool holds(Index e) const { return built_ && tree_.contains(e); }

  // Forgets the graph and all flow.
  void discard() { built_ = false; }

  void note_budget(Index e) {
    if (holds(e)) unrevised_.add(e);
  }

  void note_length(Index e) {
    note_budget(e);
    if (built_ && e < hierarchy_.graph(0).edges()) lengthened_.add(e);
  }

  // Brings the lengths and budgets in the tree up to date.
  void revise(std::span<const Edge> edges) {
    for (const Index e : unrevised_.items()) {
      if (tree_.contains(e)) tree_.revise(e, edges[e].length, share_ * edges[e].budget);
    }
    unrevised_.clear();
  }

  // Builds every level afresh. The tree's accounts are lost.
  void build(const Context& context, std::span<const Scalar> weight) {
    auto& input = hierarchy_.input();
    input.reset(context.vertices);
    for (const Edge& edge : context.edges)
      input.add(edge.tail, edge.head, input.edges(), edge.length);
    chosen_.clear();
    hierarchy_.build(0, weight, chosen_, context.stats);
    lengthened_.clear();
    plant(0, context);
    built_ = true;
  }

  // Passes all updates down the levels, and rebuilds those that are due, calling bank(e, account)
  // for the edges that leave the tree. Returns false if the top level is due: call build() then.
  template <class Bank>
  bool catch_up(const Context& context, Bank bank) {
    if (!built_) return false;
    const Index known = hierarchy_.graph(0).edges();
    if (!gather_updates(context)) return true;
    const int bottom = hierarchy_.depth();
    const Index known_at_bottom = hierarchy_.graph(bottom).edges();
    const int worn = hierarchy_.update([&](Index e) { return tree_.contains(e); }, context.stats);
    if (worn == 0) return false;
    revise(context.edges);
    tree_.grow(context.vertices);
    for (Index e = known; e < std::ssize(context.edges); ++e) {
      const Edge& edge = context.edges[e];
      interrupt().poll();
      if (tree_.connected(edge.tail, edge.head)) continue;
      tree_.link(link(context.edges, e));
      frozen_is_current_ = false;
    }
    for (int i = 0; i < std::min(worn, bottom); ++i) {
      for (const Index e : hierarchy_.changed(i)) renew(context.edges, i, e);
    }
    if (worn <= bottom) {
      rebuild_from(worn, context, bank);
    } else {
      for (Index e = known_at_bottom; e < hierarchy_.graph(bottom).edges(); ++e)
        renew(context.edges, bottom, e);
    }
    return true;
  }

  // Rebuilds the levels from `first` > 0 down, in time near the size of that level. Those above
  // must be up to date.
  template <class Bank>
  void rebuild_from(int first, const Context& context, Bank bank) {
    chosen_.clear();
    hierarchy_.build(first, {}, chosen_, context.stats);
    if (hierarchy_.graph(first).edges() > (std::ssize(context.edges) + context.vertices) / kBulk) {
      for (int i = 0; i < first; ++i) hierarchy_.list_forest(i, chosen_);
      tree_.settle_all(bank);
      return plant(first, context);
    }
    frozen_is_current_ = false;
    std::ranges::sort(chosen_);
    for (const Index e : hierarchy_.graph(first).origin) {
      if (tree_.contains(e) && !std::ranges::binary_search(chosen_, e)) bank(e, tree_.cut(e));
    }
    for (const Index e : chosen_) {
      if (!tree_.contains(e)) tree_.link(link(context.edges, e));
    }
    rank_from(first, context.edges, tree_);
  }

  // The bottom tree does not follow the growth of its edges. But growth makes no cycle better, so
  // an answer within kDecay of the best that the chain had when that tree was new is good enough.
  // Returns whether `answer` is not, in which case the bottom level must be rebuilt.
  bool is_spent(Scalar answer) const {
    return hierarchy_.is_bottom_worn() && kDecay * answer < record_;
  }

  // Looks for a candidate steeper than `alpha`, and is nearly the best. Writes to `cycle`
  // even if there is none.
  bool search(std::span<const Edge> edges, Scalar alpha, Cycle& cycle) {
    revise(edges);
    while (true) {
      interrupt().poll();
      const auto best = std::ranges::max_element(heaps_, {}, top_key);
      if (top_key(*best) <= alpha) return false;
      const auto [key, e] = best->top();
      list_steps(static_cast<int>(best - heaps_.begin()), e, cycle);
      const Scalar present = measure(edges, tree_, cycle);
      best->set(e, present);
      if (present > alpha && present * kTolerance >= key) break;
    }
    if (cycle.gradient > 0) {
      cycle.gradient = -cycle.gradient;
      std::ranges::reverse(cycle.steps);
      for (auto& step : cycle.steps) step.forward = !step.forward;
    }
    return true;
  }

  // The chain must be up to date. O(n).
  void potentials(const Context& context, std::span<Scalar> out) {
    if (!frozen_is_current_ || frozen_.num_vertices() < context.vertices) {
      chosen_.clear();
      tree_.for_each_edge([&](Index e) { chosen_.push_back(e); });
      freeze(context);
    }
    frozen_.potentials(out);
  }

  bool is_candidate(int i, Index e) const {
    if (i < hierarchy_.depth()) return hierarchy_.level(i).is_candidate(e);
    return !tree_.contains(hierarchy_.graph(i).origin[e]);
  }

  // A candidate's cycle: the edge itself, then its path in the spanner backwards.
  void list_steps(int i, Index e, Cycle& cycle) const {
    const std::vector<Index>& origin = hierarchy_.graph(i).origin;
    const auto add = [&](Index edge, bool forward) {
      auto& step = cycle.steps.emplace_back();
      step.edge = i == 0 ? edge : origin[edge];
      step.forward = forward;
    };
    cycle.steps.clear();
    add(e, true);
    if (i == hierarchy_.depth()) return;
    const auto path = hierarchy_.level(i).spanner().path(e);
    for (auto hop = path.size(); hop-- > 0;) {
      const auto step = path[hop];
      add(step.edge, !step.forward);
    }
  }

  // Fills in the cycle's sums, and returns its steepness in the better direction.
  template <class Paths>
  Scalar measure(std::span<const Edge> edges, Paths& paths, Cycle& cycle) const {
    typename Tree::PathSums total;
    const auto on_step = [&](Index e, bool forward) {
      total += {forward ? edges[e].gradient : -edges[e].gradient, edges[e].length, edges[e].budget};
    };
    cycle.follow(edges, on_step, [&](Index from, Index to) {
      const auto sums = paths.path_sums(from, to);
      if constexpr (requires { sums.least_budget; }) {
        total += {sums.gradient, sums.length, sums.least_budget / share_};
      } else {
        total += {sums.gradient, sums.length};
      }
    });
    cycle.gradient = total.gradient;
    cycle.length = total.length;
    cycle.least_budget = total.least_budget;
    return std::abs(cycle.steepness());
  }

 private:
  static constexpr Scalar kInfinity = std::numeric_limits<Scalar>::infinity();

  // Above 1 / kBulk of the input, a level is cheaper to replace along with the whole tree.
  static constexpr int kBulk = 32;

  static Scalar top_key(const Heap& heap) { return heap.empty() ? -kInfinity : heap.top().key; }

  typename Tree::Link link(std::span<const Edge> edges, Index e) const {
    const Edge& edge = edges[e];
    return {e, edge.tail, edge.head, edge.gradient, edge.length, share_ * edge.budget};
  }

  void freeze(const Context& context) {
    frozen_.assign(context.vertices, context.edges, std::span<const Index>(chosen_), interrupt());
    frozen_is_current_ = true;
  }

  // Replaces the tree by chosen_, and ranks the levels from `first` down.
  void plant(int first, const Context& context) {
    freeze(context);
    const auto parent_link = [&](Index v) {
      const Index e = frozen_.parent_edge(v);
      return e == Frozen::kNone ? typename Tree::Link{} : link(context.edges, e);
    };
    tree_.assign(context.vertices, parent_link, interrupt());
    unrevised_.clear();
    rank_from(first, context.edges, frozen_);
  }

  // Returns whether there are any.
  bool gather_updates(const Context& context) {
    using Kind = typename Hierarchy::Kind;
    const auto& known = hierarchy_.graph(0);
    hierarchy_.batch().clear();
    auto& updates = hierarchy_.batch().updates;
    updates.resize(context.vertices - known.vertices);
    for (const Index e : lengthened_.items()) {
      updates.push_back({.kind = Kind::kLengthen, .edge = e, .length = context.edges[e].length});
    }
    lengthened_.clear();
    for (Index e = known.edges(); e < std::ssize(context.edges); ++e) {
      const Edge& edge = context.edges[e];
      updates.push_back({Kind::kInsert, e, edge.tail, edge.head, e, edge.length});
    }
    return !updates.empty();
  }

  // Without a price from the frozen tree, the next search() measures the cycle.
  void renew(std::span<const Edge> edges, int i, Index e) {
    interrupt().poll();
    if (!is_candidate(i, e)) return heaps_[i].erase(e);
    const bool in_top_forest = i == 0 && hierarchy_.depth() > 0;
    if (!in_top_forest && !frozen_is_current_) return heaps_[i].set(e, kInfinity);
    list_steps(i, e, cycle_);
    heaps_[i].set(e, measure(edges, frozen_, cycle_));
  }

  template <class Paths>
  void rank_from(int first, std::span<const Edge> edges, Paths& paths) {
    for (int i = first; i <= hierarchy_.depth(); ++i) {
      const auto wanted = [&](Index e) { return is_candidate(i, e); };
      heaps_[i].assign(hierarchy_.graph(i).edges(), wanted, [&](Index e) {
        interrupt().poll();
        list_steps(i, e, cycle_);
        return measure(edges, paths, cycle_);
      });
    }
    record_ = search(edges, 0, cycle_) ? cycle_.steepness() : 0;
  }

  Scalar share_;
  bool built_ = false;
  Scalar record_ = 0;  // The steepest cycle of the chain when its bottom level was built.
  Hierarchy hierarchy_;
  Tree tree_;
  Frozen frozen_;  // An earlier tree, with the lengths of its time. It contains the top forest.
  bool frozen_is_current_ = false;  // It has the edges of tree_.
  std::vector<Heap> heaps_;         // By level; items are that level's edges.
  EdgeQueue<Index> unrevised_;      // Edges whose length or budget in the tree is out of date.
  EdgeQueue<Index> lengthened_;     // Edges whose length in G_0 is.

  // Scratch.
  std::vector<Index> chosen_;
  Cycle cycle_;
};

}  // namespace incflow::detail
