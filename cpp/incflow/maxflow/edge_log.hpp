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
#include "incflow/maxflow/scale.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

inline constexpr Vertex kSource = 0;
inline constexpr Vertex kSink = 1;

inline bool is_terminal(Vertex node) { return node <= kSink; }

class EdgeLog {
 public:
  struct Entry {
    Vertex u;
    Vertex v;
    Capacity capacity;  // From u to v.
    Capacity reverse;   // From v to u.
  };

  EdgeLog(Vertex sources, Vertex sinks)
      : nodes_{sources, sources + sinks}, vertices_(sources + sinks) {}

  Edge size() const { return static_cast<Edge>(ends_.size()); }
  Vertex num_vertices() const { return vertices_; }
  Vertex num_sources() const { return nodes_.sources; }

  // Whether an edge's two capacities have ever differed.
  bool is_directed() const { return is_directed_; }

  Vertex u(Edge e) const { return ends_[e].u; }
  Vertex v(Edge e) const { return ends_[e].v; }
  Capacity capacity(Edge e) const { return forward_[e]; }
  Capacity reverse(Edge e) const { return is_directed_ ? backward_[e] : forward_[e]; }
  Entry operator[](Edge e) const { return {u(e), v(e), capacity(e), reverse(e)}; }

  // Whether every capacity has been an integer of 32 bits. The next two then hold the first of each
  // direction, and the others are 0.
  bool has_small_integers() const {
    return is_whole_ && forward_.words.is_narrow() && backward_.words.is_narrow();
  }
  std::span<const std::int32_t> small_capacities() const { return forward_.words.narrow(); }
  std::span<const std::int32_t> small_reverses() const {
    return (is_directed_ ? backward_ : forward_).words.narrow();
  }

  // From vertices to nodes.
  struct Nodes {
    Vertex sources;
    Vertex terminals;

    // Without a branch, since edges at the two terminals often come mixed.
    Vertex operator()(Vertex v) const {
      const Vertex inner = -static_cast<Vertex>(v >= terminals);
      return (v & inner) | (static_cast<Vertex>(v >= sources) & ~inner);
    }
  };

  Nodes nodes() const { return nodes_; }
  Vertex node(Vertex v) const { return nodes_(v); }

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
  void append(std::span<const Entry> entries, std::size_t to_come) {
    const std::size_t first = ends_.size();
    const std::size_t total = first + entries.size() + to_come;
    ends_.reserve(total);
    const auto is_one_way = [](const Entry& entry) { return entry.capacity != entry.reverse; };
    if (!is_directed_ && std::ranges::any_of(entries, is_one_way)) direct();
    const Capacity forth = prepare(forward_, total, entries, &Entry::capacity);
    const Capacity back =
        is_directed_ ? prepare(backward_, total, entries, &Entry::reverse) : Capacity{};
    forward_.put(first, entries, &Entry::capacity, forth);
    backward_.put(first, entries, &Entry::reverse, back);
    ends_.resize_for_overwrite(first + entries.size());
    Ends* ends = ends_.data() + first;
    Vertex last = vertices_ - 1;
    for (const Entry& entry : entries) {
      *ends++ = {entry.u, entry.v};
      last = std::max(last, std::max(entry.u, entry.v));
    }
    vertices_ = last + 1;
  }

 private:
  using Way = Capacity Entry::*;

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
    void put(std::size_t first, std::span<const Entry> entries, Way way, Capacity widest) {
      const std::size_t count = entries.size();
      if (widest.word != 0) words.put(first, count, [&](auto i) { return (entries[i].*way).word; });
      if (widest.tag != 0) tags.put(first, count, [&](auto i) { return (entries[i].*way).tag; });
    }
  };

  bool is_plain() const { return is_whole_ && !is_directed_; }

  void direct() {
    if (!is_directed_) backward_ = forward_;
    is_directed_ = true;
  }

  // Makes room for `total` capacities like these. Returns the widest word and the widest tag.
  Capacity prepare(Column& column, std::size_t total, std::span<const Entry> entries, Way way) {
    WordColumn::Widest words;
    WordColumn::Widest tags;
    for (const Entry& entry : entries) {
      words.add((entry.*way).word);
      tags.add((entry.*way).tag);
    }
    is_whole_ = is_whole_ && !words.has_negative() && tags.word() == 0;
    const Capacity widest{words.word(), tags.word()};
    column.prepare(static_cast<Edge>(total) - 1, widest);
    return widest;
  }

  FlatArray<Ends> ends_;
  Column forward_;
  Column backward_;  // In use if is_directed_.
  Nodes nodes_;
  Vertex vertices_;
  bool is_directed_ = false;
  bool is_whole_ = true;  // Every capacity has been an integer.
};

// Calls take(some entries, how many are still to come) for edge_at(0) to edge_at(count - 1).
template <class EdgeAt, class Take>
void in_pieces(std::size_t count, EdgeAt edge_at, Interrupt& interrupt, Take take) {
  constexpr std::size_t kPiece = 256;
  FlatArray<EdgeLog::Entry> piece;
  for (std::size_t first = 0; first < count; first += kPiece) {
    const std::size_t size = std::min(kPiece, count - first);
    interrupt.poll(static_cast<std::int64_t>(size));
    piece.resize_for_overwrite(size);
    EdgeLog::Entry* entries = piece.data();
    for (std::size_t i = 0; i < size; ++i) entries[i] = edge_at(first + i);
    take(std::span<const EdgeLog::Entry>(entries, size), count - first - size);
  }
}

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
    if (scale.unit != Unit{} || !log.has_small_integers()) {
      for (Edge i = 0; i < size; ++i)
        piece[i] = ScaledEdge<Amount>::from(log, scale, log[first + i]);
      return size;
    }
    const auto stored = [&](std::span<const std::int32_t> words) {
      return words.subspan(std::min<std::size_t>(first, words.size()));
    };
    const auto forth = stored(log.small_capacities());
    const auto back = stored(log.small_reverses());
    const EdgeLog::Nodes node = log.nodes();
    for (Edge i = 0; i < size; ++i) {
      piece[i] = {node(log.u(first + i)), node(log.v(first + i)),
                  std::cmp_less(i, forth.size()) ? forth[i] : 0,
                  std::cmp_less(i, back.size()) ? back[i] : 0};
    }
    return size;
  }
};

}  // namespace incflow::maxflow
