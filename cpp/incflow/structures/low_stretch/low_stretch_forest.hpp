// A rooted subforest F of a low-stretch tree T that only loses edges as the graph changes, after
// Chen, Kyng, Liu, Peng, Probst Gutenberg and Sachdeva.
//
// The route of an edge is the F-path between its ends if there is one, and otherwise the two paths
// from its ends to their roots. Its stretch is 1 + (length of the route) / (its own length).
// stretch(e) bounds that, up to rounding, from the start and whatever happens to other edges.
//
// With shrink factor k, F starts with about m / k components. An update makes the ends of its edge
// roots. That cuts O(log k) edges of F and takes O(k) time, besides renaming the smaller side of
// each cut, which happens to a vertex O(log n) times in all. Queries take O(1). Building takes
// O(m log k + n log n) beyond the tree. Preconditions are asserted.
#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/structures/low_stretch/cut_plan.hpp"
#include "incflow/structures/low_stretch/low_stretch_tree.hpp"

namespace incflow {

template <std::signed_integral Index = int, std::floating_point Scalar = double>
class LowStretchForest {
 public:
  using Graph = GraphView<Index, Scalar>;
  using Tree = LowStretchTree<Index, Scalar>;
  static constexpr Index kNone = -1;

  // Updates pass each cut to their `on_split`, as soon as the queries reflect it.
  struct Split {
    Index edge;
    Index old_component;
    Index new_component;
    std::span<const Index> moved;  // The side with fewer vertices. Valid during the call.
  };

  LowStretchForest() = default;

  LowStretchForest(const Graph& graph, Scalar k, std::uint64_t seed, Interrupt interrupt = {}) {
    assign(graph, k, seed, interrupt);
  }

  // Starts afresh, with k >= 1. Edges whose overestimate would pass 2 k times the mean start with
  // both ends as roots. After an exception, the forest must be assigned again.
  void assign(const Graph& graph, Scalar k, std::uint64_t seed, Interrupt interrupt = {}) {
    assert(k >= 1);
    tree_ = Tree(graph, seed, interrupt);
    edges_.clear();
    components_.clear();
    const auto roots = static_cast<Index>(static_cast<double>(graph.edges()) / k);
    const detail::CutPlan<Index, Scalar> plan(tree_, graph, roots, interrupt);
    adopt_vertices(plan, interrupt);
    adopt_edges(plan, graph, interrupt);
    cap_stretches(k);
  }

  const Tree& tree() const { return tree_; }
  Index num_vertices() const { return tree_.num_vertices(); }
  Index num_edges() const { return static_cast<Index>(edges_.size()); }  // Removed ones count.
  Index num_components() const { return static_cast<Index>(components_.size()); }

  // Whether the edge exists and has not been removed. Any number may be asked about.
  bool contains(Index e) const { return 0 <= e && e < num_edges() && edges_[e].alive; }
  bool in_forest(Index e) const { return edges_[e].in_forest; }
  Index tail(Index e) const { return edges_[e].tail; }
  Index head(Index e) const { return edges_[e].head; }
  Scalar length(Index e) const { return edges_[e].length; }
  Scalar stretch(Index e) const { return edges_[e].stretch; }

  // Components are numbered from 0, in the order in which they arise.
  Index component(Index v) const { return component_[v]; }
  Index component_root(Index c) const { return components_[c].root; }
  Index root(Index v) const { return component_root(component(v)); }
  bool is_root(Index v) const { return root(v) == v; }

  // Bounds the distance in F from v to its root, now and later.
  Scalar reach(Index v) const { return vertices_[v].reach; }

  // Adds a vertex that is a component of its own.
  Index add_vertex() {
    const Index v = tree_.add_vertex();
    vertices_.push_back({.next = v, .previous = v});
    component_.push_back(num_components());
    components_.push_back({v, 1});
    return v;
  }

  // Makes v a root, and before it the O(log k) vertices that must be roots if v is.
  template <class OnSplit>
  void add_root(Index v, OnSplit&& on_split) {
    while (!is_root(v)) {
      Index highest = v;
      while (!is_root(vertices_[highest].guard)) highest = vertices_[highest].guard;
      on_split(split_off(highest));
    }
  }

  // Adds an edge, after the splits, with stretch 1. Returns its number, the next unused one.
  template <class OnSplit>
  Index insert(Index tail, Index head, Scalar length, OnSplit&& on_split) {
    assert(length > 0);
    add_root(tail, on_split);
    add_root(head, on_split);
    edges_.push_back({tail, head, length});
    return num_edges() - 1;
  }

  // Removes an edge, before the splits. If it was in the forest, one of them cuts it.
  template <class OnSplit>
  void remove(Index e, OnSplit&& on_split) {
    assert(contains(e));
    edges_[e].alive = false;
    root_ends(e, on_split);
  }

  // Like a removal and an insertion, but the edge keeps its number.
  template <class OnSplit>
  void increase_length(Index e, Scalar length, OnSplit&& on_split) {
    assert(contains(e) && length >= edges_[e].length);
    root_ends(e, on_split);
    edges_[e].length = length;
  }

  // Moves some edge ends from v to a new vertex, after the splits, and returns that vertex. End 2e
  // is the tail of edge e, and 2e + 1 its head. Both vertices become roots, and a forest edge that
  // moves is cut first. Overestimates stay as they are, and tree() keeps the old ends.
  template <class OnSplit>
  Index split_vertex(Index v, std::span<const Index> ends, OnSplit&& on_split) {
    add_root(v, on_split);
    for (const Index end : ends) {
      if (in_forest(end / 2)) add_root(end % 2 == 0 ? head(end / 2) : tail(end / 2), on_split);
    }
    const Index twin = add_vertex();
    for (const Index end : ends) {
      Index& vertex = end % 2 == 0 ? edges_[end / 2].tail : edges_[end / 2].head;
      assert(vertex == v);
      vertex = twin;
    }
    return twin;
  }

