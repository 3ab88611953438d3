// The paper's reduction from maximum flow to thresholded p-norm flow.
//
// It refines a unit flow f that minimises the p-norm of the congestion f / capacity. Cut down to
// fit, f bounds the maximum flow from below, and the level sets of its potentials bound it from
// above. With the p-norm problem solved to a factor 2, the two are within a factor (2 m)^(1 / p).
// So at p = 2 ln(2 m) / eps, where eps = ln(limit / value), either a cut is below `limit` or the
// flow is above sqrt(value * limit). Usually a far smaller p decides, and p doubles only while none
// has. The flow, the potentials and p carry over from phase to phase.
//
// An edge costs O(log n) while any level set is within the limit. Then the cuts are repaired where
// they changed. Only when that work has paid for a pass over the graph does refinement go on.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/reduction/cut_rounding.hpp"
#include "incflow/maxflow/reduction/ear_decomposition.hpp"
#include "incflow/maxflow/reduction/flow_rounding.hpp"
#include "incflow/maxflow/reduction/level_cuts.hpp"
#include "incflow/maxflow/reduction/level_repair.hpp"
#include "incflow/pnorm/descent.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/wide.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

// Vertex 0 is the source and vertex 1 the sink. After std::bad_alloc it must be replaced.
template <class Residual>
class PNormDetector {
 public:
  explicit PNormDetector(std::uint64_t seed) : descent_(seed) {}

  // Takes every edge in order, also before the first phase. The capacity may be 0 or infinite.
  // Amortised O(log n).
  void insert(Vertex u, Vertex v, double capacity) {
    ears_.insert(u, v, capacity, [&](const Ear& ear) { admit(ear); });
  }

  // Takes a flow of `value` and a small cut. Requires 2^-1000 < value < limit < 2^1000. O(m), and
  // the rest waits for the first call of holds().
  void start_phase(double value, double limit, std::span<const double> flow,
                   std::span<const std::uint8_t> on_sink_side) {
    value_ = value;
    limit_ = limit;
    exact_flow_.clear();
    for (const Edge e : origins_) exact_flow_.push_back(flow[e] / value);
    given_sides_.clear();
    for (const Vertex v : ears_.members()) {
      const bool known = static_cast<std::size_t>(v) < on_sink_side.size();
      given_sides_.push_back(known ? on_sink_side[v] : 0);
    }
  }

  // True if the maximum flow is at most bound() <= limit. False if it is at least
  // value * exp((1 - value / limit) / 2), or if rounding keeps that undecided. Repairs also try to
  // reach a `target` below the limit. After an interrupt, call it again.
  bool holds(Interrupt& interrupt, Stats& stats, double target = Wide::kInfinity) {
    if (!given_sides_.empty()) open_phase(stats, interrupt);
    target = std::min(target, limit_);
    if (bound() <= target) return true;
    ++stats.local_repairs;
    repair_.run(network_, cuts_, target, stats, interrupt);
    if (bound() <= limit_) return true;
    return refine(stats, interrupt);
  }

  // The capacity of the best cut, rounded up, once holds() is true. O(1).
  double bound() const { return cuts_.capacity(); }

  // That cut, by vertex: 0 on the source's side and 1 on the sink's. O(n).
  std::vector<double> potentials() const {
    const auto best = cuts_.best();
    return ears_.spread([&](Vertex v) { return cuts_.level(v) > best ? 1.0 : 0.0; });
  }

 private:
  using Ear = maxflow::EarDecomposition::Ear;
  using Link = maxflow::EarDecomposition::Link;

  // Capacities are clipped at between these multiples of the limit.
  static constexpr double kLeastClip = 8;
  static constexpr double kClip = 1024;
  static constexpr double kLargestP = 0x1p20;
  static constexpr double kStageBits = 15;
  static constexpr double kSlowGain = 0.08;  // Of the energy, in one step.
  static constexpr double kLowShare = 8;     // A stage below the last over this is surely low.

