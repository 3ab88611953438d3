// The subgraph H of a DynamicSpanner. Its edges lie in dense slots, so that routing touches little
// memory. Arc 2s runs along slot s from its tail to its head, and arc 2s + 1 runs back.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>
#include <vector>

#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"

namespace incflow::detail {

template <class Index>
class SpannerArcs {
  using Bits = std::make_unsigned_t<Index>;

 public:
  static Index of(Index slot, bool from_head) { return 2 * slot + Index{from_head}; }
  static Index slot(Index arc) { return static_cast<Index>(static_cast<Bits>(arc) >> 1U); }
  static bool from_head(Index arc) { return (static_cast<Bits>(arc) & 1U) != 0; }
  static Index reverse(Index arc) { return static_cast<Index>(static_cast<Bits>(arc) ^ 1U); }
};

// Remembers one slot for each unordered pair of vertices. Nothing is ever erased, and two pairs may
// share a key, so the caller checks each answer.
template <class Index>
class PairHints {
 public:
  void reset(std::size_t expected) {
    std::size_t size = 16;
    while (size < 2 * expected) size *= 2;
    cells_.assign(size, Cell{});
    used_ = 0;
  }

  // A slot, or -1.
  Index find(Index a, Index b) const { return cells_[probe(key_of(a, b))].slot; }

  void put(Index a, Index b, Index slot) {
    if (2 * used_ >= cells_.size()) grow();
    const std::uint32_t key = key_of(a, b);
    Cell& cell = cells_[probe(key)];
    used_ += cell.slot < 0;
    cell = {key, slot};
  }

 private:
  struct Cell {
    std::uint32_t key = 0;
    Index slot = -1;
  };

  static std::uint32_t key_of(Index a, Index b) {
    const auto low = static_cast<std::uint64_t>(std::min(a, b));
    const auto high = static_cast<std::uint64_t>(std::max(a, b));
    return static_cast<std::uint32_t>(Random((high << 32U) + low).next());
  }

  std::size_t probe(std::uint32_t key) const {
    const std::size_t mask = cells_.size() - 1;
    std::size_t at = key & mask;
    while (cells_[at].slot >= 0 && cells_[at].key != key) at = (at + 1) & mask;
    return at;
  }

  void grow() {
    const std::vector<Cell> old = std::exchange(cells_, std::vector<Cell>(2 * cells_.size()));
    for (const Cell& cell : old) {
      if (cell.slot >= 0) cells_[probe(cell.key)] = cell;
    }
  }

  std::vector<Cell> cells_ = std::vector<Cell>(16);  // A power of two, at most half full.
  std::size_t used_ = 0;
};

// What a path may cost.
template <class Index, class Scalar>
struct PathBudget {
  Scalar length;
  Index hops;
  Index load;  // An edge that carries this many paths is full.
};

template <class Index, class Scalar>
class SpannerSubgraph {
  using Arc = SpannerArcs<Index>;

 public:
  struct Slot {
    Scalar length;
    std::array<Index, 2> end;   // Tail and head. They differ.
    Index load;                 // The number of paths through this edge.
    Index edge;                 // The caller's number, or -1 in a free slot.
    std::array<Index, 2> next;  // The arcs that leave end[i] form a list; -1 ends it.
    std::array<Index, 2> previous;
  };

  void reset(Index vertices) {
    slots_.clear();
    free_.clear();
    stars_.assign(vertices, Star{});
  }

  void add_vertex() { stars_.emplace_back(); }

  Index num_vertices() const { return static_cast<Index>(stars_.size()); }
  Index num_slots() const { return static_cast<Index>(slots_.size()); }
  Index size() const { return static_cast<Index>(slots_.size() - free_.size()); }

  Slot& operator[](Index slot) { return slots_[slot]; }
  const Slot& operator[](Index slot) const { return slots_[slot]; }
  Index from(Index arc) const { return slots_[Arc::slot(arc)].end[Arc::from_head(arc)]; }
  Index to(Index arc) const { return from(Arc::reverse(arc)); }
  Index degree(Index vertex) const { return stars_[vertex].degree; }
  Index first_arc(Index vertex) const { return stars_[vertex].first; }
  Index next_arc(Index arc) const { return slots_[Arc::slot(arc)].next[Arc::from_head(arc)]; }

  Index add(Index edge, Index tail, Index head, Scalar length) {
    Index slot = num_slots();
    if (free_.empty()) {
      slots_.push_back({});
    } else {
      slot = free_.back();
      free_.pop_back();
    }
    slots_[slot] = {length, {}, 0, edge, {}, {}};
    attach(Arc::of(slot, false), tail);
    attach(Arc::of(slot, true), head);
    return slot;
  }

  void remove(Index slot) {
    detach(Arc::of(slot, false));
    detach(Arc::of(slot, true));
    slots_[slot].edge = -1;
    free_.push_back(slot);
  }

  // Makes `arc` leave `vertex`.
  void move(Index arc, Index vertex) {
    detach(arc);
    attach(arc, vertex);
  }

  // Whether each vertex lists exactly the arcs that leave it.
  bool invariants_hold() const {
    Index arcs = 0;
    for (Index vertex = 0; vertex < num_vertices(); ++vertex) {
      Index count = 0;
      Index before = -1;
      for (Index arc = first_arc(vertex); arc >= 0; before = arc, arc = next_arc(arc), ++count) {
        const Slot& slot = slots_[Arc::slot(arc)];
        if (slot.edge < 0 || slot.previous[Arc::from_head(arc)] != before) return false;
        if (from(arc) != vertex || to(arc) == vertex) return false;
      }
      if (count != degree(vertex)) return false;
      arcs += count;
    }
    return arcs == 2 * size();
  }

 private:
  struct Star {
    Index first = -1;
    Index degree = 0;
  };

  Index& next(Index arc) { return slots_[Arc::slot(arc)].next[Arc::from_head(arc)]; }
  Index& previous(Index arc) { return slots_[Arc::slot(arc)].previous[Arc::from_head(arc)]; }

  void attach(Index arc, Index vertex) {
    Star& star = stars_[vertex];
    slots_[Arc::slot(arc)].end[Arc::from_head(arc)] = vertex;
    next(arc) = star.first;
    previous(arc) = -1;
    if (star.first >= 0) previous(star.first) = arc;
    star.first = arc;
    ++star.degree;
  }

  void detach(Index arc) {
    Star& star = stars_[from(arc)];
    (previous(arc) < 0 ? star.first : next(previous(arc))) = next(arc);
    if (next(arc) >= 0) previous(next(arc)) = previous(arc);
    --star.degree;
  }

  FlatArray<Slot> slots_;
  std::vector<Index> free_;
  std::vector<Star> stars_;
};

}  // namespace incflow::detail
