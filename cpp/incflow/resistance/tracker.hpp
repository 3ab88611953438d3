// Effective resistance between vertices 0 and 1 while resistors arrive and change. The engine keeps
// true bounds; the tracker asks it to narrow them whenever they miss the goal.
//
// A step is a Resistor or a Change, with a valid weight. It is taken wholly or not at all. When
// memory runs out the engine is dropped, which frees what it held, and settle() builds another.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <unordered_map>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/resistance/circuit.hpp"
#include "incflow/resistance/goal.hpp"
#include "incflow/resistance/snapshot.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/rollback.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::resistance {

// The bounds are true, but rounding keeps them from meeting the goal.
struct OutOfReach : std::runtime_error {
  OutOfReach() : std::runtime_error("the bounds on the resistance cannot be narrowed enough") {}
};

template <class Engine>
class Tracker {
 public:
  Tracker(Goal goal, std::uint64_t seed) : goal_(goal), seed_(seed), engine_(std::in_place, seed) {}

  const Circuit& circuit() const { return circuit_; }
  const Stats& stats() const { return stats_; }

  // Its witnesses are whole unless work is pending.
  const Engine& engine() const { return present(engine_); }

  // Always true. They meet the goal unless work is pending or OutOfReach was thrown.
  double lower() const { return engine_ ? engine_->lower() : 0; }
  double upper() const { return engine_ ? engine_->upper() : kInfinity; }

  bool pending() const { return pending_; }

  // The edge whose step first met the threshold.
  std::optional<Edge> reached_at() const { return reached_at_; }

  // Whether take() takes a change. The calls for many steps see to that themselves.
  bool is_prepared() const { return engine_ && engine_->is_prepared(); }

  // The first of these changes that the engine cannot take, because it lowers a conductance.
  template <class ChangeAt>
  std::optional<std::size_t> first_refused(std::size_t count, ChangeAt change_at) const {
    if constexpr (!Engine::kTakesDecreases) {
      std::unordered_map<Edge, double> latest;
      for (std::size_t i = 0; i < count; ++i) {
        const Change change = change_at(i);
        const auto entry = latest.try_emplace(change.edge, circuit_.conductance(change.edge)).first;
        if (change.conductance() < std::exchange(entry->second, change.conductance())) return i;
      }
    }
    return std::nullopt;
  }

  // This and the next three require that no work is pending, and that no change is refused.
  //
  // Takes a step without solving, which may leave work pending.
  template <class Step>
  void take(const Step& step) {
    apply(step, goal_);
    pending_ = !is_done();
    if (!pending_) note_threshold();
  }

  // Takes step_at(i) for each i below `count`, and calls done(i) once the goal is met after it.
  template <class StepAt, class Done>
  void follow(std::size_t count, StepAt step_at, Done done, Interrupt& interrupt) {
    prepare_for<decltype(step_at(0))>(count, interrupt);
    for (std::size_t i = 0; i < count; ++i) {
      poll(interrupt);
      take(step_at(i));
      settle(interrupt);
      done(i);
    }
  }

  // The same, but solves only where reached_at() needs it, and at the end.
  template <class StepAt>
  void load(std::size_t count, StepAt step_at, Interrupt& interrupt) {
    using Step = decltype(step_at(0));
    prepare_for<Step>(count, interrupt);
    for (std::size_t i = 0; i < count; ++i) {
      poll(interrupt);
      const Goal crossing{.threshold = reached_at_ ? Goal::kNoThreshold : goal_.threshold};
      apply(step_at(i), pending_ ? crossing : goal_);
      pending_ = true;
      if constexpr (std::is_same_v<Step, Resistor>) finish(interrupt);
      reach(crossing, interrupt);
      pending_ = !is_done();
    }
    settle(interrupt);
  }

  // Narrows the bounds to a factor 1 + eps, for now.
  void tighten(double eps, Interrupt& interrupt) {
    if (!narrow({.eps = eps}, interrupt)) throw OutOfReach();
  }

  // Finishes the pending work. After an interrupt it is still pending; after OutOfReach it is not.
  void settle(Interrupt& interrupt) {
    if (!pending_) return;
    if (!engine_) rebuild(interrupt);
    finish(interrupt);
    regain_upper_bound(interrupt);
    reach(goal_, interrupt);
    pending_ = false;
  }

