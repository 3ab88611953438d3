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
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/scale.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

inline constexpr Vertex kSource = 0;
inline constexpr Vertex kSink = 1;

inline bool is_terminal(Vertex node) { return node <= kSink; }

// An endless column of words that start as 0. It stores those up to the last that has been set to
// something else, in 32 bits until one needs more.
class WordColumn {
 public:
  std::int64_t operator[](std::size_t i) const {
    if (i < narrow_.size()) return narrow_[i];
    return i < wide_.size() ? wide_[i] : 0;
  }

  // The first words, while none needs more than 32 bits.
  std::span<const std::int32_t> narrow() const { return narrow_; }

  // Allocates what put() will need. No word changes.
  void prepare(std::size_t i, std::int64_t word) {
    if (word == 0) return;
    if (wide_.empty() && std::in_range<std::int32_t>(word)) return narrow_.reserve(i + 1);
    wide_.reserve(std::max(i + 1, narrow_.size()));
    if (!wide_.empty()) return;
    for (const std::int32_t earlier : std::exchange(narrow_, {})) wide_.push_back(earlier);
    if (wide_.empty()) wide_.push_back(0);
  }

  void put(std::size_t i, std::int64_t word) {
    wide_.empty() ? put(narrow_, i, static_cast<std::int32_t>(word)) : put(wide_, i, word);
  }

 private:
  template <class Word>
  static void put(FlatArray<Word>& words, std::size_t i, Word word) {
    if (i < words.size()) {
      words[i] = word;
    } else if (word != 0) {
      if (i > words.size()) words.resize(i);
      words.push_back(word);
    }
  }

  FlatArray<std::int32_t> narrow_;  // One of the two is empty.
  FlatArray<std::int64_t> wide_;
};

class EdgeLog {
 public:
  struct Entry {
    Vertex u;
    Vertex v;
    Capacity capacity;  // From u to v.
    Capacity reverse;   // From v to u.
  };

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

  // The first capacities, if all are two-way integers of 32 bits.
  std::span<const std::int32_t> small_integers() const {
    return is_plain_ ? forward_.words.narrow() : std::span<const std::int32_t>();
  }

  Vertex node(Vertex v) const { return v >= terminals_ ? v : (v < sources_ ? kSource : kSink); }

  // Allocates what put() will need. No edge changes.
  void prepare(Edge e, const Entry& entry) {
    ends_.reserve(static_cast<std::size_t>(e) + 1);
    if (stays_plain(entry)) return forward_.words.prepare(e, entry.capacity.word);
    is_plain_ = false;
    if (!is_directed_ && entry.capacity != entry.reverse) {
      backward_ = forward_;
      is_directed_ = true;
    }
    forward_.prepare(e, entry.capacity);
    if (is_directed_) backward_.prepare(e, entry.reverse);
  }

  // Appends the edge if e is size(), and else sets its capacities.
  void put(Edge e, const Entry& entry) {
    if (e == size()) {
      ends_.push_back({entry.u, entry.v});
      vertices_ = std::max({vertices_, entry.u + 1, entry.v + 1});
    }
    if (is_plain_) return forward_.words.put(e, entry.capacity.word);
    forward_.put(e, entry.capacity);
    if (is_directed_) backward_.put(e, entry.reverse);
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
  };

  bool stays_plain(const Entry& entry) const {
    return is_plain_ && entry.capacity == entry.reverse && entry.capacity.is_integer();
  }

  FlatArray<Ends> ends_;
  Column forward_;
  Column backward_;  // In use if is_directed_.
  Vertex sources_;
  Vertex terminals_;
  Vertex vertices_;
  bool is_directed_ = false;
  bool is_plain_ = true;  // Every edge has been two-way, with an integer capacity.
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

  // Calls visit(number, edge) for those that are open. Visits wait for scattered memory, and more
  // of those waits overlap in a loop that does nothing else.
  template <class Visit>
  void for_each(Visit visit) const {
    Piece piece;
    for (Edge first = 0; first < count; first += kPiece) {
      const Edge size = read(first, piece);
      for (Edge i = 0; i < size; ++i) {
        if (piece[i].is_open()) visit(first + i, piece[i]);
      }
    }
  }

 private:
  static constexpr Edge kPiece = 4096 / sizeof(Amount);
  using Piece = std::array<ScaledEdge<Amount>, kPiece>;

  [[gnu::noinline]] Edge read(Edge first, Piece& piece) const {
    const Edge size = std::min(count - first, kPiece);
    interrupt.poll(size);
    const std::span<const std::int32_t> integers = log.small_integers();
    if (scale.unit != Unit{} || std::cmp_less(integers.size(), first + size)) {
      for (Edge i = 0; i < size; ++i)
        piece[i] = ScaledEdge<Amount>::from(log, scale, log[first + i]);
      return size;
    }
    for (Edge i = 0, e = first; i < size; ++i, ++e) {
      piece[i] = {log.node(log.u(e)), log.node(log.v(e)), integers[e], integers[e]};
    }
    return size;
  }
};

}  // namespace incflow::maxflow
