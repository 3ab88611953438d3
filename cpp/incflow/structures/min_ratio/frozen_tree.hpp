// A forest that does not change, with sums along its paths: skew-binary jump pointers. It prices
// the candidates of a tree chain, several times faster than the link-cut forest would.
// Sums are formed from the path's own edges, so they stay accurate however widely values range.
#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "incflow/support/interrupt.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class FrozenTree {
 public:
  static constexpr Index kNone = -1;

  struct Sums {
    Scalar gradient = 0;
    Scalar length = 0;
  };

  // Roots the forest that the `chosen` edges form. O(n).
  template <class Edge>
  void assign(Index vertices, std::span<const Edge> edges, std::span<const Index> chosen,
              Interrupt interrupt = {}) {
    find_parents(vertices, edges, chosen, interrupt);
    nodes_.resize(vertices);
    for (Index v = 0; v < vertices; ++v) {
      if (parent_edge_[v] == kNone) nodes_[v] = {v, v, 0, 0, {}, {}};
    }
    for (auto v = peeled_.rbegin(); v != peeled_.rend(); ++v) {
      interrupt.poll();
      const Edge& edge = edges[parent_edge_[*v]];
      const bool upward = edge.tail == *v;
      hang(*v, upward ? edge.head : edge.tail,
           {upward ? edge.gradient : -edge.gradient, edge.length});
    }
  }

  Index num_vertices() const { return static_cast<Index>(nodes_.size()); }
  Index parent_edge(Index v) const { return parent_edge_[v]; }

  // Sums from u to v, which must be connected. O(log n).
  Sums path_sums(Index u, Index v) const {
    Sums up;
    Sums down;
    while (nodes_[u].depth > nodes_[v].depth) climb(u, nodes_[u].jump_depth >= nodes_[v].depth, up);
    while (nodes_[v].depth > nodes_[u].depth) {
      climb(v, nodes_[v].jump_depth >= nodes_[u].depth, down);
    }
    while (u != v) {
      const bool far = nodes_[u].jump != nodes_[v].jump;
      climb(u, far, up);
      climb(v, far, down);
    }
    return {up.gradient - down.gradient, up.length + down.length};
  }

  // Sets each vertex's potential to the gradient from its root to it. O(n).
  void potentials(std::span<Scalar> out) const {
    for (std::size_t v = 0; v < nodes_.size(); ++v) out[v] = 0;
    for (auto v = peeled_.rbegin(); v != peeled_.rend(); ++v) {
      out[*v] = out[nodes_[*v].parent] - nodes_[*v].to_parent.gradient;
    }
  }

 private:
  using Unsigned = std::make_unsigned_t<Index>;

  struct Left {
    Unsigned sum = 0;  // May wrap round.
    Index degree = 0;
  };
  struct Node {
    Index parent;
    Index jump;
    Index depth;
    Index jump_depth;
    Sums to_parent;
    Sums to_jump;
  };

  // Peels off leaves. The sum of the edges left at a leaf is its one edge.
  template <class Edge>
  void find_parents(Index vertices, std::span<const Edge> edges, std::span<const Index> chosen,
                    Interrupt& interrupt) {
    parent_edge_.assign(vertices, kNone);
    left_.assign(vertices, Left{});
    for (const Index e : chosen) {
      interrupt.poll();
      for (const Index v : {edges[e].tail, edges[e].head}) {
        left_[v].sum += static_cast<Unsigned>(e);
        ++left_[v].degree;
      }
    }
    peeled_.clear();
    for (Index v = 0; v < vertices; ++v) {
      if (left_[v].degree == 1) peeled_.push_back(v);
    }
    std::size_t kept = 0;
    for (std::size_t next = 0; next < peeled_.size(); ++next) {
      interrupt.poll();
      const Index v = peeled_[next];
      if (left_[v].degree == 0) continue;
      const Edge& edge = edges[parent_edge_[v] = static_cast<Index>(left_[v].sum)];
      const Index parent = edge.tail == v ? edge.head : edge.tail;
      left_[parent].sum -= left_[v].sum;
      if (--left_[parent].degree == 1) peeled_.push_back(parent);
      peeled_[kept++] = v;
    }
    peeled_.resize(kept);
  }

  void hang(Index v, Index parent, Sums step) {
    const Node& above = nodes_[parent];
    const Node& beyond = nodes_[above.jump];
    Node& node = nodes_[v] = {parent, parent, above.depth + 1, above.depth, step, step};
    if (above.depth - above.jump_depth != beyond.depth - beyond.jump_depth) return;
    node.jump = beyond.jump;
    node.jump_depth = beyond.jump_depth;
    node.to_jump.gradient += above.to_jump.gradient + beyond.to_jump.gradient;
    node.to_jump.length += above.to_jump.length + beyond.to_jump.length;
  }

  void climb(Index& v, bool far, Sums& sums) const {
    const Node& node = nodes_[v];
    const Sums& step = far ? node.to_jump : node.to_parent;
    sums.gradient += step.gradient;
    sums.length += step.length;
    v = far ? node.jump : node.parent;
  }

  std::vector<Node> nodes_;
  std::vector<Index> parent_edge_;
  std::vector<Index> peeled_;  // All but the roots, children before their parents.
  std::vector<Left> left_;     // Scratch.
};

}  // namespace incflow::detail
