// The default method once an edge has changed. Insertions, rises, falls and removals are all one
// kind of step, in which an edge goes from one conductance to another.
//
// The potentials stay valid through any step, and so does the current unless its edge leaves. Then
// it takes a detour. If there is none, the terminals may have come apart: the upper bound becomes
// infinite, and the next solve finds out. So no structure has to follow connectivity.
//
// The true resistance moves both bounds alike. A step's "excess" is the share by which they drift
// apart, and both witnesses are repaired in ever larger regions for as long as that is worth it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/resistance/budget.hpp"
#include "incflow/resistance/carrying_part.hpp"
#include "incflow/resistance/detour.hpp"
#include "incflow/resistance/global_solve.hpp"
#include "incflow/resistance/live_graph.hpp"
#include "incflow/resistance/potential_repair.hpp"
#include "incflow/resistance/separation.hpp"
#include "incflow/resistance/snapshot.hpp"

namespace incflow::resistance {

// Has the contracts of RepairEngine.
class ChangingEngine {
 public:
  ChangingEngine(std::uint64_t seed, const Circuit& circuit, const Snapshot& saved,
                 Interrupt& interrupt)
      : live_(circuit, saved.slots, interrupt),
        potential_repair_(seed),
        detour_(seed),
        global_solve_(seed) {
    witness_.currents.resize(circuit.tails.size());
    std::ranges::transform(saved.flow, witness_.currents.begin(), saved_current);
    witness_.potentials.resize(circuit.num_vertices);
    std::ranges::transform(saved.potentials, witness_.potentials.begin(), to_potential);
    global_solve_.restore(saved.figures, witness_);
    if (!is_apart()) return;
    std::vector<Vertex> side;
    for (Vertex v = 0; v < circuit.num_vertices; ++v) {
      if (witness_.potentials[v] == kSourcePotential) side.push_back(v);
    }
    separation_.assign(circuit.num_vertices, side);
  }

  const Witness& witness() const { return witness_; }

  // Takes in the circuit's edge `e`, which is new or has a new weight.
  void update(const Circuit& circuit, Edge e, const Goal& goal, Stats& stats) {
    live_.cover(circuit);
    witness_.potentials.resize(circuit.num_vertices, kSinkPotential);
    witness_.currents.resize(circuit.tails.size());
    const Laplacian graph = live_.graph(circuit);
    const double old = graph.conductances[e];
    const double conductance = LiveGraph::conductance_in(circuit, e);
    if (conductance == old) return;
    ++stats.edge_visits;
    live_.unlink(circuit, e, conductance);
    if (is_apart()) {
      witness_.currents[e] = 0;
    } else {
      revise(graph, e, old, goal, stats);
    }
    live_.link(circuit, e);
    if (is_apart() && old == 0 && !separation_.survives(graph, live_.arcs(), e, stats)) {
      witness_.power = kInfinity;
    }
  }

  bool solve(const Circuit& circuit, const Goal& goal, Stats& stats, Interrupt& interrupt) {
    if (!part_.find(live_.graph(circuit), live_.arcs(), stats, interrupt)) {
      ++stats.full_passes;
      separation_.assign(circuit.num_vertices, part_.component());
      witness_.power = 0;
      return true;
    }
    part_.narrow(witness_, part_witness_);
    const bool is_met = global_solve_.run(part_.graph(), goal, part_witness_, stats, interrupt);
    part_.widen(part_witness_, live_.arcs(), live_.vertices(), witness_);
    return is_met;
  }

  std::vector<double> flow(const Circuit& circuit) const {
    std::vector<double> flow(circuit.tails.size());
    if (witness_.energy < kInfinity)
      std::ranges::transform(witness_.currents, flow.begin(), amperes);
    return flow;
  }

  std::vector<double> potentials(const Circuit& circuit) const {
    if (is_apart()) return separating_potentials(circuit, kSinkPotential);
    std::vector<double> potentials = witness_.potentials;
    for (Vertex v = 0; v < circuit.num_vertices; ++v) {
      if (is_loose(v)) potentials[v] = kSinkPotential;
    }
    return potentials;
  }

