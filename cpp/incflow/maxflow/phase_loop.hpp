// Decides, whenever the bounds may have drifted apart, between a repair, the p-norm detector and a
// solve.
//
// A phase lasts until the value has grown by a factor exp(eps / 2), where 1 - eps is
// 1 / (1 + ratio).
// Repairs and partial solves
// are cheap on most streams, but nothing limits their number. The p-norm detector asks for a solve
// only when that ends the phase. So Method::kAuto starts each phase with the former, and hands it
// over to the latter once it has overspent.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "incflow/maxflow/network.hpp"
#include "incflow/maxflow/potential_detector.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

enum class Method : std::uint8_t {
  kCut,        // Repairs and partial solves.
  kAuto,       // The same, with hand-overs while the network is undirected and only grows.
  kReduction,  // The p-norm detector and exact solves. The network must stay so.
};

struct Strategy {
  Method method = Method::kCut;
  MakeReduction make_reduction = nullptr;  // Unless the method is kCut.
  std::uint64_t seed = 0;
  bool repairs = true;  // Tests switch them off, to force a hand-over.
};

class PhaseLoop {
 public:
  // A phase has overspent after this many solves. So it has once its repairs and solves have
  // scanned this many arcs per edge, unless the bounds have drifted apart only a few times.
  static constexpr std::int64_t kSolvesPerPhase = 1024;
  static constexpr std::int64_t kScansPerEdge = 256;
  static constexpr std::int64_t kFewDrifts = 16;

  PhaseLoop(const Strategy& strategy, double ratio)
      : method_(strategy.method),
        repairs_(strategy.repairs),
        ratio_(ratio),
        detector_(strategy.make_reduction, strategy.seed) {}

  double ratio() const { return ratio_; }
  Method method() const { return method_; }

  // Makes the network meet the goal of `ratio`. After an interrupt, call it again.
  void reach(Network& net, const EdgeLog& log, double ratio, Interrupt& interrupt, Stats& stats) {
    if (due_ == Due::kNothing) {
      if (log.is_directed()) end_hand_overs();
      due_ = watch(net, log, ratio, interrupt, stats);
      stats.exact_solves += due_ == Due::kNothing ? 0 : 1;
    }
    if (due_ == Due::kSolve || due_ == Due::kExactSolve) {
      const bool counts = ratio == ratio_ && !net.is_within(ratio);
      net.solve(log, due_ == Due::kSolve ? ratio : 0, interrupt);
      due_ = due_ == Due::kSolve ? Due::kNothing : Due::kNewPhase;
      spend(net, stats, counts);
      phase_.solves += counts ? 1 : 0;
      end_phase_if_grown(net);
    }
    if (due_ == Due::kNewPhase) start_phase(net, log, interrupt);
    due_ = Due::kNothing;
  }

  // Has the detector, if that is in charge, go on from the network's flow and cut.
  void start_phase(const Network& net, const EdgeLog& log, Interrupt& interrupt) {
    if (method_ == Method::kReduction || phase_.is_handed_over) {
      detector_.start_phase(net, log, ratio_, interrupt);
    }
  }

  // Before the log takes it, an edge changes.
  void change(const EdgeLog& log, Edge e, Capacity capacity, bool is_decrease) {
    if (is_decrease) end_hand_overs();
    detector_.raise(log, e, capacity);
  }

  // A cut that proves the upper bound, by node.
  std::vector<Side> sides(const Network& net, const EdgeLog& log, Interrupt& interrupt) const {
    if (net.is_exact()) return net.smallest_minimum_cut(log, interrupt);
    return net.has_borrowed_bound() ? detector_.sides(log) : net.stored_cut(log);
  }

  // The network is lost. Allocates nothing.
  void reset() {
    detector_.clear();
    phase_ = {};
    due_ = Due::kNothing;
  }

  void end_hand_overs() {
    if (method_ != Method::kAuto) return;
    method_ = Method::kCut;
    reset();
  }

 private:
  enum class Due : std::uint8_t { kNothing, kSolve, kExactSolve, kNewPhase };

  // What the ratio has called for. The threshold's share is left out, as no detector would save it.
  struct Phase {
    double final_value = 0;
    std::int64_t work = 0;
    std::int64_t drifts = 0;
    std::int64_t solves = 0;
    bool is_handed_over = false;
  };

  Due watch(Network& net, const EdgeLog& log, double ratio, Interrupt& interrupt, Stats& stats) {
    if (method_ != Method::kReduction && !phase_.is_handed_over) {
      const bool counts = ratio == ratio_ && !net.is_within(ratio);
      if (counts && is_overspent(net, log)) {
        phase_.is_handed_over = true;
        ++stats.hand_overs;
        return Due::kExactSolve;
      }
      phase_.drifts += counts ? 1 : 0;
      stats.local_repairs += repairs_ && net.repair(ratio, interrupt) ? 1 : 0;
      spend(net, stats, counts);
      return net.meets(ratio) ? Due::kNothing : Due::kSolve;
    }
    if (net.meets(ratio)) return Due::kNothing;
    if (ratio < ratio_ || !detector_.in_phase()) return Due::kExactSolve;
    if (!detector_.holds(net, log, ratio, interrupt, stats)) return Due::kExactSolve;
    if (net.borrow_bound(detector_.bound(), ratio)) return Due::kNothing;
    // A finer unit lowers the limit, and only a new phase tells the detector so.
    const bool is_stale = detector_.bound() > net.limits(ratio_).by_ratio;
    return method_ == Method::kReduction || is_stale ? Due::kExactSolve : Due::kSolve;
  }

  void spend(Network& net, Stats& stats, bool counts) {
    const std::int64_t work = net.take_work();
    stats.edge_visits += work;
    phase_.work += counts ? work : 0;
  }

  bool is_overspent(const Network& net, const EdgeLog& log) const {
    const bool is_costly = phase_.drifts >= kFewDrifts && phase_.work > kScansPerEdge * log.size();
    return method_ == Method::kAuto && (is_costly || phase_.solves >= kSolvesPerPhase) &&
           PotentialDetector::can_serve(net, ratio_);
  }

  void end_phase_if_grown(const Network& net) {
    if (method_ != Method::kAuto) return;
    const double value = net.bounds().lower.real;
    if (value < phase_.final_value) return;
    if (phase_.is_handed_over) detector_.clear();
    phase_ = {.final_value = value * std::exp(ratio_ / (1 + ratio_) / 2)};
  }

  Method method_;
  bool repairs_;
  double ratio_;
  PotentialDetector detector_;
  Phase phase_;
  Due due_ = Due::kNothing;
};

}  // namespace incflow::maxflow
