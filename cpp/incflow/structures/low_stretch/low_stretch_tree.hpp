// A spanning tree of each component of a multigraph in which the path between the ends of an edge
// is, on average, not much longer than the edge. cluster_rounds.hpp chooses its edges.
#pragma once

#include <concepts>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/structures/low_stretch/cluster_rounds.hpp"
#include "incflow/structures/low_stretch/graph_view.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

template <class Index, class Scalar>
class LowStretchRecord;

template <std::signed_integral Index = int, std::floating_point Scalar = double>
class LowStretchTree {
 public:
  static constexpr Index kNone = -1;

  LowStretchTree() = default;

  // The same graph and seed give the same tree.
  LowStretchTree(const GraphView<Index, Scalar>& graph, std::uint64_t seed,
                 Interrupt interrupt = {})
      : links_(graph.vertices, Link{0, 0}), order_(graph.vertices) {
    // Leaves are peeled off. A link is the xor of all that is left at its vertex.
    std::vector<Index> degree(graph.vertices);
    const auto toggle = [&](Index v, Link link, Index change) {
      links_[v].parent = exclusive_or(links_[v].parent, link.parent);
      links_[v].edge = exclusive_or(links_[v].edge, link.edge);
      degree[v] += change;
      interrupt.poll();
    };
    for (const Index e :
         detail::ClusterRounds(detail::ClusterGraph<Index>(graph, interrupt), seed, interrupt)
             .run()) {
      toggle(graph.tail[e], {graph.head[e], e}, 1);
      toggle(graph.head[e], {graph.tail[e], e}, 1);
    }
    auto slot = order_.rbegin();
    for (Index first = 0; first < graph.vertices; ++first) {
      for (Index v = first; v <= first && degree[v] == 1; v = links_[v].parent) {
        degree[v] = kNone;
        toggle(links_[v].parent, {v, links_[v].edge}, -1);
        *slot++ = v;
      }
    }
    for (Index v = 0; v < graph.vertices; ++v) {
      if (degree[v] == kNone) continue;
      links_[v] = Link{};
      *slot++ = v;
    }
  }

  Index num_vertices() const { return static_cast<Index>(links_.size()); }

  // Both are kNone at a root.
  Index parent(Index v) const { return links_[v].parent; }
  Index parent_edge(Index v) const { return links_[v].edge; }

  // All vertices, parents before their children.
  std::span<const Index> order() const { return order_; }

  // Adds an isolated vertex.
  Index add_vertex() {
    order_.push_back(num_vertices());
    links_.emplace_back();
    return order_.back();
  }

 private:
  friend class LowStretchRecord<Index, Scalar>;

  struct Link {
    Index parent = kNone;
    Index edge = kNone;
  };

  static Index exclusive_or(Index a, Index b) {
    return static_cast<Index>(static_cast<std::uint64_t>(a) ^ static_cast<std::uint64_t>(b));
  }

  std::vector<Link> links_;
  std::vector<Index> order_;
};

}  // namespace incflow
