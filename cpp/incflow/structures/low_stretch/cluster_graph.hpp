// The graph that the rounds of cluster_rounds.hpp contract, step by step.
//
// A node is a cluster of vertices around a centre. An arc stands for all edges between two
// clusters. Its load is their sum of multiplicity / length, so a tree path of length d between
// the clusters costs d * load in total stretch. Its span is the length of a path from centre to
// centre, and its edge is where that path crosses over.
#pragma once

#include <bit>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/structures/low_stretch/graph_view.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::detail {

// The upper half of a double: its whole range, and six digits, which is enough to choose edges by.
class Coarse {
 public:
  Coarse() = default;
  Coarse(double value)
      : bits_(static_cast<std::uint32_t>(std::bit_cast<std::uint64_t>(value) >> 32U)) {}
  operator double() const { return std::bit_cast<double>(std::uint64_t{bits_} << 32U); }

  // The value if `keep`, and otherwise 0.
  double masked(bool keep) const {
    return std::bit_cast<double>(std::uint64_t{bits_ & -static_cast<std::uint32_t>(keep)} << 32U);
  }

  // Numbers that are not negative are ordered as their bits are.
  friend auto operator<=>(Coarse a, Coarse b) { return a.bits_ <=> b.bits_; }

 private:
  std::uint32_t bits_ = 0;
};

template <class Index>
class ClusterGraph {
 public:
  struct Arc {
    Index to;
    Index edge;
    Coarse span;
    Coarse load;
  };

  ClusterGraph() = default;

  // Every vertex is a node. Loops are left out, and parallel edges stay apart.
  template <class Scalar>
  explicit ClusterGraph(const GraphView<Index, Scalar>& graph, Interrupt interrupt = {})
      : first_(static_cast<std::size_t>(graph.vertices) + 2) {
    for (Index e = 0; e < graph.edges(); ++e) {
      if (graph.tail[e] == graph.head[e]) continue;
      interrupt.poll();
      ++first_[graph.tail[e] + 2];
      ++first_[graph.head[e] + 2];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    arcs_.resize(first_.back());
    const Multiplicities<Scalar> multiplicity(graph.weight);
    for (Index e = 0; e < graph.edges(); ++e) {
      if (graph.tail[e] == graph.head[e]) continue;
      interrupt.poll();
      const auto length = static_cast<double>(graph.length[e]);
      const double load = static_cast<double>(multiplicity(e)) / length;
      arcs_[first_[graph.tail[e] + 1]++] = {graph.head[e], e, length, load};
      arcs_[first_[graph.head[e] + 1]++] = {graph.tail[e], e, length, load};
    }
    first_.pop_back();
  }

  Index num_nodes() const { return static_cast<Index>(first_.size() - 1); }
  std::size_t num_arcs() const { return arcs_.size(); }
  std::span<const Arc> arcs(Index x) const {
    return {arcs_.data() + first_[x], arcs_.data() + first_[x + 1]};
  }

  // Starts again without nodes. There will be `nodes` of them, and at most `arcs` arcs.
  void clear(Index nodes, std::size_t arcs) {
    first_.assign(1, 0);
    arcs_.clear();
    arcs_.reserve(arcs);
    slot_.assign(nodes, 0);
  }

  // Gives the next node an arc. Parallel arcs merge: loads add up, and the least span stays.
  void add_arc(const Arc& arc) {
    std::size_t& slot = slot_[arc.to];
    if (slot <= first_.back()) {
      arcs_.push_back(arc);
      slot = arcs_.size();
      return;
    }
    Arc& merged = arcs_[slot - 1];
    merged.load = merged.load + arc.load;
    const bool shorter = arc.span < merged.span;
    merged.edge = shorter ? arc.edge : merged.edge;
    merged.span = shorter ? arc.span : merged.span;
  }

  void close_node() { first_.push_back(arcs_.size()); }

 private:
  std::vector<std::size_t> first_{0};
  std::vector<Arc> arcs_;
  std::vector<std::size_t> slot_;  // By node: just past the latest arc to it.
};

}  // namespace incflow::detail
