// The graphs of the low-stretch benchmark, the plain trees that it compares with, and their
// stretch.
#pragma once

#include <cmath>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

#include "incflow/graph/union_find.hpp"
#include "incflow/structures/low_stretch/tree_hierarchy.hpp"
#include "incflow/support/random.hpp"

namespace incflow::bench {

struct EdgeList {
  int vertices = 0;
  std::vector<int> tail, head;
  std::vector<double> length;

  void add(int u, int v, double edge_length) {
    tail.push_back(u);
    head.push_back(v);
    length.push_back(edge_length);
  }
  GraphView<> view() const { return {vertices, tail, head, length}; }
};

// Lengths are 2^x for x uniform in [0, spread).
inline EdgeList lattice(int dimensions, int edges, double spread, Random& random) {
  const auto side = static_cast<int>(std::lround(std::pow(edges / dimensions, 1.0 / dimensions)));
  EdgeList graph;
  graph.vertices = static_cast<int>(std::lround(std::pow(side, dimensions)));
  for (int v = 0; v < graph.vertices; ++v) {
    for (int axis = 0, step = 1; axis < dimensions; ++axis, step *= side) {
      if (v / step % side + 1 < side) graph.add(v, v + step, std::exp2(spread * random.uniform()));
    }
  }
  return graph;
}

inline EdgeList expander(int degree, int edges, double spread, Random& random) {
  EdgeList graph;
  graph.vertices = 2 * edges / degree;
  for (int e = 0; e < edges; ++e) {
    const int v = random.below(graph.vertices);
    graph.add(e % graph.vertices, v, std::exp2(spread * random.uniform()));
  }
  return graph;
}

inline EdgeList make_graph(const std::string& family, int edges) {
  Random random(1);
  if (family == "grid") return lattice(2, edges, 0, random);
  if (family == "cube") return lattice(3, edges, 0, random);
  if (family == "rough-grid") return lattice(2, edges, 6, random);
  if (family == "wide-grid") return lattice(2, edges, 900, random);
  if (family == "expander") return expander(8, edges, 0, random);
  if (family == "rough-expander") return expander(8, edges, 6, random);
  throw std::invalid_argument("unknown family " + family);
}

// Of a graph that is a forest, the low-stretch tree is that forest. So any tree can be measured.
inline double mean_stretch(const EdgeList& graph, const std::vector<int>& tree_edges) {
  EdgeList part;
  part.vertices = graph.vertices;
  for (const int e : tree_edges) part.add(graph.tail[e], graph.head[e], graph.length[e]);
  const detail::TreeHierarchy<int, double> paths(LowStretchTree<>(part.view(), 0), part.view());
  double sum = 0;
  for (std::size_t e = 0; e < graph.tail.size(); ++e) {
    const int x = paths.position(graph.tail[e]);
    sum += paths.distance(x, paths.position(graph.head[e])) / graph.length[e];
  }
  return sum / static_cast<double>(graph.tail.size());
}

inline std::vector<int> edges_of(const LowStretchTree<>& tree) {
  std::vector<int> edges;
  for (const int v : tree.order()) {
    if (tree.parent(v) >= 0) edges.push_back(tree.parent_edge(v));
  }
  return edges;
}

// A minimum spanning forest, with equal lengths in random order.
inline std::vector<int> kruskal_tree(const EdgeList& graph) {
  std::vector<int> order(graph.tail.size());
  std::iota(order.begin(), order.end(), 0);
  Random(2).shuffle(order);
  std::ranges::stable_sort(order, {}, [&](int e) { return graph.length[e]; });
  UnionFind<int> sets(graph.vertices);
  std::vector<int> edges;
  for (const int e : order) {
    if (sets.unite(graph.tail[e], graph.head[e])) edges.push_back(e);
  }
  return edges;
}

// From the middle of a square grid, which suits it best.
inline std::vector<int> breadth_first_tree(const EdgeList& graph) {
  std::vector<std::vector<int>> incident(graph.vertices);
  for (int e = 0; e < std::ssize(graph.tail); ++e) {
    incident[graph.tail[e]].push_back(e);
    incident[graph.head[e]].push_back(e);
  }
  const auto side = static_cast<int>(std::sqrt(graph.vertices));
  std::vector<bool> seen(graph.vertices);
  std::vector<int> edges;
  for (int i = 0; i < graph.vertices; ++i) {
    std::vector<int> queue{(side / 2 * (side + 1) + i) % graph.vertices};
    if (seen[queue[0]]) continue;
    seen[queue[0]] = true;
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const int e : incident[queue[next]]) {
        const int v = graph.tail[e] + graph.head[e] - queue[next];
        if (seen[v]) continue;
        seen[v] = true;
        queue.push_back(v);
        edges.push_back(e);
      }
    }
  }
  return edges;
}

}  // namespace incflow::bench
