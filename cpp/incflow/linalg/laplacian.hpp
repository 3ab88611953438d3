// The Laplacian L of a weighted multigraph, as a view of its edges. Potentials x drive the current
// c (x[head] - x[tail]) from tail to head, and (L x)[v] is that current's inflow minus outflow.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "incflow/graph/ids.hpp"

namespace incflow {

// Folds two numbers of vertices or edges into one, from which either gives back the other.
inline std::int32_t exclusive_or(std::int32_t a, std::int32_t b) {
  return static_cast<std::int32_t>(static_cast<std::uint32_t>(a) ^ static_cast<std::uint32_t>(b));
}

struct VertexRange {
  Vertex begin = 0;
  Vertex end = 0;

  bool has(Vertex v) const {
    return static_cast<std::uint32_t>(v - begin) < static_cast<std::uint32_t>(end - begin);
  }
};

// Conductances are finite and not negative. Zeros, loops and parallel edges are allowed.
struct Laplacian {
  Vertex num_vertices = 0;
  std::span<const Vertex> tails;
  std::span<const Vertex> heads;
  std::span<const double> conductances;

  Edge num_edges() const { return static_cast<Edge>(tails.size()); }

  // Whether the edge adds anything to L.
  bool conducts(Edge e) const { return conductances[e] > 0 && tails[e] != heads[e]; }

  // Sets `product` to L x and returns x' L x. It works on differences of x, so that a heavy edge
  // does not drown its light neighbours.
  double multiply(std::span<const double> x, std::span<double> product) const {
    std::ranges::fill(product, 0.0);
    return add_product(x, product, [](Vertex /*v*/) { return true; });
  }

  // The same for some rows alone, and the edges whose tails they are.
  double multiply(std::span<const double> x, std::span<double> product, VertexRange rows) const {
    std::fill(product.begin() + rows.begin, product.begin() + rows.end, 0.0);
    return add_product(x, product, [rows](Vertex v) { return rows.has(v); });
  }

 private:
  template <class IsRow>
  double add_product(std::span<const double> x, std::span<double> product, IsRow is_row) const {
    double energy = 0;
    for (std::size_t e = 0; e < tails.size(); ++e) {
      const Vertex tail = tails[e];
      const Vertex head = heads[e];
      if (!is_row(tail) && !is_row(head)) continue;
      const double rise = x[head] - x[tail];
      const double current = conductances[e] * rise;
      if (is_row(head)) product[head] += current;
      if (!is_row(tail)) continue;
      product[tail] -= current;
      energy += current * rise;
    }
    return energy;
  }
};

}  // namespace incflow
