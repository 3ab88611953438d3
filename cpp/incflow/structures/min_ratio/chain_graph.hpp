// The graph at one level of a tree chain, and the updates that pass from one level to the next.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "incflow/structures/low_stretch/graph_view.hpp"

namespace incflow::detail {

// Every edge stands for an edge of the input, its origin, and points the same way.
template <class Index, class Scalar>
struct ChainGraph {
  // A longer edge is passed on only once it has grown by this factor.
  static constexpr Scalar kSlack = 2;

  Index vertices = 0;
  std::vector<Index> tail;
  std::vector<Index> head;
  std::vector<Index> origin;
  std::vector<Scalar> length;

  Index edges() const { return static_cast<Index>(tail.size()); }
  bool is_outgrown(Index e, Scalar present) const { return present >= kSlack * length[e]; }

  GraphView<Index, Scalar> view(std::span<const Scalar> weight) const {
    return {vertices, tail, head, length, weight};
  }

  void reset(Index count) {
    vertices = count;
    tail.clear();
    head.clear();
    origin.clear();
    length.clear();
  }

  void add(Index from, Index to, Index source, Scalar size) {
    tail.push_back(from);
    head.push_back(to);
    origin.push_back(source);
    length.push_back(size);
  }
};

// New vertices and edges take the next unused numbers.
template <class Index, class Scalar>
struct ChainBatch {
  enum class Kind { kVertex, kInsert, kLengthen, kSplit };

  // A split moves some ends to a new vertex, the greater of tail and head, from the lesser. Its
  // new edge, the bridge, joins the two.
  struct Update {
    Kind kind = Kind::kVertex;
    Index edge = 0;
    Index tail = 0;
    Index head = 0;
    Index origin = 0;
    Scalar length = 0;
    std::size_t first_end = 0;
    std::size_t last_end = 0;
    bool lengthened = false;  // The bridge left its forest because it grew.
  };

  std::vector<Update> updates;
  std::vector<Index> ends;  // 2e is the tail of edge e, and 2e + 1 its head.

  std::span<const Index> moved(const Update& split) const {
    return std::span(ends).subspan(split.first_end, split.last_end - split.first_end);
  }

  void clear() {
    updates.clear();
    ends.clear();
  }
};

// The edge ends at each vertex, numbered as in ChainBatch. Each change takes O(1) time.
template <class Index>
class Incidence {
 public:
  void clear() {
    first_.clear();
    links_.clear();
  }

  // Takes in the vertices and edges that the graph has gained.
  template <class Graph>
  void extend(const Graph& graph) {
    first_.resize(graph.vertices, kNone);
    auto end = static_cast<Index>(links_.size());
    links_.resize(2 * graph.tail.size());
    for (; end < 2 * graph.edges(); end += 2) {
      attach(end, graph.tail[end / 2]);
      attach(end + 1, graph.head[end / 2]);
    }
  }

  void move(Index end, Index from, Index to) {
    const auto [previous, next] = links_[end];
    (previous == kNone ? first_[from] : links_[previous].next) = next;
    if (next != kNone) links_[next].previous = previous;
    attach(end, to);
  }

  template <class Visit>
  void for_each_end(Index v, Visit visit) const {
    for (Index end = first_[v]; end != kNone; end = links_[end].next) visit(end);
  }

 private:
  static constexpr Index kNone = -1;

  struct Links {
    Index previous;
    Index next;
  };

  void attach(Index end, Index v) {
    links_[end] = {kNone, first_[v]};
    if (first_[v] != kNone) links_[first_[v]].previous = end;
    first_[v] = end;
  }

  std::vector<Index> first_;
  std::vector<Links> links_;
};

}  // namespace incflow::detail
