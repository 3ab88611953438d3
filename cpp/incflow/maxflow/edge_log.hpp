// The edges of a maximum-flow problem as they were given, with their present capacities.
//
// Vertices 0 .. sources - 1 are the sources, and the next `sinks` are the sinks. The solvers see
// each group as one node: kSource and kSink. Every other vertex is the node of its own number.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/word_column.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/edge_columns.hpp"
#include "incflow/maxflow/scale.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

inline constexpr Vertex kSource = 0;
inline constexpr Vertex kSink = 1;

inline bool is_terminal(Vertex node) { return node <= kSink; }

class EdgeLog {
 public:
  using Entry = EdgeEntry;

  EdgeLog(Vertex sources, Vertex sinks)
      : sources_(sources), terminals_(sources + sinks), vertices_(terminals_) {}

  Edge size() const { return static_cast<Edge>(ends_.size()); }
  Vertex num_vertices() const { return vertices_; }
  Vertex num_sources() const { return sources_; }

  // Whether an edge's two capacities have ever differed.
  bool is_directed() const { return is_directed_; }

  Vertex u(Edge e) const { return ends_[e].u; }
  Vertex v(Edge e) const { return ends_[e].v; }
  Capacity capacity(Edge e) const { return forward_[e]; }
  Capacity reverse(Edge e) const { return is_directed_ ? backward_[e] : forward_[e]; }
  Entry operator[](Edge e) const { return {u(e), v(e), capacity(e), reverse(e)}; }

  // By node, its place in an order in which neighbours may lie close, such as that of the labels.
  // The terminals keep their numbers. Empty if there is none.
  const FlatArray<Vertex>& suggested_ranks() const { return suggested_ranks_; }
  void suggest_ranks(FlatArray<Vertex> ranks) { suggested_ranks_ = std::move(ranks); }

  // Without a branch, since edges at the two terminals often come mixed.
  Vertex node(Vertex v) const {
    const Vertex inner = -static_cast<Vertex>(v >= terminals_);
    return (v & inner) | (static_cast<Vertex>(v >= sources_) & ~inner);
  }

  // Fills `edges` with those from `first` on, as ScaledEdge in the unit 1, if their capacities are
  // stored as integers of 32 bits. Returns whether they are.
  template <class Scaled>
  bool read_small(std::size_t first, std::span<Scaled> edges) const {
    const WordColumn& reverses = (is_directed_ ? backward_ : forward_).words;
    const std::span<const std::int32_t> forth = forward_.words.narrow();
    const std::span<const std::int32_t> back = reverses.narrow();
    const std::size_t last = first + edges.size();
    const bool is_one_way = reverses.is_narrow() && back.size() <= first;
    if (!is_whole_ || forth.size() < last || (!is_one_way && back.size() < last)) return false;
    const Ends* ends = ends_.data();
    for (std::size_t e = first; e < last; ++e) {
      edges[e - first] = {ends[e].u, ends[e].v, forth[e], is_one_way ? 0 : back[e]};
    }
    if (terminals_ == 2) return true;
    for (Scaled& edge : edges) edge = {node(edge.u), node(edge.v), edge.capacity, edge.reverse};
    return true;
  }

  // Allocates what put() will need. No edge changes.
  void prepare(Edge e, const Entry& entry) {
    ends_.reserve(static_cast<std::size_t>(e) + 1);
    is_whole_ = is_whole_ && entry.capacity.is_integer() && entry.reverse.is_integer();
    if (entry.capacity != entry.reverse) direct();
    if (is_plain()) return forward_.words.prepare(e, entry.capacity.word);
    forward_.prepare(e, entry.capacity);
    if (is_directed_) backward_.prepare(e, entry.reverse);
  }

  // Appends the edge if e is size(), and else sets its capacities.
  void put(Edge e, const Entry& entry) {
    if (e == size()) {
      ends_.push_back({entry.u, entry.v});
      vertices_ = std::max({vertices_, entry.u + 1, entry.v + 1});
    }
    if (is_plain()) return forward_.words.put(e, entry.capacity.word);
    forward_.put(e, entry.capacity);
    if (is_directed_) backward_.put(e, entry.reverse);
  }