 private:
  friend class LowStretchRecord<Index, Scalar>;

  struct EdgeState {
    Index tail;
    Index head;
    Scalar length;
    Scalar stretch = 1;
    bool alive = true;
    bool in_forest = false;
  };
  struct VertexState {
    Index next;  // Each component is a ring.
    Index previous;
    Index guard = kNone;  // Must be a root before this vertex can be.
    Index begin = 0;      // On becoming a root it takes preorder_[begin, end), by cutting `cut`.
    Index end = 0;
    Index cut = kNone;
    Scalar reach = 0;
  };
  struct Component {
    Index root;
    Index size;
  };

  void adopt_vertices(const detail::CutPlan<Index, Scalar>& plan, Interrupt& interrupt) {
    const auto& regions = plan.regions();
    vertices_.resize(num_vertices());
    component_.resize(num_vertices());
    preorder_.resize(num_vertices());
    for (Index x = 0; x < num_vertices(); ++x) {
      const Index v = preorder_[x] = regions.vertex(x);
      if (!plan.is_root(x)) continue;
      vertices_[v] = {.next = v, .previous = v};
      component_[v] = num_components();
      components_.push_back({v, 1});
    }
    for (Index x = 0; x < num_vertices(); ++x) {
      if (plan.is_root(x)) continue;
      interrupt.poll();
      const auto& claim = plan.claim(x);
      VertexState& state = vertices_[preorder_[x]];
      state.guard = preorder_[regions[x].parent];
      state.begin = claim.begin;
      state.end = claim.end;
      state.cut = tree_.parent_edge(preorder_[claim.new_cut()]);
      state.reach = plan.reach(x);
      const Index c = component_[preorder_[x]] = component_[preorder_[plan.first_root(x)]];
      ++components_[c].size;
      join_ring(preorder_[x], components_[c].root);
    }
  }

  void adopt_edges(const detail::CutPlan<Index, Scalar>& plan, const Graph& graph,
                   Interrupt& interrupt) {
    edges_.reserve(graph.edges());
    for (Index e = 0; e < graph.edges(); ++e) {
      interrupt.poll();
      const Scalar route = plan.worst_route(plan.regions().position(graph.tail[e]),
                                            plan.regions().position(graph.head[e]));
      edges_.push_back(
          {graph.tail[e], graph.head[e], graph.length[e], 1 + route / graph.length[e]});
    }
    for (Index v = 0; v < num_vertices(); ++v) {
      const Index parent = tree_.parent(v);
      if (parent == kNone || component(parent) != component(v)) continue;
      edges_[tree_.parent_edge(v)].in_forest = true;
    }
  }

  // Fewer than m / 2k edges pass the cap, apart from those whose route overflows.
  void cap_stretches(Scalar k) {
    double mean = 0;
    const double share = 1 / std::max(1.0, static_cast<double>(num_edges()));
    for (const EdgeState& edge : edges_) {
      if (std::isfinite(edge.stretch)) mean += edge.stretch * share;
    }
    for (Index e = 0; e < num_edges(); ++e) {
      if (std::isfinite(stretch(e)) && stretch(e) <= 2 * mean * k) continue;
      root_ends(e, [](const Split&) {});
    }
  }

  template <class OnSplit>
  void root_ends(Index e, OnSplit&& on_split) {
    add_root(tail(e), on_split);
    add_root(head(e), on_split);
    edges_[e].stretch = 1;
  }

  void join_ring(Index v, Index member) {
    const Index next = vertices_[member].next;
    vertices_[v].next = next;
    vertices_[v].previous = member;
    vertices_[member].next = vertices_[next].previous = v;
  }

  void leave_ring(Index v) {
    vertices_[vertices_[v].previous].next = vertices_[v].next;
    vertices_[vertices_[v].next].previous = vertices_[v].previous;
  }

  // Makes v, whose guard is a root, a root.
  Split split_off(Index v) {
    const VertexState& state = vertices_[v];
    std::span<const Index> moved(preorder_.begin() + state.begin, preorder_.begin() + state.end);
    leave_ring(v);
    vertices_[v].next = vertices_[v].previous = v;
    for (const Index u : moved) {
      if (u == v) continue;
      leave_ring(u);
      join_ring(u, v);
    }
    const Index old_component = component(v);
    Component& kept = components_[old_component];
    Component parted{v, static_cast<Index>(moved.size())};
    kept.size -= parted.size;
    if (kept.size < parted.size) {
      std::swap(kept, parted);
      scratch_.assign(1, parted.root);
      while (std::ssize(scratch_) < parted.size)
        scratch_.push_back(vertices_[scratch_.back()].next);
      moved = scratch_;
    }
    for (const Index u : moved) component_[u] = num_components();
    components_.push_back(parted);
    edges_[state.cut].in_forest = false;
    return {state.cut, old_component, num_components() - 1, moved};
  }

  Tree tree_;
  std::vector<EdgeState> edges_;
  std::vector<VertexState> vertices_;
  std::vector<Index> component_;
  std::vector<Component> components_;
  std::vector<Index> preorder_;  // Of the vertices that were there at the start.
  std::vector<Index> scratch_;
};

}  // namespace incflow