  // The congestion of a flow of one clip, for a capacity that is neither too wide nor too narrow.
  double weight(double capacity) const {
    return capacity >= clip_ ? 1 : std::min(clip_ / capacity, 1e30);
  }

  // An ear crosses every cut at its narrowest link.
  void admit(const Ear& ear) {
    const auto narrowest = std::ranges::min_element(ear.links, {}, &Link::capacity);
    const bool returns = ear.to < std::ssize(potentials_);
    for (auto link = ear.links.begin(); link + 1 != ear.links.end(); ++link) {
      const Vertex like = returns && link >= narrowest ? ear.to : ear.from;
      cuts_.add_vertex(cuts_.level(like));
      potentials_.push_back(double{potentials_[like]});
      if (!given_sides_.empty()) given_sides_.push_back(std::uint8_t{given_sides_[like]});
    }
    for (const Link& link : ear.links) {
      network_.insert(link.tail, link.head, {.w = weight(link.capacity)});
      cuts_.insert(network_, link.capacity);
      origins_.push_back(link.origin);
    }
  }

  void count_pass(Stats& stats, Interrupt& interrupt) const {
    interrupt.poll(network_.num_edges());
    ++stats.full_passes;
    stats.edge_visits += network_.num_edges();
  }

  void open_phase(Stats& stats, Interrupt& interrupt) {
    if (clip_ < kLeastClip * limit_) {
      const bool first = clip_ == 0;
      clip_ = std::max(std::min(kClip * limit_, 1e300), limit_ * 1.5);
      for (Edge e = 0; e < network_.num_edges(); ++e) {
        network_.set_w(e, weight(cuts_.edge_capacities()[e]));
      }
      if (first) {
        descent_.restart(network_, 2, exact_flow_);
      } else {
        descent_.set_stage(network_, descent_.stage());
      }
    }
    if (std::exchange(hurried_, false)) {
      descent_.set_stage(network_, std::max(2.0, descent_.stage() / 2));
    }
    cuts_.set_limit(network_, limit_);
    round_cut([&](Vertex v) { return given_sides_[v] != 0; }, stats, interrupt);
    given_sides_.clear();
    repair_.reset(static_cast<Edge>(exact_flow_.size()));
  }

  template <class OnSinkSide>
  void round_cut(OnSinkSide on_sink_side, Stats& stats, Interrupt& interrupt) {
    count_pass(stats, interrupt);
    rounding_.run(network_, potentials_, on_sink_side, cuts_, interrupt);
  }

  void round_potentials(std::span<const double> potentials, Stats& stats, Interrupt& interrupt) {
    potentials_.assign(potentials.begin(), potentials.end());
    const auto best = cuts_.best();
    round_cut([&](Vertex v) { return cuts_.level(v) > best; }, stats, interrupt);
    repair_.reset(network_.num_edges());
  }

  // The unit flow that takes `share` from the phase's flow, and the rest from the refined one.
  std::span<const double> mixture(double share) {
    mixture_ = descent_.flow().values();
    mixture_.resize(network_.num_edges());
    for (std::size_t e = 0; e < mixture_.size(); ++e) {
      mixture_[e] += share * ((e < exact_flow_.size() ? exact_flow_[e] : 0) - mixture_[e]);
    }
    return mixture_;
  }

  double trimmed_value(double share, Stats& stats, Interrupt& interrupt) {
    count_pass(stats, interrupt);
    return maxflow::trimmed_value(mixture(share), cuts_.edge_capacities(), 2 * limit_);
  }

  bool sweeps_reach(double enough, double share, Stats& stats, Interrupt& interrupt) {
    count_pass(stats, interrupt);
    return downstream_.reaches(network_, mixture(share), cuts_.edge_capacities(), enough,
                               interrupt);
  }

