// The trees and labels of Hochbaum's pseudoflow algorithm, which need no number type. See
// tree_solver.hpp for the algorithm.
//
// A label is side * tier. Tiers start at 1 and never fall from a root towards its leaves, and no
// unsaturated arc leads down by more than one tier. A tree lies on one side, and each node can pass
// imbalance to its children. There are no lists of children: the search, which reads each
// neighbour's label anyway, finds beside it the arc by which that node hangs from its parent.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow::maxflow {

class Forest {
 public:
  // An arc from a tree to the tier below it.
  struct Exit {
    Vertex tail = kNone;
    ArcIndex arc = kNone;
  };

  // Arcs scanned so far.
  std::int64_t work() const { return work_; }

  Level tier(Side side, Vertex v) const { return side * label_of(marks_[v]); }
  bool is_root(Vertex v) const { return stem(v) == kNone; }
  Vertex parent(Vertex v) const { return ties_[v].parent; }                   // Unless v is a root.
  ArcIndex stem(Vertex v) const { return static_cast<ArcIndex>(marks_[v]); }  // From the parent.

  void attach(Vertex v, Vertex parent, ArcIndex stem) {
    marks_[v] = mark(label_of(marks_[v]), stem);
    ties_[v].parent = parent;
  }
  void detach(Vertex v) { marks_[v] |= mark(0, kNone); }

  // Puts every node in tier 1 of its side. Keeps each stem that is still an arc with room both ways
  // within a side, whatever has happened to the graph, unless must_be_root(v).
  template <class MustBeRoot>
  void restart(const Adjacency& graph, const FlatArray<Level>& levels, MustBeRoot must_be_root) {
    marks_.resize(graph.num_nodes(), mark(0, kNone));
    ties_.resize(graph.num_nodes());
    stack_.resize_for_overwrite(2 * marks_.size() + 2);
    change_side();
    is_bare_ = true;
    has_enclosed_ = false;
    for (Vertex v = 0; v < graph.num_nodes(); ++v) {
      ArcIndex kept = stem(v);
      if (kept != kNone) {
        const Slice slice = graph.slice(parent(v));
        const bool holds = kept >= slice.begin && kept < slice.end &&
                           graph.link(kept) == (static_cast<Link>(v) << 2U | kRoomOut | kRoomIn) &&
                           (levels[v] ^ levels[parent(v)]) >= 0 && !must_be_root(v);
        kept = holds ? kept : kNone;
        is_bare_ = is_bare_ && !holds;
      }
      marks_[v] = mark(side_of(levels[v]), kept);
    }
    work_ += graph.num_nodes();
  }

  // Roots wait by tier, and within it in order of arrival.
  void enqueue(Side side, Vertex root) {
    const Level at = tier(side, root);
    Tier& queue = tiers_[at];
    ties_[root].parent = kNone;
    (queue.first == kNone ? queue.first : ties_[queue.last].parent) = root;
    queue.last = root;
    top_ = std::max(top_, at);
  }

  // The highest tier in which a root waits, or 0.
  Level top() {
    while (top_ > 0 && tiers_[top_].first == kNone) --top_;
    return top_;
  }

  // From top(). The root may have changed sides since it came.
  Vertex dequeue() {
    const Vertex root = tiers_[top_].first;
    tiers_[top_].first = ties_[root].parent;
    return root;
  }

  bool is_awaited(Level at) const { return tiers_[at].first != kNone; }

  // Whether no way can lead from this tier down to the first.
  bool is_cut_off(Level at) const { return at > 2 && tiers_[at - 1].size == 0; }

