// A naive model of LowStretchForest, and the check of all its invariants against that model.
#pragma once

#include <algorithm>
#include <vector>

#include "check.hpp"
#include "incflow/structures/low_stretch/low_stretch_audit.hpp"

namespace incflow::tests {

// Knows the forest only from its first state and from the splits that it reports.
template <class Index, class Scalar>
class ForestModel {
  using Forest = LowStretchForest<Index, Scalar>;

 public:
  struct Edge {
    Index tail;
    Index head;
    Scalar length;
    Scalar stretch = 1;
    bool alive = true;
    bool in_forest = false;
  };
  std::vector<Edge> edges;

  ForestModel(const Forest& forest, const GraphView<Index, Scalar>& graph) {
    for (Index e = 0; e < graph.edges(); ++e) {
      edges.push_back({graph.tail[e], graph.head[e], graph.length[e], forest.stretch(e), true,
                       forest.in_forest(e)});
    }
    for (Index v = 0; v < graph.vertices; ++v) {
      component_.push_back(forest.component(v));
      was_root_.push_back(forest.is_root(v));
    }
    components_ = forest.num_components();
  }

  Index& vertex_at(Index end) { return end % 2 == 0 ? edges[end / 2].tail : edges[end / 2].head; }

  void add_vertex() {
    component_.push_back(components_++);
    was_root_.push_back(true);
  }

  void apply(const typename Forest::Split& split) {
    Edge& edge = edges[split.edge];
    CHECK(edge.in_forest && split.new_component == components_++);
    edge.in_forest = false;
    CHECK(2 * std::ssize(split.moved) <= std::ranges::count(component_, split.old_component));
    for (const Index v : split.moved) {
      CHECK(component_[v] == split.old_component);
      component_[v] = split.new_component;
    }
    CHECK(std::minmax(component_[edge.tail], component_[edge.head]) ==
          std::minmax(split.old_component, split.new_component));
  }

  void check(const Forest& forest) {
    CHECK(forest.num_vertices() == std::ssize(component_));
    CHECK(forest.num_edges() == std::ssize(edges) && forest.num_components() == components_);
    CHECK(LowStretchAudit(forest).invariants_hold());
    for (Index v = 0; v < forest.num_vertices(); ++v) {
      CHECK(forest.component(v) == component_[v] && (forest.is_root(v) || !was_root_[v]));
      was_root_[v] = forest.is_root(v);
    }
    for (Index e = 0; e < forest.num_edges(); ++e) {
      const Edge& edge = edges[e];
      CHECK(forest.contains(e) == edge.alive && forest.in_forest(e) == edge.in_forest);
      if (!edge.alive) continue;
      CHECK(forest.tail(e) == edge.tail && forest.head(e) == edge.head);
      CHECK(forest.length(e) == edge.length && forest.stretch(e) == edge.stretch);
    }
  }

 private:
  std::vector<Index> component_;
  std::vector<bool> was_root_;
  Index components_ = 0;
};

// The stretch and congestion of a tree, from walking the path of every edge.
class TreeModel {
 public:
  TreeModel(const LowStretchTree<>& tree, const GraphView<>& graph)
      : tree_(tree), graph_(graph), depth_(graph.vertices), congestion_(graph.edges()) {
    for (const int v : tree.order())
      depth_[v] = tree.parent(v) < 0 ? 0 : depth_[tree.parent(v)] + 1;
    const detail::Multiplicities<double> multiplicity(graph.weight);
    for (int e = 0; e < graph.edges(); ++e) {
      for (const int f : path(graph.tail[e], graph.head[e])) {
        congestion_[f] += multiplicity(e) / graph.length[e];
      }
    }
  }

  std::vector<int> path(int u, int v) const {
    std::vector<int> edges;
    for (; u != v; u = tree_.parent(u)) {
      if (depth_[u] < depth_[v]) std::swap(u, v);
      edges.push_back(tree_.parent_edge(u));
    }
    return edges;
  }

  // Each cut is a least congested edge between the two roots that it parts. So the routes are in
  // all at most twice as long as the paths of the tree.
  void check_cuts(const LowStretchForest<>& forest) const {
    const LowStretchAudit audit(forest);
    const detail::Multiplicities<double> multiplicity(graph_.weight);
    double tree_total = 0;
    double forest_total = 0;
    for (int e = 0; e < graph_.edges(); ++e) {
      tree_total += congestion_[e] * graph_.length[e];
      forest_total += multiplicity(e) * static_cast<double>(audit.stretch(e) - 1);
      if (congestion_[e] == 0 || forest.in_forest(e)) continue;
      for (const int f : path(forest.root(graph_.tail[e]), forest.root(graph_.head[e]))) {
        CHECK(congestion_[e] <= congestion_[f] * (1 + 1e-12));
      }
    }
    CHECK(forest_total <= 2 * tree_total * (1 + 1e-12));
  }

 private:
  LowStretchTree<> tree_;
  GraphView<> graph_;
  std::vector<int> depth_;
  std::vector<double> congestion_;
};

}  // namespace incflow::tests