  // The two flows are seldom congested on the same edges, so a mixture shows a gain at a lower p.
  bool has_grown(Stats& stats, Interrupt& interrupt) {
    // A ratio of 3 stands for every greater eps too.
    const double eps = limit_ > 2.9 * value_ ? 1 : 1 - value_ / limit_;
    const double enough = value_ * std::exp(eps / 2) * (1 + 1e-7);
    double best = trimmed_value(0, stats, interrupt);
    if (best >= enough || sweeps_reach(enough, 0, stats, interrupt)) return true;
    double best_share = 0;
    for (const double share : {0.15, 0.3, 0.5}) {
      const double value = trimmed_value(share, stats, interrupt);
      if (value <= best) break;
      best = value;
      best_share = share;
    }
    if (best >= enough) return true;
    return best_share > 0 && best > value_ && sweeps_reach(enough, best_share, stats, interrupt);
  }

  bool refine(Stats& stats, Interrupt& interrupt) {
    if (edges_seen_ < network_.num_edges()) take_in_growth(stats, interrupt);
    bool slow = false;
    for (int steps = 0; choose_stage(slow); ++steps) {
      count_pass(stats, interrupt);
      const Wide before = descent_.energy().convex;
      bool rounded = false;
      descent_.step(network_, stats, interrupt, [&](std::span<const double> potentials) {
        round_potentials(potentials, stats, interrupt);
        rounded = true;
        return bound() <= limit_;
      });
      if (bound() <= limit_) return true;
      if (has_grown(stats, interrupt)) return false;
      if (!rounded) round_potentials(descent_.potentials(), stats, interrupt);
      if (bound() <= limit_) return true;
      slow = steps > 0 && descent_.energy().convex > before * (1 - kSlowGain);
    }
    return false;
  }

  // Falls back to a stage at which the energy has only a few bits to lose.
  void take_in_growth(Stats& stats, Interrupt& interrupt) {
    const double bits =
        std::log2(std::min(bound(), 1.5 * limit_) / trimmed_value(0, stats, interrupt));
    edges_seen_ = network_.num_edges();
    descent_.reopen();
    double stage = descent_.stage();
    while (stage > 2 && stage * bits > kStageBits) stage = std::max(2.0, stage / 2);
    if (stage < descent_.stage()) descent_.set_stage(network_, stage);
  }

  // Doubles p if this stage has little left to give. False if the last stage has stalled.
  bool choose_stage(bool slow) {
    const double enough = 2 * std::log(2.0 * network_.num_edges()) / std::log(limit_ / value_);
    const double last = std::clamp(enough, 2.0, kLargestP);
    const bool spent = descent_.stalled() || descent_.within(Residual::kStageGap);
    // Slow steps may also mean that p is high, so they count only while it is surely low.
    const bool hurry = !spent && slow && descent_.stage() < last / kLowShare;
    hurried_ = hurried_ || hurry;
    if (descent_.stage() < last && (spent || hurry)) {
      descent_.set_stage(network_, std::min(2 * descent_.stage(), 1.25 * last));
    }
    if (!descent_.stalled()) return true;
    descent_.set_stage(network_, 2);
    return false;
  }

  maxflow::EarDecomposition ears_;
  PNormNetwork network_{{-1, 1}};  // The core of the graph. All below is in its numbers.
  std::vector<Edge> origins_;
  double clip_ = 0;

  Descent<Residual> descent_;
  bool hurried_ = false;  // Slow steps raised p in this phase. The next gains more at a lower one.
  Edge edges_seen_ = 0;   // By the last refinement.
  std::vector<double> potentials_{0, 0};  // Its last, with later vertices filled in.

  maxflow::LevelCuts cuts_;
  maxflow::LevelRepair repair_;

  double value_ = 0;
  double limit_ = 0;
  std::vector<double> exact_flow_;         // The phase's flow, scaled to one unit.
  std::vector<std::uint8_t> given_sides_;  // The phase's cut, until it is among cuts_.

  // Scratch.
  maxflow::CutRounding rounding_;
  maxflow::Downstream downstream_;
  std::vector<double> mixture_;
};

}  // namespace incflow