  // Appends all of these, or none if it throws. It allocates for those `to_come` too.
  void append(const EdgeColumns& edges, std::size_t to_come) {
    const std::size_t first = ends_.size();
    const std::size_t total = first + edges.size() + to_come;
    ends_.reserve(total);
    if (!is_directed_ && !edges.are_two_way()) direct();
    const auto summary = [](const CapacityColumn& column) {
      return Capacity{WordColumn::summary(column.words), WordColumn::summary(column.tags)};
    };
    const Capacity forth = summary(edges.forth);
    const Capacity back = is_directed_ ? summary(edges.back) : Capacity{};
    is_whole_ = is_whole_ && forth.is_integer() && back.is_integer();
    forward_.prepare(static_cast<Edge>(total) - 1, forth);
    backward_.prepare(static_cast<Edge>(total) - 1, back);
    forward_.put(first, edges.forth, forth);
    backward_.put(first, edges.back, back);
    ends_.resize_for_overwrite(first + edges.size());
    Ends* ends = ends_.data() + first;
    Vertex last = vertices_ - 1;
    for (std::size_t i = 0; i < edges.size(); ++i) {
      ends[i] = {edges.u[i], edges.v[i]};
      last = std::max(last, std::max(edges.u[i], edges.v[i]));
    }
    vertices_ = last + 1;
  }

 private:
  struct Ends {
    Vertex u;
    Vertex v;
  };

  struct Column {
    WordColumn words;
    WordColumn tags;

    Capacity operator[](Edge e) const { return {words[e], tags[e]}; }
    void prepare(Edge e, Capacity capacity) {
      words.prepare(e, capacity.word);
      tags.prepare(e, capacity.tag);
    }
    void put(Edge e, Capacity capacity) {
      words.put(e, capacity.word);
      tags.put(e, capacity.tag);
    }
    void put(std::size_t first, const CapacityColumn& column, Capacity summary) {
      if (summary.word != 0) words.put(first, column.words);
      if (summary.tag != 0) tags.put(first, column.tags);
    }
  };

  bool is_plain() const { return is_whole_ && !is_directed_; }

  void direct() {
    if (!is_directed_) backward_ = forward_;
    is_directed_ = true;
  }

  FlatArray<Ends> ends_;
  Column forward_;
  Column backward_;  // In use if is_directed_.
  FlatArray<Vertex> suggested_ranks_;
  Vertex sources_;
  Vertex terminals_;
  Vertex vertices_;
  bool is_directed_ = false;
  bool is_whole_ = true;  // Every capacity has been an integer.
};

// An edge between nodes, with its capacities in units.
template <class Amount>
struct ScaledEdge {
  Vertex u;
  Vertex v;
  Amount capacity;
  Amount reverse;

  static ScaledEdge from(const EdgeLog& log, const Scale& scale, const EdgeLog::Entry& entry) {
    const auto capacity = scale.units<Amount>(entry.capacity);
    return {log.node(entry.u), log.node(entry.v), capacity,
            log.is_directed() ? scale.units<Amount>(entry.reverse) : capacity};
  }

  // Whether it can carry flow.
  bool is_open() const { return u != v && (capacity != Amount{0} || reverse != Amount{0}); }
};

// The first `count` edges of a log.
template <class Amount>
struct ScaledEdges {
  const EdgeLog& log;
  const Scale& scale;
  Edge count;
  Interrupt& interrupt;

  static constexpr Edge kPiece = 2048 / sizeof(Amount);
  using Piece = std::array<ScaledEdge<Amount>, kPiece>;

  // Calls visit(number, edge) for those that are open. Visits wait for scattered memory, and more
  // of those waits overlap in a loop that does nothing else.
  template <class Visit>
  void for_each(Visit visit) const {
    Piece piece;
    for (Edge first = 0; first < count; first += kPiece) {
      interrupt.poll(kPiece);
      const Edge size = read(first, piece);
      for (Edge i = 0; i < size; ++i) {
        if (piece[i].is_open()) visit(first + i, piece[i]);
      }
    }
  }

  // Copies the edges from `first` on, as many as fit, and returns their number.
  [[gnu::noinline]] Edge read(Edge first, Piece& piece) const {
    const Edge size = std::min(count - first, kPiece);
    if (scale.unit == Unit{} && log.read_small(first, std::span(piece).first(size))) return size;
    for (Edge i = 0; i < size; ++i) piece[i] = ScaledEdge<Amount>::from(log, scale, log[first + i]);
    return size;
  }
};

}  // namespace incflow::maxflow
