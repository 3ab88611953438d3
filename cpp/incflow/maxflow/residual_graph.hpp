// A growing graph with the room that a flow leaves on it, in flat arrays.
//
// Each edge is two arcs, one in each end's slice of a common pool. An arc knows how much more can
// flow along it and against it, but neither its capacities nor its flow: so a one-way edge costs
// no more than a two-way one. A slice lists its arcs in insertion order. A full slice moves to the
// end of the pool with twice the room: O(1) amortised per edge.
//
// Searches are most of the solver's time, so all that they read of an arc is kept apart, in the
// four bytes of a Link.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/prefetch.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::maxflow {

using ArcIndex = std::int32_t;

// A side of the stored cut. Imbalance on the sink's side moves with the flow, and on the source's
// side against it.
using Side = std::int32_t;
inline constexpr Side kSourceSide = -1;
inline constexpr Side kSinkSide = 1;

// side * x.
template <class Sum>
Sum toward(Side side, const Sum& x) {
  return side == kSinkSide ? x : -x;
}

// An arc's head, times 4, plus the directions that are not saturated.
using Link = std::uint32_t;
inline constexpr Link kRoomOut = 1;
inline constexpr Link kRoomIn = 2;
inline constexpr Link kFreeSlot = ~Link{0};

inline Vertex head_of(Link link) { return static_cast<Vertex>(link >> 2U); }

struct Slice {
  ArcIndex begin = 0;
  ArcIndex end = 0;
  std::int32_t size() const { return end - begin; }
};

// How many free slots a fresh layout leaves after each slice: sixteenths of its size.
struct Spare {
  std::int64_t share = 0;
  std::int64_t round = 0;

  std::int32_t room_for(std::int32_t degree) const {
    return degree + static_cast<std::int32_t>((degree * share + round) / 16);
  }
};

// A pass over this many arcs pays for a second thread.
inline constexpr std::int64_t kArcsForTwoThreads = 1 << 16;

// The part of the graph that does not depend on the number type.
class Adjacency {
 public:
  static constexpr std::int32_t kPadding = 8;  // Free slots after the pool, for wide reads.

  Vertex num_nodes() const { return static_cast<Vertex>(slices_.size()); }
  std::int64_t num_arcs() const { return num_arcs_; }
  std::int64_t pool_size() const { return static_cast<std::int64_t>(links_.size()) - kPadding; }

  Slice slice(Vertex v) const { return slices_[v]; }
  std::int32_t degree(Vertex v) const { return slices_[v].size(); }
  Link link(ArcIndex arc) const { return links_[arc]; }
  Vertex head(ArcIndex arc) const { return head_of(links_[arc]); }
  void prefetch_slice(Vertex v) const { prefetch(slices_.data() + v); }
  const Link* all_links() const { return links_.data(); }
  std::span<const Link> links(Vertex v) const {
    return {links_.data() + slices_[v].begin, static_cast<std::size_t>(degree(v))};
  }

 protected:
  // Gives each node in turn a slice of so many links, yet unwritten. Requires that there are none.
  void make_slices(std::span<const std::int32_t> degrees, Spare spare) {
    slices_.resize_for_overwrite(degrees.size());
    ArcIndex next = 0;
    std::int64_t arcs = 0;
    for (std::size_t v = 0; v < degrees.size(); next += spare.room_for(degrees[v++])) {
      slices_[v] = {next, next + degrees[v]};
      arcs += degrees[v];
    }
    num_arcs_ = arcs;
    links_.reserve(next + kPadding);
    if (next == arcs) links_.resize_for_overwrite(next);
    links_.resize(next + kPadding, kFreeSlot);
  }

  FlatArray<Link> links_{kPadding, kFreeSlot};
  FlatArray<Slice> slices_;
  std::int64_t num_arcs_ = 0;
};

template <class W>
class ResidualGraph : public Adjacency {
 public:
  using Sum = typename W::Sum;

  // How much imbalance a node on `side` could pass along the arc.
  Sum room(Side side, ArcIndex arc) const {
    return side == kSinkSide ? arcs_[arc].out : arcs_[arc].in;
  }
  void prefetch_rooms(ArcIndex arc) const { prefetch(arcs_.data() + arc); }
  ArcIndex mate(ArcIndex arc) const { return arcs_[arc].mate; }

  void add_node() { slices_.push_back({}); }

  // With room for `out` more from u to v, and `in` more from v to u. Requires u != v.
  void add_edge(Vertex u, Vertex v, const Sum& out, const Sum& in) {
    const ArcIndex forth = open_slot(u);
    links_[forth] = 0;  // Taken, or v's slice might grow into it.
    fill(u, forth, v, open_slot(v), out, in);
    num_arcs_ += 2;
  }

  // Writes an edge's arcs, at positions in the slices of its ends.
  void fill(Vertex u, ArcIndex forth, Vertex v, ArcIndex back, const Sum& out, const Sum& in) {
    links_[forth] = make_link(v, out, in);
    links_[back] = make_link(u, in, out);
    arcs_[forth] = {back, static_cast<Room>(out), static_cast<Room>(in)};
    arcs_[back] = {forth, static_cast<Room>(in), static_cast<Room>(out)};
  }

