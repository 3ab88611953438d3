// The default method. It starts as a GrowingEngine, which is leaner, and hands its witnesses to a
// ChangingEngine before the first change.
//
// An engine whose call ran out of memory may only be destroyed. An interrupt leaves it usable.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "incflow/resistance/changing_engine.hpp"
#include "incflow/resistance/growing_engine.hpp"
#include "incflow/resistance/snapshot.hpp"

namespace incflow::resistance {

class RepairEngine {
 public:
  static constexpr bool kTakesDecreases = true;

  explicit RepairEngine(std::uint64_t seed) : seed_(seed), growing_(seed) {}

  double lower() const { return witness().lower(); }
  double upper() const { return witness().upper(); }

  // Takes in the circuit's edge `e`, the next in order. The bounds stay true. Requires that
  // nothing is unfinished.
  void insert(const Circuit& circuit, Edge e, const Goal& goal, Stats& stats) {
    changing_ ? changing_->update(circuit, e, goal, stats)
              : growing_.insert(circuit, e, goal, stats);
  }

  // Whether change() may be called. prepare() sees to that, in linear time.
  bool is_prepared() const { return changing_.has_value(); }

  void prepare(const Circuit& circuit, Interrupt& interrupt) {
    hand_over(circuit,
              {.flow = flow(circuit), .potentials = potentials(circuit), .figures = figures()},
              interrupt);
  }

  // Takes in the new weight of the circuit's edge `e`. The bounds stay true, and the upper one
  // rises only if the conductance fell.
  void change(const Circuit& circuit, Edge e, const Goal& goal, Stats& stats) {
    if (changing_) changing_->update(circuit, e, goal, stats);
  }

  // Whether a step has left long work to finish(), which can be interrupted. Until that is done,
  // there are bounds but no witnesses, and no solve.
  bool is_unfinished() const { return growing_.is_unfinished(); }

  void finish(const Circuit& circuit, Stats& stats, Interrupt& interrupt) {
    growing_.finish(circuit, stats, interrupt);
  }

  // Narrows the bounds. Returns whether the goal is met.
  bool solve(const Circuit& circuit, const Goal& goal, Stats& stats, Interrupt& interrupt) {
    return changing_ ? changing_->solve(circuit, goal, stats, interrupt)
                     : growing_.solve(goal, stats, interrupt);
  }

  // The witness of upper(), by the circuit's edge numbers. It is conserved exactly.
  std::vector<double> flow(const Circuit& circuit) const {
    return changing_ ? changing_->flow(circuit) : growing_.flow(circuit);
  }

  // The edges that carry the flow's rounding error.
  std::vector<Edge> forest() const { return {}; }

  // The witness of lower(), by the circuit's vertex numbers; higher at the source. Any scale and
  // offset would do.
  std::vector<double> potentials(const Circuit& circuit) const {
    return changing_ ? changing_->potentials(circuit) : growing_.potentials(circuit);
  }

  // What, beside the witnesses, lets a saved engine go on unchanged.
  Figures figures() const { return changing_ ? changing_->figures() : growing_.figures(); }
  Slots slots() const { return changing_ ? changing_->slots() : Slots(); }

  // Takes over what an engine with the same circuit saved.
  void adopt(const Circuit& circuit, const Snapshot& saved, Interrupt& interrupt) {
    saved.slots ? hand_over(circuit, saved, interrupt) : growing_.adopt(circuit, saved);
  }

 private:
  const Witness& witness() const { return changing_ ? changing_->witness() : growing_.witness(); }

  void hand_over(const Circuit& circuit, const Snapshot& saved, Interrupt& interrupt) {
    changing_.emplace(seed_, circuit, saved, interrupt);
    growing_ = GrowingEngine(seed_);
  }

  std::uint64_t seed_;
  GrowingEngine growing_;  // Empty once there is the other.
  std::optional<ChangingEngine> changing_;
};

}  // namespace incflow::resistance
