// The subgraph of a DynamicSpanner together with three ways to find a path in it, cheapest first:
// a parallel edge, the cluster trees, and a capped search.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/structures/spanner/spanner_clusters.hpp"
#include "incflow/structures/spanner/spanner_search.hpp"
#include "incflow/structures/spanner/spanner_subgraph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class SpannerRouter {
 public:
  using Arc = SpannerArcs<Index>;
  using Subgraph = SpannerSubgraph<Index, Scalar>;
  using Budget = PathBudget<Index, Scalar>;
  using Link = typename SpannerClusters<Index, Scalar>::Candidate;

  void reset(Index vertices, int search_work) {
    graph_.reset(vertices);
    clusters_.reset(vertices);
    search_.reset(vertices);
    parallels_.reset(0);
    search_work_ = search_work;
    credit_ = kMostCredit * search_work_;
    patience_ = kLeastPatience;
  }

  void add_vertex() {
    graph_.add_vertex();
    clusters_.add_vertex();
    search_.add_vertex();
  }

  const Subgraph& graph() const { return graph_; }
  std::int64_t work() const { return work_ + clusters_.work() + search_.work(); }
  bool invariants_hold() const { return graph_.invariants_hold() && clusters_.agree_with(graph_); }
  void set_length(Index slot, Scalar length) { graph_[slot].length = length; }
  void add_load(Index arc, Index paths) { graph_[Arc::slot(arc)].load += paths; }

  // Starts the empty subgraph with cluster trees chosen among `links`. Calls `joined(edge, slot)`.
  template <class Joined>
  void plant(std::span<const Link> links, Index hops, Joined joined, Interrupt interrupt) {
    const std::size_t size = std::min<std::size_t>(graph_.num_vertices(), links.size());
    parallels_.reset(size);
    const auto slot_for = [&](const Link& link) {
      const Index slot = add_slot(link);
      joined(link.edge, slot);
      return slot;
    };
    clusters_.plant(links, depth_for(hops), slot_for, interrupt);
    patience_ = kLeastPatience + 2 * static_cast<std::int64_t>(size);
  }

  // Returns the slot.
  Index add(const Link& link) {
    const Index slot = add_slot(link);
    clusters_.offer(graph_, slot);
    return slot;
  }

  // The same, for an edge of a subgraph that was chosen elsewhere. New trees grow at the next
  // find().
  Index adopt(const Link& link) {
    patience_ = -1;
    return add_slot(link);
  }

  // Takes an edge out of the cluster trees. Returns the vertex that this cuts off, or -1.
  Index avoid(Index slot) { return clusters_.drop(graph_, slot); }

  // Takes it out of the subgraph too.
  Index remove(Index slot) {
    const Index orphan = avoid(slot);
    graph_.remove(slot);
    return orphan;
  }

  // Makes `arc` leave `vertex`, the new half of a split.
  void move(Index arc, Index vertex) {
    const Index old = graph_.from(arc);
    graph_.move(arc, vertex);
    clusters_.moved(graph_, arc, old);
    parallels_.put(vertex, graph_.to(arc), Arc::slot(arc));
    --patience_;
  }

  // Looks for a simple path within the budget between two distinct vertices.
  bool find(Index tail, Index head, Budget budget, FlatArray<Index>& path) {
    ++work_;
    if (patience_ < 0) replant(budget);
    if (find_parallel(tail, head, path) && fits(path, budget)) return true;
    const bool found = clusters_.propose(graph_, tail, head, path) && fits(path, budget);
    if (found && path.size() <= kShort) return true;
    if (found) budget.hops = static_cast<Index>(path.size() / 2);
    patience_ -= !found;
    // The search adds lengths in another order, so its sum may round differently.
    return search(tail, head, budget, path) ? fits(path, budget) : found;
  }

  // Renews the advice if that is due. Updates that never call find() need this to bound its size.
  void tidy(Budget budget) {
    if (patience_ < 0) replant(budget);
  }

 private:
  static constexpr std::size_t kShort = 8;  // A search tries to halve a longer path.
  static constexpr std::int64_t kLeastPatience = 16;
  static constexpr std::int64_t kMostCredit = 32;  // In whole searches.

  static Index depth_for(Index hops) { return std::clamp<Index>(hops / 4, 1, 16); }

  Index add_slot(const Link& link) {
    const Index slot = graph_.add(link.edge, link.tail, link.head, link.length);
    parallels_.put(link.tail, link.head, slot);
    ++work_;
    return slot;
  }

  bool find_parallel(Index tail, Index head, FlatArray<Index>& path) const {
    const Index slot = parallels_.find(tail, head);
    if (slot < 0 || graph_[slot].edge < 0) return false;
    const Index arc = Arc::of(slot, graph_[slot].end[0] != tail);
    path.clear();
    path.push_back(arc);
    return graph_.from(arc) == tail && graph_.to(arc) == head;
  }

  bool fits(const FlatArray<Index>& path, Budget budget) const {
    Scalar length = 0;
    Index load = 0;
    for (const Index arc : path) {
      length += graph_[Arc::slot(arc)].length;
      load = std::max(load, graph_[Arc::slot(arc)].load);
    }
    return path.size() <= static_cast<std::size_t>(budget.hops) && length <= budget.length &&
           load < budget.load;
  }

  // Searches are paid for by their successes. Where they keep failing, as in a large expander,
  // they read one arc per request on average.
  bool search(Index tail, Index head, Budget budget, FlatArray<Index>& path) {
    credit_ = std::min(credit_ + 1, kMostCredit * search_work_);
    if (credit_ <= 0) return false;
    const std::int64_t before = search_.work();
    const bool found = search_.find(graph_, tail, head, budget, search_work_, path);
    credit_ += found ? 4 * search_work_ : before - search_.work();
    return found;
  }

  // Grows new trees within the subgraph, around its full edges. No edge or path changes.
  void replant(Budget budget) {
    open_.clear();
    for (Index slot = 0; slot < graph_.num_slots(); ++slot) {
      const auto& edge = graph_[slot];
      if (edge.edge < 0 || edge.load >= budget.load) continue;
      open_.push_back({slot, edge.end[0], edge.end[1], edge.length});
    }
    clusters_.plant(open_, depth_for(budget.hops), [](const Link& link) { return link.edge; });
    parallels_.reset(open_.size());
    // The last one offered wins, and in a bulk construction the first slots hold the shortest.
    for (auto link = open_.rbegin(); link != open_.rend(); ++link) {
      parallels_.put(link->tail, link->head, link->edge);
      clusters_.offer(graph_, link->edge);
    }
    work_ += graph_.num_slots();
    patience_ = kLeastPatience + graph_.num_slots() / 3;
  }

  Subgraph graph_;
  PairHints<Index> parallels_;  // By the edge's own ends.
  SpannerClusters<Index, Scalar> clusters_;
  SpannerSearch<Index, Scalar> search_;
  std::vector<Link> open_;  // Scratch: the edges that are not full, numbered by slot.
  std::int64_t search_work_ = 0;
  std::int64_t credit_ = 0;    // Arcs that failing searches may still read.
  std::int64_t patience_ = 0;  // Failures of the trees, and moves, left until replant().
  std::int64_t work_ = 0;
};

}  // namespace incflow::detail
