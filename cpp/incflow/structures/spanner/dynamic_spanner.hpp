// A sparse subgraph H of a multigraph, with an explicit path in H for every other edge, under
// insertions, deletions and vertex splits. It plays the part of the spanner with embedding of Chen,
// Kyng, Liu, Peng, Probst Gutenberg and Sachdeva, but is greedy: an edge that needs a path gets a
// bounded effort to find one, and joins H if that fails.
//
// After every update, for the values in limits():
//   - the path of an edge is simple, leads from its tail to its head, and has at most max_hops
//     edges and at most max_stretch times its length;
//   - at most max_load paths pass through one edge of H;
//   - loops are outside H and have empty paths.
// An edge leaves H only when it is removed, and a path changes only when it breaks. The size of H
// is small in practice, but has no proven bound.
//
// Routing one edge takes O(max_hops + search_work) amortised expected time. One update can break
// max_load paths. But if max_load is left to its default, any sequence of updates routes O(log m)
// edges for each new edge, update and moved end: one that keeps hitting busy edges uses up its
// credit, the paths are then spread more thinly, and H grows instead.
//
// Preconditions are asserted. Index must hold twice the number of edges. After an exception, the
// spanner must be assigned again. The options and the queries are in spanner_embedding.hpp.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "incflow/structures/spanner/spanner_embedding.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

template <std::signed_integral Index = int, std::floating_point Scalar = double>
  requires(sizeof(Index) >= sizeof(int))
class DynamicSpanner : public detail::SpannerEmbedding<Index, Scalar> {
  using Base = detail::SpannerEmbedding<Index, Scalar>;
  using typename Base::Arc, typename Base::Hop, typename Base::Record;

 public:
  using Base::contains, Base::has_edge, Base::num_vertices;
  using typename Base::Link;

  struct End {
    Index edge;
    bool head;
  };
  // What the last update did. No list repeats an edge.
  struct Changes {
    std::vector<Index> joined;      // Entered H.
    std::vector<Index> left;        // Left H: at most the edge removed.
    std::vector<Index> rerouted;    // Outside H, with a new path.
    std::vector<Index> reembedded;  // In H before, and on a path that did not use them before.
  };

  explicit DynamicSpanner(Index vertices = 0, SpannerOptions options = {})
      : DynamicSpanner(vertices, {}, options) {}

  DynamicSpanner(Index vertices, std::span<const Link> links, SpannerOptions options = {})
      : Base(options) {
    assign(vertices, links);
  }

  // Starts afresh and keeps the memory. Routes every edge, in buckets of lengths within a factor of
  // 2 and the shortest first, so that a path may use the edges of all shorter buckets too.
  void assign(Index vertices, std::span<const Link> links, Interrupt interrupt = {}) {
    start(vertices, links, interrupt);
    set_limits();
    sort_into_buckets(links);
    const auto on_join = [&](Index edge, Index slot) { joined(edge, slot); };
    router_.plant(sorted_, limits_.max_hops, on_join, interrupt);
    for (const Link& link : sorted_) {
      interrupt.poll();
      if (!contains(link.edge)) route(link);
    }
  }

  // Starts afresh from what the queries of another spanner gave. kept(i) tells whether links[i] is
  // in H, and path_of(i) lists the edges on its path otherwise. Returns false if these break a
  // rule, and the spanner must then be assigned again. Linear time.
  template <class Kept, class PathOf>
  bool restore(Index vertices, std::span<const Link> links, const SpannerOptions& limits, Kept kept,
               PathOf path_of, Changes changes, Interrupt interrupt = {}) {
    start(vertices, links, interrupt);
    limits_ = limits;
    set_limits();
    for (std::size_t i = 0; i < links.size(); ++i) {
      if (!kept(i)) continue;
      if (links[i].tail == links[i].head) return false;
      interrupt.poll();
      joined(links[i].edge, router_.adopt(links[i]));
    }
    for (std::size_t i = 0; i < links.size(); ++i) {
      if (kept(i)) continue;
      interrupt.poll();
      found_.clear();
      Index at = links[i].tail;
      for (const Index hop : path_of(i)) {
        if (!contains(hop)) return false;
        found_.push_back(Arc::of(edges_[hop].place, edges_[hop].tail != at));
        at = graph().to(found_.back());
      }
      if (!paths_.has_room(found_.size())) return false;
      store_found(links[i].edge);
    }
    changes_ = std::move(changes);
    return this->invariants_hold(interrupt);
  }