  // Searches depth first, among the nodes of the root's tree and tier, for an exit. Each subtree
  // that it leaves without one rises by a tier: so without an exit, the root does.
  Exit find_exit(const Adjacency& graph, Side side, Vertex root) {
    const Level at = tier(side, root);
    if (std::cmp_less(tiers_.size(), at + 2)) tiers_.resize(at + 2);
    std::int32_t risen = 0;
    Exit exit;
    if (at == 1 && is_bare_) {
      marks_[root] += mark(side, 0);
      risen = 1;
    } else {
      exit = raise_until_exit(graph, side, root, risen);
    }
    listed_ = 0;
    for (Vertex v = exit.tail; v != kNone; v = v == root ? kNone : parent(v)) {
      marks_[v] -= mark(side, 0);
      stack_[listed_++] = v;
      if (v != root && graph.degree(v) <= kHubDegree) ties_[v].cursor = parent(v);
    }
    tiers_[at].size -= risen - listed_;
    tiers_[at + 1].size += risen - listed_;
    work_ += listed_ + 4;
    return exit;
  }

  // Raises the nodes of the root's tree and tier at once to the lowest tier that they have an arc
  // to. Returns false, and leaves them, if no way leads from them to the first. Requires a tier
  // > 1.
  bool leap(const Adjacency& graph, Side side, Vertex root) {
    const Level at = tier(side, root);
    const auto move = [&](Vertex v, Level to) { marks_[v] = mark(side * to, stem(v)); };
    listed_ = 0;
    stack_[listed_++] = root;
    for (std::int32_t i = 0; i < listed_; ++i) {
      const Slice slice = graph.slice(stack_[i]);
      move(stack_[i], kUnknown);
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        if (marks_[graph.head(arc)] == mark(side * at, arc)) stack_[listed_++] = graph.head(arc);
      }
      work_ += 2 * std::int64_t{slice.size()};
    }
    Level lowest = kUnknown;
    for (const Vertex v : listed()) {
      for (const Link link : graph.links(v)) {
        const Level seen = tier(side, head_of(link));
        if ((link & way_on(side)) != 0 && seen > 0) lowest = std::min(lowest, seen);
      }
    }
    const bool has_way = lowest <= at || (lowest != kUnknown && tiers_[at].size > listed_);
    const Level to = has_way ? std::max(at, lowest) : at;
    for (const Vertex v : listed()) move(v, to);
    tiers_[at].size -= listed_;
    tiers_[to].size += listed_;
    return has_way;
  }

  // Moves all that `root` can reach to tier 1 of the other side. None of that may be in tier 1.
  void enclose(const Adjacency& graph, Side side, Vertex root) {
    const auto take = [&](Vertex v) {
      --tiers_[tier(side, v)].size;
      const bool holds = !is_root(v) && (graph.link(stem(v)) & way_on(-side)) != 0;
      marks_[v] = mark(-side, holds ? stem(v) : kNone);
      stack_[listed_++] = v;
    };
    listed_ = 0;
    take(root);
    for (std::int32_t i = 0; i < listed_; ++i) {
      work_ += graph.degree(stack_[i]);
      for (const Link link : graph.links(stack_[i])) {
        if ((link & way_on(side)) != 0 && tier(side, head_of(link)) > 0) take(head_of(link));
      }
    }
    has_enclosed_ = true;
  }

  // After find_exit(), the nodes from the exit's tail back to the root. After enclose(), the nodes
  // that it has moved.
  std::span<const Vertex> listed() const {
    return {stack_.data(), static_cast<std::size_t>(listed_)};
  }

  // Once no root waits, readies the tiers for the other side.
  void change_side() {
    tiers_.clear();
    tiers_.resize(2);
    top_ = 0;
    is_bare_ = is_bare_ && !has_enclosed_;
  }

  // Leaves only the trees, for restart() and for copies.
  void finish() { stack_ = {}; }

  void release() {
    marks_ = {};
    ties_ = {};
  }

 private:
  // A label above a stem, so that one comparison tells a child of the same tier.
  using Mark = std::uint64_t;

  struct Ties {
    Vertex parent = kNone;  // For a root that waits, the next one.
    // Where in a hub's slice the search has come to. For another node, the one that imbalance last
    // came from. Any value >= 0 will do for either.
    std::int32_t cursor = 0;
  };

  struct Tier {
    Vertex first = kNone;
    Vertex last = kNone;
    std::int32_t size = 0;  // In nodes, except in tier 1.
  };

  static constexpr std::int32_t kPiece = 16;
  static constexpr std::int32_t kHubDegree = 24;

  static Mark mark(Level label, ArcIndex stem) {
    return Mark{static_cast<std::uint32_t>(label)} << 32U | static_cast<std::uint32_t>(stem);
  }
  static Level label_of(Mark mark) { return static_cast<Level>(mark >> 32U); }

  // Raises each node as it comes to it, and counts them. Those above the exit must come down again.
  // Trees are mostly long chains, so the time goes on waiting for one load after the other.
  Exit raise_until_exit(const Adjacency& graph, Side side, Vertex root, std::int32_t& risen) {
    const Link* const links = graph.all_links();
    Mark* const marks = marks_.data();
    Vertex* const bottom = stack_.data();
    Vertex* top = bottom;
    const Mark step = mark(side, 0);
    const Mark own = mark(label_of(marks[root]), 0);
    const auto below = static_cast<std::uint32_t>(label_of(own) - side);
    const Link way = way_on(side);
    std::int32_t count = 0;
    std::int64_t work = 0;
    Exit exit;
    for (Vertex v = root;; v = *--top) {
      Slice slice;
      if (v >= 0) [[likely]] {
        marks[v] += step;
        ++count;
        slice = graph.slice(v);
        if (slice.size() > kHubDegree) slice = next_piece(slice, v, slice.size(), top);
      } else {
        v = ~v;
        const std::int32_t left = *--top;
        ties_[v].cursor += kPiece;
        slice = next_piece(graph.slice(v), v, left, top);
      }
      work += slice.size();
      Vertex* const first = top;
      for (Mark child = own + slice.begin, end = own + slice.end; child != end; ++child) {
        const Link link = links[static_cast<std::uint32_t>(child)];
        const Mark seen = marks[head_of(link)];
        prefetch(links + graph.slice(head_of(link)).begin);
        if (((static_cast<std::uint32_t>(label_of(seen)) ^ below) | (~link & way)) == 0) {
          exit = {v, static_cast<ArcIndex>(child)};
          break;
        }
        *top = head_of(link);
        top += seen == child ? 1 : 0;
      }
      if (exit.tail != kNone || top == bottom) break;
      if (top - first > 1) put_last(ties_[v].cursor, first, top);
    }
    risen = count;
    work_ += work;
    return exit;
  }

  // Imbalance that turned back at each exit would cross the same chain again and again. So the way
  // that it came is searched last.
  static void put_last(Vertex came_from, Vertex* first, Vertex* top) {
    Vertex* const place = std::find(first + 1, top, came_from);
    if (place != top) std::swap(*first, *place);
  }

  // A hub is searched piece by piece, in a circle from where the last search found an exit. Stacks
  // what is `left` after this piece.
  Slice next_piece(Slice slice, Vertex hub, std::int32_t left, Vertex*& top) {
    std::int32_t& cursor = ties_[hub].cursor;
    if (cursor >= slice.size()) cursor = 0;
    const ArcIndex begin = slice.begin + cursor;
    const Slice piece{begin, std::min(begin + kPiece, slice.end)};
    if (left > piece.size()) {
      *top++ = left - piece.size();
      *top++ = ~hub;
    }
    return piece;
  }

  FlatArray<Mark> marks_;
  FlatArray<Ties> ties_;
  FlatArray<Tier> tiers_;
  FlatArray<Vertex> stack_;  // Of a search: nodes, and what is left of a hub followed by ~hub.
  std::int32_t listed_ = 0;
  Level top_ = 0;
  bool is_bare_ = true;  // No node of tier 1 has a parent.
  bool has_enclosed_ = false;
  std::int64_t work_ = 0;
};

}  // namespace incflow::maxflow