  Figures figures() const { return global_solve_.figures(witness_, 0); }
  Slots slots() const { return live_.slots(); }

 private:
  // Each scales the work that an excess is worth: for moving the two ends, for a detour, and for a
  // region of potentials. The total time is flat around these values.
  static constexpr double kEndsShare = 2;
  static constexpr double kDetourShare = 2.5;
  static constexpr double kRegionShare = 0.7;

  // Then separation_ is the proof, and the witness's vectors mean nothing.
  bool is_apart() const { return witness_.power == 0; }

  // Its potential means nothing.
  bool is_loose(Vertex v) const { return v > kSink && live_.arcs()[v].empty(); }

  // The edge has its new conductance, and no arcs.
  void revise(const Laplacian& graph, Edge e, double old, const Goal& goal, Stats& stats) {
    const Ear ear{e, e + 1, graph.tails[e], graph.heads[e], 1 / graph.conductances[e]};
    std::vector<double>& x = witness_.potentials;
    const double old_term = old == 0 ? 0 : power_of(old, x[ear.to] - x[ear.from]);
    if (is_loose(ear.from)) x[ear.from] = is_loose(ear.to) ? kSinkPotential : x[ear.to];
    if (is_loose(ear.to)) x[ear.to] = x[ear.from];
    potential_repair_.begin(ear, witness_);
    detour_.begin(graph, e, old, witness_);
    if (witness_.is_ordinary()) {
      Budget budget(goal, witness_, live_.num_edges());
      if (graph.conductances[e] < old && goal.is_reached(witness_.upper())) {
        budget.room = std::min(budget.room, goal.headroom(witness_.lower()));
      }
      if (budget.room < kInfinity) repair(graph, ear, old_term / witness_.power, budget, stats);
    }
    detour_.commit(witness_);
    if (old_term > 0) witness_.power = revised(witness_.power, old_term, 0);
    potential_repair_.commit(graph, live_.arcs(), witness_);
  }

  // `released` is the share of the power that the edge had before.
  void repair(const Laplacian& graph, const Ear& ear, double released, const Budget& budget,
              Stats& stats) {
    const Adjacency& arcs = live_.arcs();
    const auto worth = [&](double share) {
      const double excess =
          (detour_.energy() / witness_.energy - 1) + (potential_repair_.excess() - released);
      return budget.worth(share * excess);
    };
    const bool is_stranded = detour_.energy() == kInfinity;
    if (is_stranded) {
      const auto most = std::min(kGreatestVolume, kFirstVolume + budget.edges);
      detour_.widen(graph, arcs, witness_, 0, static_cast<std::size_t>(most), stats);
      if (detour_.energy() == kInfinity) return;
    }
    const double limit = worth(kEndsShare);
    if (is_stranded || limit >= 2) ++stats.local_repairs;
    if (!(limit >= 2)) return;
    potential_repair_.relax_ends(arcs, witness_, static_cast<std::size_t>(limit), stats);
    bool is_planted = false;
    for (double volume = kFirstVolume;; volume *= kGrowth) {
      if (!(volume <= worth(kDetourShare))) return;
      const auto size = static_cast<std::size_t>(volume);
      detour_.widen(graph, arcs, witness_, size, size, stats);
      if (!(volume <= worth(kRegionShare))) continue;
      if (!std::exchange(is_planted, true)) region_.plant(graph.num_vertices, ear);
      region_.grow(arcs, size, stats);
      for (const std::uint8_t side : {std::uint8_t{0}, std::uint8_t{1}}) {
        if (region_.is_island(arcs, side)) {
          return potential_repair_.level_island(region_, side, witness_);
        }
      }
      potential_repair_.solve_region(arcs, region_, witness_);
    }
  }

  LiveGraph live_;
  Witness witness_;  // By the circuit's numbers. An open edge has no current.
  Separation separation_;
  Region region_;
  PotentialRepair potential_repair_;
  Detour detour_;
  CarryingPart part_;
  Witness part_witness_;
  GlobalSolve global_solve_;
};

}  // namespace incflow::resistance