  // Returns the new vertex, and leaves changes() alone. O(1) amortised.
  Index add_vertex() {
    router_.add_vertex();
    set_limits();
    return num_vertices() - 1;
  }

  // Requires an unused number. Routes the one edge.
  const Changes& insert(Index edge, Index tail, Index head, Scalar length) {
    begin_update();
    record({edge, tail, head, length});
    set_limits();
    reroute(edge);
    return changes_;
  }

  // Requires has_edge(edge). Routes the load(edge) edges whose paths used it.
  const Changes& remove(Index edge) {
    assert(has_edge(edge));
    begin_update();
    Index orphan = -1;
    if (contains(edge)) {
      paths_.for_each_owner(edges_[edge].place, [&](Index owner) { broken_.push_back(owner); });
      orphan = router_.remove(edges_[edge].place);
      changes_.left.push_back(edge);
    } else {
      release(edge);
    }
    edges_[edge] = {};
    --num_edges_;
    repair(orphan);
    return changes_;
  }

  // Requires a length no smaller than the present one. An edge of H stays in H: this reads the
  // paths through it, and routes those that are now too long. For another edge it takes O(1).
  const Changes& increase_length(Index edge, Scalar length) {
    assert(has_edge(edge) && length >= edges_[edge].length && std::isfinite(length));
    begin_update();
    edges_[edge].length = length;
    if (!contains(edge)) return changes_;
    const Index slot = edges_[edge].place;
    router_.set_length(slot, length);
    paths_.for_each_owner(slot, [&](Index owner) {
      work_ += edges_[owner].hops;
      if (!is_short(owner)) broken_.push_back(owner);
    });
    if (!broken_.empty()) repair(router_.avoid(slot));
    return changes_;
  }

  // Moves some ends at `vertex`, each listed once, to a new vertex, which it returns. Edges of H
  // stay in H. Reads the paths of and through the moved edges, and routes those that broke; the
  // ends that stay cost nothing.
  Index split(Index vertex, std::span<const End> moved) {
    const Index fresh = move_ends(vertex, moved);
    repair(-1);
    return fresh;
  }

  // The same, but first puts in H a new edge between the halves, `vertex` and num_vertices().
  Index split(Index vertex, std::span<const End> moved, const Link& bridge) {
    const Index fresh = move_ends(vertex, moved);
    assert(std::min(bridge.tail, bridge.head) == vertex);
    assert(std::max(bridge.tail, bridge.head) == fresh);
    record(bridge);
    set_limits();
    joined(bridge.edge, router_.add(bridge));
    repair(-1);
    return fresh;
  }

  const Changes& changes() const { return changes_; }

 private:
  using Base::budget_for, Base::graph, Base::hops_of, Base::is_intact, Base::is_short;
  using Base::credit_, Base::earn, Base::record, Base::release, Base::set_limits, Base::work_;
  using Base::edges_, Base::kKept, Base::limits_, Base::num_edges_, Base::paths_, Base::router_;

  // Values of clock_, by slot.
  struct Marks {
    std::int64_t reported;  // The update that last listed it as joined or re-embedded.
    std::int64_t used;      // The rerouting whose old path last held it.
  };

  void begin_update() {
    for (auto* list :
         {&changes_.joined, &changes_.left, &changes_.rerouted, &changes_.reembedded, &broken_}) {
      list->clear();
    }
    update_ = ++clock_;
    ++work_;
    earn(1);
  }

  // Records the edges, with an empty subgraph and no paths.
  void start(Index vertices, std::span<const Link> links, Interrupt& interrupt) {
    begin_update();
    marks_.clear();
    Index largest = -1;
    for (const Link& link : links) largest = std::max(largest, link.edge);
    this->clear(vertices, largest + 1);
    for (const Link& link : links) {
      interrupt.poll();
      record(link);
      if (link.tail == link.head) changes_.rerouted.push_back(link.edge);
    }
    earn(std::ssize(links));
  }

  // A counting sort by binary exponent, which leaves out the loops.
  void sort_into_buckets(std::span<const Link> links) {
    const auto bucket = [](const Link& link) {
      return std::bit_cast<std::uint64_t>(static_cast<double>(link.length)) >> 52U;
    };
    std::uint64_t low = std::numeric_limits<std::uint64_t>::max();
    std::uint64_t high = 0;
    for (const Link& link : links) {
      low = std::min(low, bucket(link));
      high = std::max(high, bucket(link));
    }
    std::vector<std::size_t> starts(links.empty() ? 1 : high - low + 2);
    for (const Link& link : links) starts[bucket(link) - low + 1] += link.tail != link.head;
    for (std::size_t i = 1; i < starts.size(); ++i) starts[i] += starts[i - 1];
    sorted_.resize_for_overwrite(starts.back());
    for (const Link& link : links) {
      if (link.tail != link.head) sorted_[starts[bucket(link) - low]++] = link;
    }
    work_ += static_cast<std::int64_t>(links.size());
  }