  // Takes up the state of a tracker that had no work pending. Requires a new tracker, which is of
  // no use if this throws.
  void restore(Circuit circuit, const Snapshot& saved, std::optional<Edge> reached,
               const Stats& stats, Interrupt& interrupt) {
    circuit_ = std::move(circuit);
    rebuild(interrupt);
    present(engine_).adopt(circuit_, saved, interrupt);
    reached_at_ = reached;
    stats_ = stats;
    polled_visits_ = stats.edge_visits;
  }

 private:
  template <class Optional>
  static auto& present(Optional& engine) {
    if (!engine) throw std::logic_error("the tracker has work pending");
    return *engine;
  }

  // Returns work(engine). If that runs out of memory, drops the engine and calls undo().
  template <class Work, class Undo = void (*)()>
  auto guarded(Work work, Undo undo = [] {}) {
    const double before = upper();
    try {
      return work(present(engine_));
    } catch (const std::bad_alloc&) {
      engine_.reset();
      lost_upper_ = std::min(lost_upper_, before);
      pending_ = true;
      undo();
      throw;
    }
  }

  void apply(const Resistor& resistor, const Goal& goal) {
    const Vertex vertices = circuit_.num_vertices;
    const Edge e = circuit_.num_edges();
    circuit_.add(resistor);
    guarded([&](Engine& engine) { engine.insert(circuit_, e, goal, stats_); },
            [&] { circuit_.pop(vertices); });
    last_ = e;
  }

  void apply(const Change& change, const Goal& goal) {
    if (!is_prepared()) throw std::logic_error("the tracker is not prepared for a change");
    const Change back = circuit_.apply(change);
    if (change.conductance() != back.conductance()) {
      guarded([&](Engine& engine) { engine.change(circuit_, change.edge, goal, stats_); },
              [&] { circuit_.apply(back); });
    }
    last_ = change.edge;
  }

  template <class Step>
  void prepare_for(std::size_t count, Interrupt& interrupt) {
    if (std::is_same_v<Step, Resistor> || count == 0 || is_prepared()) return;
    guarded([&](Engine& engine) { engine.prepare(circuit_, interrupt); });
  }

  // Reports a step, and the repairs since the last.
  void poll(Interrupt& interrupt) {
    interrupt.poll(8 + stats_.edge_visits - std::exchange(polled_visits_, stats_.edge_visits));
  }

  bool is_done() const { return !engine().is_unfinished() && goal_.is_met(lower(), upper()); }

  void finish(Interrupt& interrupt) {
    if (!engine().is_unfinished()) return;
    guarded([&](Engine& engine) { engine.finish(circuit_, stats_, interrupt); });
  }

  void rebuild(Interrupt& interrupt) {
    const OnFailure undo([&] { engine_.reset(); });
    Engine& engine = engine_.emplace(seed_);
    for (Edge e = 0; e < circuit_.num_edges(); ++e) {
      poll(interrupt);
      engine.insert(circuit_, e, Goal{}, stats_);
      engine.finish(circuit_, stats_, interrupt);
    }
  }

  // So that the value does not rise for want of memory, as far as rounding allows.
  void regain_upper_bound(Interrupt& interrupt) {
    for (double eps = std::min(goal_.eps, 1.0); upper() > lost_upper_; eps /= 16) {
      if (lower() > lost_upper_ || !narrow({.eps = eps}, interrupt) || eps < 0x1p-60) break;
    }
    lost_upper_ = kInfinity;
  }

  bool narrow(const Goal& goal, Interrupt& interrupt) {
    if (goal.is_met(lower(), upper())) return true;
    if (engine().is_unfinished()) {
      finish(interrupt);
      if (goal.is_met(lower(), upper())) return true;
    }
    return guarded([&](Engine& engine) { return engine.solve(circuit_, goal, stats_, interrupt); });
  }

  void reach(const Goal& goal, Interrupt& interrupt) {
    const bool met = narrow(goal, interrupt);
    note_threshold();
    if (met) return;
    pending_ = false;
    throw OutOfReach();
  }

  void note_threshold() {
    if (!reached_at_ && last_ != kNone && goal_.is_reached(upper())) reached_at_ = last_;
  }

  Goal goal_;
  std::uint64_t seed_;
  Circuit circuit_;
  std::optional<Engine> engine_;   // Work is pending while there is none.
  double lost_upper_ = kInfinity;  // What a dropped engine had proven.
  Stats stats_;
  std::int64_t polled_visits_ = 0;
  bool pending_ = false;  // reached_at_ is decided for all steps but the last, even so.
  Edge last_ = kNone;     // The edge of the last step.
  std::optional<Edge> reached_at_;
};

}  // namespace incflow::resistance
