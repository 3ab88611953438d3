// Effective resistance as the paper has it: p-norm flow with p = 2 and a unit demand, whose
// threshold, the goal's floor, falls each time that a refinement finds a better flow.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/pnorm/refinement.hpp"
#include "incflow/resistance/circuit.hpp"
#include "incflow/resistance/goal.hpp"
#include "incflow/resistance/snapshot.hpp"

namespace incflow::resistance {

// Has the contracts of RepairEngine.
template <class Residual>
class RefinementEngine {
 public:
  static constexpr bool kTakesDecreases = false;

  explicit RefinementEngine(std::uint64_t seed)
      : seed_(seed), refinement_(unit_demand(), 2, seed) {}

  double lower() const {
    if (is_outdated_) return 0;
    return held_ ? held_->lower : refinement_.lower().rounded_down();
  }
  double upper() const { return held_ ? held_->upper : refinement_.upper().rounded_up(); }

  void insert(const Circuit& circuit, Edge e, const Goal& /*goal*/, Stats& /*stats*/) {
    held_.reset();
    add(refinement_, circuit, e);
  }

  bool is_prepared() const { return true; }
  void prepare(const Circuit& /*circuit*/, Interrupt& /*interrupt*/) {}

  // A higher conductance leaves the flow's bound true.
  void change(const Circuit& /*circuit*/, Edge /*e*/, const Goal& /*goal*/, Stats& /*stats*/) {
    held_.reset();
    is_outdated_ = true;
  }

  bool is_unfinished() const { return is_outdated_; }

  // The loop knows only insertions, so a new one takes over the witnesses, in linear time.
  void finish(const Circuit& circuit, Stats& stats, Interrupt& interrupt) {
    if (!is_outdated_) return;
    Refinement<Residual> renewed(unit_demand(), 2, seed_);
    for (Edge e = 0; e < circuit.num_edges(); ++e) {
      interrupt.poll(8);
      add(renewed, circuit, e);
    }
    if (refinement_.routable()) {
      const std::span<const double> potentials = refinement_.potentials();
      renewed.restore({flow(circuit),
                       forest(),
                       refinement_.upper(),
                       {potentials.begin(), potentials.end()},
                       refinement_.potential_exponent()},
                      interrupt);
    }
    refinement_ = std::move(renewed);
    is_outdated_ = false;
    ++stats.full_passes;
    stats.edge_visits += circuit.num_edges();
  }

  bool solve(const Circuit& /*circuit*/, const Goal& goal, Stats& stats, Interrupt& interrupt) {
    held_.reset();
    refinement_.repair(Wide(goal.floor(upper())), stats, interrupt);
    if (goal.is_met(lower(), upper())) return true;
    const auto done = [&] { return upper() - lower() <= goal.gap(upper(), kGapShare); };
    refinement_.refine(done, stats, interrupt);
    return goal.is_met(lower(), upper());
  }

  std::vector<double> flow(const Circuit& /*circuit*/) const {
    if (held_) return held_->flow;
    return {refinement_.flow().begin(), refinement_.flow().end()};
  }

  std::vector<Edge> forest() const {
    if (held_) return held_->forest;
    return {refinement_.forest().begin(), refinement_.forest().end()};
  }

  std::vector<double> potentials(const Circuit& circuit) const {
    if (held_) return held_->potentials;
    if (!refinement_.routable()) return separating_potentials(circuit, 0);
    std::vector<double> potentials(circuit.num_vertices);
    for (Vertex v = 0; v < circuit.num_vertices; ++v) potentials[v] = -refinement_.potentials()[v];
    return potentials;
  }

  Figures figures() const { return {}; }
  Slots slots() const { return {}; }

  // The loop proves its bounds afresh from the witnesses, and they come out a little different. So
  // the saved proof is shown until the next step.
  void adopt(const Circuit& circuit, const Snapshot& saved, Interrupt& interrupt) {
    std::vector<double> rising = saved.potentials;
    for (double& potential : rising) potential = -potential;
    refinement_.offer_flow(saved.flow);
    interrupt.poll(circuit.num_edges());
    refinement_.offer_potentials(rising, refinement_.upper().exponent());
    held_ = saved;
  }

 private:
  // A refinement may leave this share of the room above the floor used.
  static constexpr double kGapShare = 0.3;

  static std::vector<double> unit_demand() { return {-1.0, 1.0}; }

  static void add(Refinement<Residual>& refinement, const Circuit& circuit, Edge e) {
    const double resistance = circuit.resistance(e);
    const bool is_open = resistance == kInfinity;
    refinement.insert(circuit.tails[e], circuit.heads[e], 0, is_open ? 0 : std::sqrt(resistance),
                      is_open ? kInfinity : 0);
  }

  std::uint64_t seed_;
  Refinement<Residual> refinement_;
  bool is_outdated_ = false;  // Some conductances have risen since the loop got them.
  std::optional<Snapshot> held_;
};

}  // namespace incflow::resistance
