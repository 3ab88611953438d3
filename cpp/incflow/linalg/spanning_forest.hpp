// A spanning forest of the conducting edges that is heaviest to within a factor 2, built in
// near-linear time. Routing along it turns a nearly feasible flow into a feasible one.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"

namespace incflow {

class SpanningForest {
 public:
  struct Branch {
    Vertex child;
    Vertex parent;
    Edge edge;
  };

  // `root`, if given, is the root of its tree.
  void build(const Laplacian& graph, Vertex root = kNone) {
    Interrupt never;
    build(graph, root, never);
  }

  // After an interrupt the forest must be built again.
  void build(const Laplacian& graph, Vertex root, Interrupt& interrupt) {
    interrupt.poll(graph.num_edges());
    sort_by_exponent(graph);
    interrupt.poll(graph.num_edges());
    UnionFind<> trees(graph.num_vertices);
    nodes_.assign(graph.num_vertices, Node{});
    edges_.clear();
    for_each_polled(sorted_.size(), interrupt, [&](std::size_t i) {
      const Candidate& candidate = sorted_[i];
      if (!trees.unite(candidate.tail, candidate.head)) return;
      edges_.push_back(candidate.edge);
      nodes_[candidate.tail].toggle(candidate.head, candidate.edge, 1);
      nodes_[candidate.head].toggle(candidate.tail, candidate.edge, 1);
    });
    peel(root, interrupt);
  }

  const std::vector<Edge>& edges() const { return edges_; }

  // Each branch comes after all those below it.
  const std::vector<Branch>& branches() const { return branches_; }

  // Every vertex, parents first.
  const std::vector<Vertex>& order() const { return order_; }

  // kNone at a root.
  Edge parent_edge(Vertex v) const { return nodes_[v].degree == 1 ? nodes_[v].edges : kNone; }

  // Adds to `flow` what carries each vertex's `excess` (inflow - outflow - demand) to its root.
  // Only the roots keep an excess.
  void route(const Laplacian& graph, std::span<double> excess, std::span<double> flow) const {
    for (const Branch& branch : branches_) {
      const double amount = excess[branch.child];
      flow[branch.edge] += graph.tails[branch.edge] == branch.child ? amount : -amount;
      excess[branch.parent] += amount;
      excess[branch.child] = 0;
    }
  }

 private:
  struct Candidate {
    Vertex tail;
    Vertex head;
    Edge edge;
  };

  // Exclusive ors over the tree edges left at a vertex, so a leaf names its only one.
  struct Node {
    Vertex neighbours = 0;
    Edge edges = 0;
    std::int32_t degree = 0;

    void toggle(Vertex neighbour, Edge edge, std::int32_t change) {
      neighbours = exclusive_or(neighbours, neighbour);
      edges = exclusive_or(edges, edge);
      degree += change;
    }
  };

  static std::int32_t exponent(double weight) {
    return static_cast<std::int32_t>(std::bit_cast<std::uint64_t>(weight) >> 52U);
  }

  // Heaviest first, and otherwise in order.
  void sort_by_exponent(const Laplacian& graph) {
    starts_.assign(2048, 0);
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      if (graph.conducts(e)) ++starts_[exponent(graph.conductances[e])];
    }
    Edge total = 0;
    for (auto start = starts_.rbegin(); start != starts_.rend(); ++start) {
      total += *start;
      *start = total - *start;
    }
    sorted_.resize(total);
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      if (!graph.conducts(e)) continue;
      sorted_[starts_[exponent(graph.conductances[e])]++] = {graph.tails[e], graph.heads[e], e};
    }
  }

  // Removes leaves round by round, so an unnamed root lies at its tree's centre.
  void peel(Vertex root, Interrupt& interrupt) {
    if (root != kNone) nodes_[root].degree += 2;
    order_.resize(nodes_.size() + 1);
    std::size_t count = 0;
    for (Vertex v = 0; v < static_cast<Vertex>(nodes_.size()); ++v) {
      order_[count] = v;
      count += nodes_[v].degree <= 1 ? 1 : 0;
    }
    branches_.clear();
    for (std::size_t next = 0; next < count; ++next) {
      if (next % kPolledStretch == kPolledStretch - 1) interrupt.poll(kPolledStretch);
      const Vertex leaf = order_[next];
      const auto [parent, edge, degree] = nodes_[leaf];
      if (degree == 0) continue;
      branches_.push_back({leaf, parent, edge});
      nodes_[parent].toggle(leaf, edge, -1);
      order_[count] = parent;
      count += nodes_[parent].degree == 1 ? 1 : 0;
    }
    order_.resize(count);
    if (root != kNone) order_.push_back(root);
    std::ranges::reverse(order_);
  }

  std::vector<Edge> edges_;
  std::vector<Branch> branches_;
  std::vector<Vertex> order_;

  std::vector<Edge> starts_;
  std::vector<Candidate> sorted_;
  std::vector<Node> nodes_;
};

}  // namespace incflow
