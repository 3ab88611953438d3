// Renews both witnesses by a warm-started Laplacian solve that goes only as far as the goal needs.
// The potentials' current is made feasible along a heavy spanning tree.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/resistance/goal.hpp"
#include "incflow/resistance/layout.hpp"
#include "incflow/resistance/witness.hpp"

namespace incflow::resistance {

class GlobalSolve {
 public:
  explicit GlobalSolve(std::uint64_t seed) : seed_(seed) {}

  // All that one solve learns for the next.
  double stretch() const { return stretch_; }
  void set_stretch(double stretch) { stretch_ = stretch; }

  // Returns whether the goal is met. The terminals must be connected. Neither bound gets worse.
  bool run(const Laplacian& backbone, const Goal& goal, Witness& witness, Stats& stats,
           Interrupt& interrupt) {
    ++stats.full_passes;
    stats.edge_visits += 2 * static_cast<std::int64_t>(backbone.num_edges());
    layout_.assign(backbone, witness.potentials, interrupt);
    const Laplacian graph = layout_.graph();
    solver_.reseed(seed_ ^ Random(graph.num_edges()).next());
    tree_.build(graph, kSink, interrupt);
    if (!(witness.upper() < 16 * witness.lower())) offer_tree_path(graph, witness, interrupt);
    if (witness.upper() == 0) return true;
    for (int failures = 0; failures < kPatience && witness.upper() < kInfinity;) {
      const double gap = witness.upper() - witness.lower();
      attempt(graph, goal, /*warm=*/failures % 2 == 0, witness, stats, interrupt);
      if (goal.is_met(witness.lower(), witness.upper())) return true;
      if (!(witness.upper() - witness.lower() < gap / 2)) ++failures;
    }
    return false;
  }

 private:
  static constexpr int kPatience = 4;  // Attempts that may fail to halve the gap.
  static constexpr double kGreatestStretch = 1e12;
  static constexpr double kAim = 0.8;  // Aims below the wanted gap, as the stretch is a guess.

  // A solve may leave this share of the room above the floor used. Less costs iterations, and more
  // brings the next solve sooner.
  static constexpr double kGapShare = 0.2;

  // One factorisation, and iterations until the gap is small or no longer follows their error.
  void attempt(const Laplacian& graph, const Goal& goal, bool warm, Witness& witness, Stats& stats,
               Interrupt& interrupt) {
    const double unit = witness.upper();
    const Laplacian system = start(graph, witness, warm);
    solver_.factor(system, stats, interrupt);
    double last_gap = kInfinity;
    for (bool first = true;; first = false) {
      const double wanted = goal.gap(witness.upper(), kGapShare) / unit;
      SolveOptions options{.tolerance = 0, .absolute_error = kAim * wanted / stretch_};
      options.absolute_error = std::min(options.absolute_error, first ? 0.01 : error_ / 2);
      const SolveReport report = first
                                     ? solver_.solve(system, demand_, x_, options, stats, interrupt)
                                     : solver_.resume(system, x_, options, stats, interrupt);
      error_ = report.error;
      stats.edge_visits += 2 * static_cast<std::int64_t>(graph.num_edges());
      offer_solution(graph, system, unit, witness, interrupt);
      const double gap = (witness.upper() - witness.lower()) / unit;
      if (witness.upper() - witness.lower() <= goal.gap(witness.upper(), kGapShare)) return;
      if (!report.converged || (!first && report.iterations == 0)) return;
      if (!(gap < last_gap) && stretch_ == kGreatestStretch) return;
      last_gap = gap;
    }
  }

  // The system for a unit current, in units that make the upper bound 1.
  Laplacian start(const Laplacian& graph, const Witness& witness, bool warm) {
    conductances_.resize(graph.tails.size());
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      conductances_[e] = tempered(graph.conductances[e], witness.upper());
    }
    demand_.assign(graph.num_vertices, 0);
    demand_[kSource] = 1;
    demand_[kSink] = -1;
    const double voltage = warm ? witness.lower() / witness.upper() : 0;
    x_.resize(graph.num_vertices);
    for (Vertex v = 0; v < graph.num_vertices; ++v) {
      x_[layout_.vertex_places()[v]] = voltage * (witness.potentials[v] - kSinkPotential);
    }
    return {graph.num_vertices, graph.tails, graph.heads, conductances_};
  }

