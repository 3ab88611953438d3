// The connected components of a circuit, one at a time, with shorts contracted and without the
// edges that carry nothing. Each is numbered breadth first, so that neighbours lie near in memory.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/circuit.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::resistance {

// A view of resistors with valid weights, all of one kind.
struct Resistors {
  Vertex num_vertices = 0;
  std::span<const Vertex> tails;
  std::span<const Vertex> heads;
  std::span<const double> weights;
  bool is_resistance = false;

  Edge num_edges() const { return static_cast<Edge>(tails.size()); }
  double conductance(Edge e) const { return Change{e, weights[e], is_resistance}.conductance(); }
};

struct Component {
  // The arcs at vertex v are those from starts[v] to starts[v + 1]; each edge is two of them.
  FlatArray<std::int32_t> starts;
  FlatArray<Vertex> neighbours;
  FlatArray<double> conductances;  // In units that centre their range on 1.
  double unit = 1;                 // Of resistance; a power of two.
  std::int32_t greatest_degree = 0;
  std::vector<Edge> origins;  // Its edges, by the circuit's numbers.

  Vertex num_vertices() const { return static_cast<Vertex>(starts.size()) - 1; }
};

class Components {
 public:
  // Takes near-linear time. The resistors must outlive this.
  Components(const Resistors& resistors, Interrupt& interrupt)
      : resistors_(resistors),
        nodes_(resistors.num_vertices),
        numbers_(resistors.num_vertices, kNone),
        starts_(nodes_.size() + 1) {
    UnionFind<> shorted(nodes_.size());
    for_each_polled(resistors.num_edges(), interrupt, [&](Edge e) {
      if (resistors.conductance(e) == kInfinity) {
        shorted.unite(resistors.tails[e], resistors.heads[e]);
      }
    });
    for_each_polled(resistors.num_vertices, interrupt,
                    [&](Vertex v) { nodes_[v] = shorted.find(v); });
    for_each_end(interrupt, [&](Vertex node, Edge /*e*/) { ++starts_[node]; });
    std::inclusive_scan(starts_.begin(), starts_.end(), starts_.begin());
    edges_.resize(starts_.back());
    for_each_end(interrupt, [&](Vertex node, Edge e) { edges_[--starts_[node]] = e; });
  }

  // The one vertex that stands for all that are shorted to `v`.
  Vertex node(Vertex v) const { return nodes_[v]; }

  // The vertex's number in its component, or kNone until that has been taken.
  Vertex number(Vertex v) const { return numbers_[nodes_[v]]; }

  // The nodes of the last component that was taken, by number.
  const std::vector<Vertex>& members() const { return members_; }

  // The component of `start`, which must not have been taken, in time linear in its size.
  Component take(Vertex start, Interrupt& interrupt) {
    Component component;
    members_.assign(1, nodes_[start]);
    numbers_[nodes_[start]] = 0;
    component.starts.push_back(0);
    for (Vertex v = 0; v < static_cast<Vertex>(members_.size()); ++v) {
      const Vertex node = members_[v];
      const std::int32_t degree = starts_[node + 1] - starts_[node];
      interrupt.poll(degree);
      for (const Edge e : std::span(edges_).subspan(starts_[node], degree)) {
        const Vertex tail = nodes_[resistors_.tails[e]];
        const Vertex other = tail == node ? nodes_[resistors_.heads[e]] : tail;
        if (numbers_[other] == kNone) {
          numbers_[other] = static_cast<Vertex>(members_.size());
          members_.push_back(other);
        }
        component.neighbours.push_back(numbers_[other]);
        component.conductances.push_back(resistors_.conductance(e));
        if (numbers_[other] > v) component.origins.push_back(e);
      }
      component.starts.push_back(component.starts.back() + degree);
      component.greatest_degree = std::max(component.greatest_degree, degree);
    }
    if (component.origins.empty()) return component;
    const auto [least, greatest] = std::ranges::minmax(component.conductances);
    component.unit = std::ldexp(1.0, -(std::ilogb(least) + std::ilogb(greatest)) / 2);
    for (double& conductance : component.conductances) conductance *= component.unit;
    return component;
  }

 private:
  template <class Visit>
  void for_each_end(Interrupt& interrupt, Visit visit) const {
    for_each_polled(resistors_.num_edges(), interrupt, [&](Edge e) {
      const Vertex tail = nodes_[resistors_.tails[e]];
      const Vertex head = nodes_[resistors_.heads[e]];
      if (tail == head || resistors_.conductance(e) == 0) return;
      visit(tail, e);
      visit(head, e);
    });
  }

  Resistors resistors_;
  std::vector<Vertex> nodes_;
  std::vector<Vertex> numbers_;       // By node.
  std::vector<std::int32_t> starts_;  // By node, into edges_.
  std::vector<Edge> edges_;
  std::vector<Vertex> members_;
};

}  // namespace incflow::resistance