  void joined(Index edge, Index slot) {
    edges_[edge].place = slot;
    edges_[edge].hops = kKept;
    paths_.open(slot);
    marks_.resize(graph().num_slots());
    marks_[slot] = {update_, 0};
    changes_.joined.push_back(edge);
  }

  // Gives an edge that is no loop the path in found_ and returns true, or else puts it in H.
  bool route(const Link& link) {
    if (!router_.find(link.tail, link.head, budget_for(link.length), found_) ||
        !paths_.has_room(found_.size())) {
      joined(link.edge, router_.add(link));
      return false;
    }
    store_found(link.edge);
    changes_.rerouted.push_back(link.edge);
    return true;
  }

  void store_found(Index edge) {
    edges_[edge].place = paths_.store(edge, found_);
    edges_[edge].hops = static_cast<Index>(found_.size());
    for (const Index arc : found_) router_.add_load(arc, 1);
  }

  // Routes a new edge, or one whose path was released, and reports the edges it newly uses.
  void reroute(Index edge) {
    if (edges_[edge].tail == edges_[edge].head) return changes_.rerouted.push_back(edge);
    ++clock_;
    for (const Hop& hop : hops_of(edge)) marks_[Arc::slot(hop.arc)].used = clock_;
    if (!route(this->link(edge))) return;
    for (const Index arc : found_) {
      Marks& marks = marks_[Arc::slot(arc)];
      if (marks.used == clock_ || marks.reported == update_) continue;
      marks.reported = update_;
      changes_.reembedded.push_back(graph()[Arc::slot(arc)].edge);
    }
  }

  // Begins a split, and leaves in broken_ the edges whose paths it breaks.
  Index move_ends(Index vertex, std::span<const End> moved) {
    assert(vertex >= 0 && vertex < num_vertices());
    begin_update();
    const Index fresh = add_vertex();
    for (const End& end : moved) {
      assert(has_edge(end.edge));
      Record& edge = edges_[end.edge];
      Index& at = end.head ? edge.head : edge.tail;
      assert(at == vertex);
      at = fresh;
      if (edge.hops == kKept) {
        router_.move(Arc::of(edge.place, end.head), fresh);
        paths_.for_each_owner(edge.place, [&](Index owner) { broken_.push_back(owner); });
      } else {
        broken_.push_back(end.edge);
      }
    }
    static_cast<void>(vertex);
    work_ += std::ssize(moved);
    earn(std::ssize(moved));
    std::erase_if(broken_, [&](Index edge) {
      work_ += edges_[edge].hops;
      return is_intact(edge);
    });
    return fresh;
  }

  // Routes the edges in broken_, shortest first. The shortest edge at `orphan` goes before them,
  // since it may tie that vertex to a cluster again.
  void repair(Index orphan) {
    sorted_.clear();
    for (const Index edge : broken_) sorted_.push_back(this->link(edge));
    std::ranges::sort(sorted_, [](const Link& a, const Link& b) {
      return a.length < b.length || (a.length == b.length && a.edge < b.edge);
    });
    const std::span<Link> links(sorted_.begin(),
                                std::ranges::unique(sorted_, {}, &Link::edge).begin());
    const auto first = std::ranges::find_if(
        links, [&](const Link& link) { return link.tail == orphan || link.head == orphan; });
    if (first != links.end()) std::rotate(links.begin(), first, first + 1);
    for (const Link& link : links) release(link.edge);
    for (const Link& link : links) {
      reroute(link.edge);
      credit_ -= credit_ > 0;
    }
    paths_.compact([&](Index owner, Index start) { edges_[owner].place = start; });
    router_.tidy(budget_for(1));
  }

  FlatArray<Marks> marks_;
  Changes changes_;
  std::int64_t clock_ = 0;
  std::int64_t update_ = 0;

  // Scratch.
  std::vector<Index> broken_;
  FlatArray<Link> sorted_;
  FlatArray<Index> found_;
};

}  // namespace incflow