  void offer_solution(const Laplacian& graph, const Laplacian& system, double unit,
                      Witness& witness, Interrupt& interrupt) {
    interrupt.poll(graph.num_edges());
    const double lower = offer_potentials(graph, system, witness);
    interrupt.poll(graph.num_edges());
    // Below this a drop is rounding, which a heavy edge would turn into a large current.
    const double noise = 0x1p-50 * std::abs(x_[kSource] - x_[kSink]);
    currents_.resize(graph.tails.size());
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      const double drop = x_[graph.tails[e]] - x_[graph.heads[e]];
      const double conductance = std::min(conductances_[e], graph.conductances[e] * unit);
      currents_[e] = to_current(std::abs(drop) > noise ? conductance * drop : 0);
    }
    const double upper = offer_currents(graph, witness, interrupt);
    const double stretch = (upper - lower) / unit / error_;
    if (stretch >= 0) stretch_ = std::clamp(stretch, 1.0, kGreatestStretch);
  }

  // Returns the bound that the solution's potentials prove, kept or not.
  double offer_potentials(const Laplacian& graph, const Laplacian& system, Witness& witness) {
    const double scale = 1 / (x_[kSource] - x_[kSink]);
    potentials_.resize(x_.size());
    for (std::size_t v = 0; v < x_.size(); ++v) {
      potentials_[v] = to_potential(kSinkPotential + (x_[v] - x_[kSink]) * scale);
    }
    potentials_[kSource] = kSourcePotential;
    potentials_[kSink] = kSinkPotential;
    level_shorts(system);
    SumOfSquares power;
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      const double drop = potentials_[graph.tails[e]] - potentials_[graph.heads[e]];
      power.add(power_of(graph.conductances[e], drop));
    }
    if (power.above() < witness.power) {
      gather(layout_.vertex_places(), potentials_, witness.potentials);
      witness.power = power.above();
    }
    return 1 / power.above();
  }

  // Gives one potential to vertices joined by what is as good as a short. The tree spans each such
  // cluster, and is rooted at the sink; the source's potential is first handed up to its top.
  void level_shorts(const Laplacian& system) {
    const auto is_short = [&](Edge e) { return conductances_[e] >= kAsGoodAsShort / 2; };
    if (std::ranges::max(conductances_) < kAsGoodAsShort) return;
    for (Vertex v = kSource; is_short(tree_.parent_edge(v));) {
      const Edge up = tree_.parent_edge(v);
      v = system.tails[up] == v ? system.heads[up] : system.tails[up];
      potentials_[v] = kSourcePotential;
    }
    for (auto branch = tree_.branches().rbegin(); branch != tree_.branches().rend(); ++branch) {
      if (is_short(branch->edge)) potentials_[branch->child] = potentials_[branch->parent];
    }
  }

  void offer_tree_path(const Laplacian& graph, Witness& witness, Interrupt& interrupt) {
    currents_.assign(graph.tails.size(), 0);
    offer_currents(graph, witness, interrupt);
  }

  // Completes currents_ to a unit current along the tree, and returns its energy, kept or not.
  double offer_currents(const Laplacian& graph, Witness& witness, Interrupt& interrupt) {
    interrupt.poll(graph.num_edges());
    // Unsigned, so that sums may wrap on the way. The branches' currents are checked.
    excess_.assign(graph.num_vertices, 0);
    excess_[kSource] = to_current(1);
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      excess_[graph.tails[e]] -= currents_[e];
      excess_[graph.heads[e]] += currents_[e];
    }
    interrupt.poll(graph.num_edges());
    for (const auto& [child, parent, edge] : tree_.branches()) {
      const std::uint64_t amount = excess_[child];
      excess_[parent] += amount;
      const auto current =
          static_cast<Current>(currents_[edge] + (graph.tails[edge] == child ? amount : -amount));
      if (current > kGreatestCurrent || current < -kGreatestCurrent) return kInfinity;
      currents_[edge] = current;
    }
    interrupt.poll(graph.num_edges());
    SumOfSquares sum;
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      sum.add(energy_of(graph.conductances[e], currents_[e]));
    }
    const double energy = sum.is_zero() ? 0 : sum.above();
    if (energy < witness.energy) {
      gather(layout_.edge_places(), currents_, witness.currents);
      witness.energy = energy;
    }
    return energy;
  }

  std::uint64_t seed_;
  Layout layout_;
  LaplacianSolver solver_;
  SpanningForest tree_;
  double stretch_ = 1;  // The gap between the bounds over the solver's error, as last seen.
  double error_ = 0;

  std::vector<double> conductances_;
  std::vector<double> demand_;
  std::vector<double> x_;
  std::vector<double> potentials_;
  std::vector<Current> currents_;
  std::vector<std::uint64_t> excess_;
};

}  // namespace incflow::resistance
