// The resistors of an effective-resistance problem, as they were given.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/support/rollback.hpp"

namespace incflow::resistance {

inline constexpr Vertex kSource = 0;
inline constexpr Vertex kSink = 1;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A weight is 0, infinite, or in this range, where its reciprocal is a normal number too.
inline constexpr double kLeastWeight = 1e-300;
inline constexpr double kGreatestWeight = 1e300;

inline bool is_valid_weight(double weight) {
  return (weight >= kLeastWeight && weight <= kGreatestWeight) || weight == 0 ||
         weight == kInfinity;
}

struct Resistor {
  Vertex tail;
  Vertex head;
  double weight;
  bool is_resistance;  // Otherwise the weight is a conductance.
};

// A new weight for an edge.
struct Change {
  Edge edge;
  double weight;
  bool is_resistance;

  double conductance() const { return is_resistance ? 1 / std::abs(weight) : weight; }
};

struct Circuit {
  Vertex num_vertices = 2;
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;
  std::vector<double> weights;
  std::vector<std::uint8_t> is_resistance;

  // All or nothing.
  void add(const Resistor& resistor) {
    make_room(1, tails, heads, weights, is_resistance);
    num_vertices = std::max({num_vertices, resistor.tail + 1, resistor.head + 1});
    tails.push_back(resistor.tail);
    heads.push_back(resistor.head);
    weights.push_back(std::abs(resistor.weight));  // So that -0 has the reciprocal of 0.
    is_resistance.push_back(resistor.is_resistance ? 1 : 0);
  }

  // Takes back the last add(), before which there were so many vertices.
  void pop(Vertex vertices) {
    num_vertices = vertices;
    tails.pop_back();
    heads.pop_back();
    weights.pop_back();
    is_resistance.pop_back();
  }

  // Returns the change that takes this one back.
  Change apply(const Change& change) {
    const Change undo{change.edge, weights[change.edge], is_resistance[change.edge] != 0};
    weights[change.edge] = std::abs(change.weight);
    is_resistance[change.edge] = change.is_resistance ? 1 : 0;
    return undo;
  }

  Edge num_edges() const { return static_cast<Edge>(tails.size()); }
  Vertex other_end(Edge e, Vertex v) const { return tails[e] == v ? heads[e] : tails[e]; }

  // Each is rounded at most once. An open circuit has conductance 0, and a short has resistance 0.
  double conductance(Edge e) const { return is_resistance[e] != 0 ? 1 / weights[e] : weights[e]; }
  double resistance(Edge e) const { return is_resistance[e] != 0 ? weights[e] : 1 / weights[e]; }
};

// Potentials that dissipate nothing: `low` + 1 in the source's component, and `low` elsewhere.
inline std::vector<double> separating_potentials(const Circuit& circuit, double low) {
  UnionFind<> components(circuit.num_vertices);
  for (Edge e = 0; e < circuit.num_edges(); ++e) {
    if (circuit.conductance(e) > 0) components.unite(circuit.tails[e], circuit.heads[e]);
  }
  std::vector<double> potentials(circuit.num_vertices, low);
  for (Vertex v = 0; v < circuit.num_vertices; ++v) {
    if (components.same(v, kSource)) potentials[v] += 1;
  }
  return potentials;
}

}  // namespace incflow::resistance