  void prefetch_slot(ArcIndex arc) const {
    prefetch(links_.data() + arc);
    prefetch_rooms(arc);
  }

  // `arc` leaves `tail`.
  void set_rooms(Vertex tail, ArcIndex arc, const Sum& out, const Sum& in) {
    Arc& data = arcs_[arc];
    Arc& opposite = arcs_[data.mate];
    data.out = opposite.in = static_cast<Room>(out);
    data.in = opposite.out = static_cast<Room>(in);
    links_[arc] = make_link(head(arc), out, in);
    links_[data.mate] = make_link(tail, in, out);
  }

  // Towards the head. Requires that there is room.
  void add_flow(Vertex tail, ArcIndex arc, const Sum& amount) {
    set_rooms(tail, arc, arcs_[arc].out - amount, arcs_[arc].in + amount);
  }

  // Only reset() may follow.
  void free_pool() {
    links_ = {};
    arcs_ = {};
  }

  // As add_flow(), where there is room both ways before and after.
  void shift_flow(ArcIndex arc, const Sum& amount) {
    Arc& data = arcs_[arc];
    Arc& opposite = arcs_[data.mate];
    opposite.in = data.out = static_cast<Room>(data.out - amount);
    opposite.out = data.in = static_cast<Room>(data.in + amount);
  }

  // Drops every edge, and makes slices of these sizes, all of which are to be filled.
  void reset(std::span<const std::int32_t> degrees, Spare spare) {
    free_pool();
    make_slices(degrees, spare);
    arcs_.resize_for_overwrite(links_.size());
  }

  std::size_t pool_bytes() const { return links_.size() * (sizeof(Link) + sizeof(Arc)); }

  // Gives node v the number rank[v]. It holds the old pool beside the new one meanwhile.
  void renumber(std::span<const Vertex> rank, Spare spare, Interrupt& interrupt) {
    struct Move {
      Vertex rank;
      ArcIndex shift;
    };
    const Vertex nodes = num_nodes();
    FlatArray<std::int32_t> degrees(nodes, 0);
    FlatArray<ArcIndex> starts(nodes + kAhead, 0);
    for (Vertex v = 0; v < nodes; ++v) {
      degrees[rank[v]] = degree(v);
      starts[rank[v]] = slice(v).begin;
    }
    const FlatArray<Link> links = std::move(links_);
    const FlatArray<Arc> arcs = std::move(arcs_);
    reset(degrees, spare);
    FlatArray<Move> moves;
    moves.resize_for_overwrite(nodes);
    for (Vertex v = 0; v < nodes; ++v) moves[v] = {rank[v], slice(rank[v]).begin - starts[rank[v]]};
    const auto copy = [&](Vertex first, Vertex last) {
      return [&, first, last](Interrupt& own) {
        for (Vertex v = first; v < last; ++v) {
          own.poll(degrees[v] + 1);
          prefetch(links.data() + starts[v + kAhead]);
          prefetch(arcs.data() + starts[v + kAhead]);
          const auto [begin, end] = slice(v);
          for (ArcIndex to = begin, from = starts[v]; to < end; ++to, ++from) {
            const Move move = moves[head_of(links[from])];
            links_[to] = static_cast<Link>(move.rank) << 2U | (links[from] & (kRoomOut | kRoomIn));
            arcs_[to] = {arcs[from].mate + move.shift, arcs[from].out, arcs[from].in};
          }
        }
      };
    };
    SecondThread thread(interrupt, num_arcs_ >= kArcsForTwoThreads);
    thread.run(copy(0, nodes / 2), copy(nodes / 2, nodes));
  }

 private:
  using Room = typename W::Room;

  static constexpr Vertex kAhead = 8;

  struct Arc {
    ArcIndex mate;  // The opposite arc, whose rooms are these two exchanged.
    Room out;
    Room in;
  };

  static Link make_link(Vertex head, const Sum& out, const Sum& in) {
    return static_cast<Link>(head) << 2U | (out != Sum{0} ? kRoomOut : 0) |
           (in != Sum{0} ? kRoomIn : 0);
  }

  void extend(std::int32_t slots) {
    links_.resize(links_.size() + slots, kFreeSlot);
    arcs_.resize_for_overwrite(links_.size());
  }

  // A slice grows into any free slot that follows it.
  ArcIndex open_slot(Vertex v) {
    Slice& slice = slices_[v];
    if (slice.end == pool_size()) {
      extend(1);
    } else if (links_[slice.end] != kFreeSlot) {
      relocate(slice);
    }
    return slice.end++;
  }

  void relocate(Slice& slice) {
    const auto begin = static_cast<ArcIndex>(pool_size());
    extend(std::max(2, 2 * slice.size()));
    ArcIndex to = begin;
    for (ArcIndex from = slice.begin; from < slice.end; ++from, ++to) {
      links_[to] = std::exchange(links_[from], kFreeSlot);
      arcs_[to] = arcs_[from];
      arcs_[arcs_[to].mate].mate = to;
    }
    slice = {begin, to};
  }

  FlatArray<Arc> arcs_;
};

}  // namespace incflow::maxflow
