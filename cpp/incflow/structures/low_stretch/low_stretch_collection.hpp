// Several low-stretch forests of one graph, such that every single edge has a small mean stretch.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "incflow/structures/low_stretch/low_stretch_forest.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow {

// Builds `count` forests in turn, by multiplicative weights: each favours the edges that those
// before it stretched most. The graph's own weights, if any, are the first ones.
template <class Index, class Scalar>
std::vector<LowStretchForest<Index, Scalar>> low_stretch_forests(GraphView<Index, Scalar> graph,
                                                                 std::type_identity_t<Scalar> k,
                                                                 int count, std::uint64_t seed,
                                                                 Interrupt interrupt = {}) {
  // An edge of a forest's greatest stretch gains the factor e^kRate.
  constexpr Scalar kRate = 4;
  const detail::Multiplicities<Scalar> multiplicity(graph.weight);
  std::vector<Scalar> weight(graph.edges());
  for (Index e = 0; e < graph.edges(); ++e) weight[e] = multiplicity(e);
  std::vector<LowStretchForest<Index, Scalar>> forests;
  Random random(seed);
  for (int built = 1; built <= count; ++built) {
    const auto& forest = forests.emplace_back(graph, k, random.next(), interrupt);
    if (built == count) break;
    interrupt.poll(std::int64_t{1} + graph.edges() + graph.vertices);
    Scalar width = 1;
    Scalar heaviest = 0;
    for (Index e = 0; e < graph.edges(); ++e) {
      width = std::max(width, forest.stretch(e));
      heaviest = std::max(heaviest, weight[e]);
    }
    for (Index e = 0; e < graph.edges(); ++e) {
      weight[e] *= std::exp(kRate * (forest.stretch(e) / width)) / heaviest;
    }
    graph.weight = weight;
  }
  return forests;
}

}  // namespace incflow
