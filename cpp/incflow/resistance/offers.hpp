// Turn a solution on a layout into witnesses on the original graph. Each counts its bound there,
// and replaces its own half of the witness if that is better, so the two can run side by side.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/polled.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/resistance/layout.hpp"
#include "incflow/resistance/witness.hpp"

namespace incflow::resistance {

// What a solve works with. The tree spans the layout, and is rooted at the sink.
struct Scene {
  const Laplacian& original;
  const Layout& layout;
  const SpanningForest& tree;
};

// Potentials on the layout for about a unit current.
struct Solution {
  std::span<const double> conductances;  // As the solver saw them.
  double unit;                           // Of resistance, in those.
  bool has_shorts;                       // Or what is as good.
  std::span<const double> x;
};

class PotentialOffer {
 public:
  // Returns the lower bound that the solution proves, kept or not.
  double make(const Scene& scene, const Solution& solution, Witness& witness,
              Interrupt& interrupt) {
    const Laplacian& graph = scene.original;
    const std::span<const double> x = solution.x;
    const double scale = 1 / (x[kSource] - x.back());
    placed_.resize(x.size());
    for (std::size_t v = 0; v < x.size(); ++v) {
      placed_[v] = to_potential(kSinkPotential + (x[v] - x.back()) * scale);
    }
    placed_[kSource] = kSourcePotential;
    placed_.back() = kSinkPotential;
    if (solution.has_shorts) level_shorts(scene, solution);
    interrupt.poll(graph.num_vertices);
    potentials_.resize(graph.num_vertices);
    scene.layout.lift(placed_, potentials_);
    SumOfSquares power;
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      const double drop = potentials_[graph.tails[e]] - potentials_[graph.heads[e]];
      power.add(power_of(graph.conductances[e], drop));
    });
    if (power.above() < witness.power) {
      witness.potentials.swap(potentials_);
      witness.power = power.above();
    }
    return 1 / power.above();
  }

 private:
  // Gives one potential to vertices joined by what is as good as a short. The tree spans each such
  // cluster; the source's potential is first handed up to its top.
  void level_shorts(const Scene& scene, const Solution& solution) {
    const Laplacian graph = scene.layout.graph();
    const SpanningForest& tree = scene.tree;
    const auto is_short = [&](Edge e) { return solution.conductances[e] >= kAsGoodAsShort / 2; };
    for (Vertex v = kSource; is_short(tree.parent_edge(v));) {
      const Edge up = tree.parent_edge(v);
      v = graph.tails[up] == v ? graph.heads[up] : graph.tails[up];
      placed_[v] = kSourcePotential;
    }
    for (auto branch = tree.branches().rbegin(); branch != tree.branches().rend(); ++branch) {
      if (is_short(branch->edge)) placed_[branch->child] = placed_[branch->parent];
    }
  }

  std::vector<double> placed_;
  std::vector<double> potentials_;
};

// Both calls return the upper bound that their current proves, kept or not.
class CurrentOffer {
 public:
  // The tree's path between the terminals.
  double make(const Scene& scene, Witness& witness, Interrupt& interrupt) {
    const Laplacian graph = scene.layout.graph();
    placed_.assign(graph.tails.size(), 0);
    excess_.assign(graph.num_vertices, 0);
    return complete(scene, witness, interrupt);
  }

  // What the solution drives, with the tree carrying what that fails to conserve.
  double make(const Scene& scene, const Solution& solution, Witness& witness,
              Interrupt& interrupt) {
    const Laplacian graph = scene.layout.graph();
    const std::span<const double> x = solution.x;
    // Below this a drop is rounding, which a heavy edge would turn into a large current.
    const double noise = 0x1p-50 * std::abs(x[kSource] - x.back());
    placed_.resize(graph.tails.size());
    excess_.assign(graph.num_vertices, 0);
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      const double drop = x[graph.tails[e]] - x[graph.heads[e]];
      const double conductance =
          std::min(solution.conductances[e], graph.conductances[e] * solution.unit);
      const Current current = to_current(std::abs(drop) > noise ? conductance * drop : 0);
      placed_[e] = current;
      excess_[graph.tails[e]] -= current;
      excess_[graph.heads[e]] += current;
    });
    return complete(scene, witness, interrupt);
  }

 private:
  double complete(const Scene& scene, Witness& witness, Interrupt& interrupt) {
    const Laplacian graph = scene.layout.graph();
    interrupt.poll(graph.num_vertices);
    excess_[kSource] += to_current(1);
    for (const auto& [child, parent, edge] : scene.tree.branches()) {
      const std::uint64_t amount = excess_[child];
      excess_[parent] += amount;
      const std::uint64_t sign = 2 * static_cast<std::uint64_t>(graph.tails[edge] == child) - 1;
      const auto current = static_cast<Current>(placed_[edge] + sign * amount);
      if (current > kGreatestCurrent || current < -kGreatestCurrent) return kInfinity;
      placed_[edge] = current;
    }
    currents_.resize(scene.original.tails.size());
    SumOfSquares sum;
    for_each_polled(scene.original.num_edges(), interrupt, [&](Edge e) {
      currents_[e] = scene.layout.lifted(placed_, e);
      sum.add(energy_of(scene.original.conductances[e], currents_[e]));
    });
    const double energy = sum.is_zero() ? 0 : sum.above();
    if (energy < witness.energy) {
      witness.currents.swap(currents_);
      witness.energy = energy;
    }
    return energy;
  }

  std::vector<Current> placed_;
  std::vector<std::uint64_t> excess_;  // Sums may wrap on the way. The branches' are checked.
  std::vector<Current> currents_;
};

}  // namespace incflow::resistance
