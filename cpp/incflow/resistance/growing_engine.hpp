// The default method while edges only arrive. An insertion is met by the cheapest of three tiers
// that pays:
//
//   1. The witnesses stay, and the new ear adds its own power. Constant amortised time.
//   2. They are repaired in a region around the ear.
//   3. Once the bounds are too far apart, a loose Laplacian solve renews them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/resistance/backbone.hpp"
#include "incflow/resistance/budget.hpp"
#include "incflow/resistance/current_repair.hpp"
#include "incflow/resistance/global_solve.hpp"
#include "incflow/resistance/potential_repair.hpp"
#include "incflow/resistance/snapshot.hpp"

namespace incflow::resistance {

// Has the contracts of RepairEngine, for insertions.
class GrowingEngine {
 public:
  explicit GrowingEngine(std::uint64_t seed) : potential_repair_(seed), global_solve_(seed) {}

  const Witness& witness() const { return witness_; }

  void insert(const Circuit& circuit, Edge e, const Goal& goal, Stats& stats) {
    backbone_.insert(circuit, e, [&](const Ear& ear) { absorb(ear, goal, stats); });
  }

  bool is_unfinished() const { return backbone_.is_half_hung(); }

  void finish(const Circuit& circuit, Stats& stats, Interrupt& interrupt) {
    while (is_unfinished()) {
      interrupt.poll(Backbone::kStretch);
      backbone_.go_on_hanging(circuit, [&](const Ear& ear) { absorb(ear, Goal{}, stats); });
    }
  }

  bool solve(const Goal& goal, Stats& stats, Interrupt& interrupt) {
    return global_solve_.run(backbone_.graph(), goal, witness_, stats, interrupt);
  }

  std::vector<double> flow(const Circuit& circuit) const {
    std::vector<double> flow(circuit.num_edges());
    for (Edge e = 0; e < backbone_.graph().num_edges(); ++e) {
      const auto [edge, direction] = backbone_.origin(e);
      flow[edge] = amperes(direction * witness_.currents[e]);
    }
    return flow;
  }

  std::vector<double> potentials(const Circuit& circuit) const {
    return backbone_.spread_over_vertices(circuit, witness_.potentials, kSinkPotential);
  }

  Figures figures() const { return global_solve_.figures(witness_, debt_); }

  void adopt(const Circuit& circuit, const Snapshot& saved) {
    for (Edge e = 0; e < backbone_.graph().num_edges(); ++e) {
      const auto [edge, direction] = backbone_.origin(e);
      witness_.currents[e] = direction * saved_current(saved.flow[edge]);
    }
    for (Vertex v = 0; v < circuit.num_vertices; ++v) {
      if (backbone_.id(v) != kNone) {
        witness_.potentials[backbone_.id(v)] = to_potential(saved.potentials[v]);
      }
    }
    global_solve_.restore(saved.figures, witness_);
    debt_ = saved.figures.debt;
  }

 private:
  // Each scales the work that an excess is worth: for moving the two ends, for a region, for a
  // larger region after one that removed this much, and for smoothing. The total time is flat
  // around these values.
  static constexpr double kEndsShare = 4;
  static constexpr double kRegionShare = 0.4;
  static constexpr double kGainShare = 0.8;
  static constexpr double kDebtShare = 0.08;

  void absorb(const Ear& ear, const Goal& goal, Stats& stats) {
    const Laplacian graph = backbone_.graph();
    const double potential = witness_.potentials[ear.from];
    witness_.potentials.resize(graph.num_vertices, potential);
    witness_.currents.resize(ear.end);
    stats.edge_visits += ear.end - ear.first;
    if (witness_.potentials[ear.to] == potential) return;
    potential_repair_.begin(ear, witness_);
    if (!witness_.is_ordinary()) return potential_repair_.commit(graph, arcs_, witness_);
    const Budget budget(goal, witness_, graph.num_edges());
    const double volume = repair(ear, budget, stats);
    potential_repair_.commit(graph, arcs_, witness_);
    if (volume > kFirstVolume) collect_debt(ear, budget, volume, stats);
  }

  // Returns the first volume that was not worth a region.
  double repair(const Ear& ear, const Budget& budget, Stats& stats) {
    const Laplacian graph = backbone_.graph();
    const double limit = budget.worth(kEndsShare * potential_repair_.excess());
    if (!(limit >= 2)) return 0;
    ++stats.local_repairs;
    arcs_.extend(graph, ear.first);
    potential_repair_.relax_ends(arcs_, witness_, static_cast<std::size_t>(limit), stats);
    double gain = 0;
    double volume = kFirstVolume;
    for (;; volume *= kGrowth) {
      const double excess = potential_repair_.excess();
      if (!(volume <= budget.worth(std::max(kRegionShare * excess, kGainShare * gain)))) break;
      if (volume == kFirstVolume) region_.plant(graph.num_vertices, ear);
      region_.grow(arcs_, static_cast<std::size_t>(volume), stats);
      potential_repair_.solve_region(arcs_, region_, witness_);
      gain = std::min(excess - potential_repair_.excess(), potential_repair_.excess());
    }
    if (volume > kFirstVolume) current_repair_.run(graph, arcs_, region_, ear, witness_);
    return volume;
  }

  // What many repairs in one place leave behind adds up, though none is worth a larger region. So
  // now and then larger ones are smoothed, for as long as that pays.
  void collect_debt(const Ear& ear, const Budget& budget, double volume, Stats& stats) {
    debt_ += std::clamp(potential_repair_.excess(), 0.0, budget.room);
    if (!(volume <= budget.worth(kDebtShare * debt_) && witness_.power < kInfinity)) return;
    debt_ = 0;
    const Laplacian graph = backbone_.graph();
    arcs_.extend(graph, ear.end);
    region_.plant(graph.num_vertices, ear);
    double gain = kInfinity;
    while (volume <= budget.worth(kGainShare * gain)) {
      region_.grow(arcs_, static_cast<std::size_t>(volume), stats);
      gain = potential_repair_.smooth(graph, arcs_, region_, witness_);
      volume *= kGrowth;
    }
  }

  Backbone backbone_;
  Witness witness_;
  Adjacency arcs_;   // Of the backbone, brought up to date when a repair needs it.
  double debt_ = 0;  // The excess that regions have left since the last smoothing.
  Region region_;
  PotentialRepair potential_repair_;
  CurrentRepair current_repair_;
  GlobalSolve global_solve_;
};

}  // namespace incflow::resistance
