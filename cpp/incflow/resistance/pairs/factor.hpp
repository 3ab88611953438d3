// The preconditioner for many solves on one component. An exact factor takes two iterations where
// an approximate one takes tens, so it is tried first if there are solves enough to pay for that.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/linalg/approximate_cholesky.hpp"
#include "incflow/resistance/pairs/components.hpp"
#include "incflow/support/rollback.hpp"

namespace incflow::resistance {

inline ApproximateCholesky factor_for(const Component& component, std::size_t solves,
                                      Interrupt& interrupt) {
  constexpr std::size_t kLeastSolves = 128;
  constexpr std::size_t kEntriesPerEdge = 20;
  constexpr std::size_t kVisitsPerEdge = 4;  // And solve: about a tenth of its iterations' time.
  const std::size_t edges = component.origins.size();
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;
  std::vector<double> conductances;
  make_room(edges, tails, heads, conductances);
  for_each_polled(component.num_vertices(), interrupt, [&](Vertex v) {
    for (std::int32_t arc = component.starts[v]; arc < component.starts[v + 1]; ++arc) {
      if (component.neighbours[arc] < v) continue;
      tails.push_back(v);
      heads.push_back(component.neighbours[arc]);
      conductances.push_back(component.conductances[arc]);
    }
  });
  const Laplacian graph{component.num_vertices(), tails, heads, conductances};
  const auto visits = static_cast<std::int64_t>(kVisitsPerEdge * edges * solves);
  ApproximateCholesky factor;
  if (solves < kLeastSolves ||
      !factor.factor_exactly(graph, kEntriesPerEdge * edges, visits, interrupt)) {
    Random random;
    factor.factor(graph, random, interrupt);
    factor.shrink();
  }
  return factor;
}

}  // namespace incflow::resistance
