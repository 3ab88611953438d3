// Proven bounds on the optimum of a growing p-norm flow problem, in three tiers.
//
// insert() keeps the bounds true: the flow stays feasible, and the lower bound loses one term.
// repair() wins some of that back locally. refine() runs the refinement loop from where it last
// stopped. The bounds allow for all rounding, and for a relative error of 2^-49 in each term.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/pnorm/descent.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/easing.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/patches.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

// What the accessors of a Refinement gave.
struct Witnesses {
  std::vector<double> flow;
  std::vector<Edge> forest;
  Wide upper;
  std::vector<double> potentials;
  std::int64_t potential_exponent = 0;
};

template <ResidualSolver Residual>
class Refinement {
 public:
  // The network has its demand, and no edges yet. Requires p >= 2.
  Refinement(PNormNetwork network, double p, std::uint64_t seed)
      : network_(std::move(network)), p_(p), descent_(seed) {
    if (routable()) start();
  }

  // `demand` is inflow minus outflow by vertex; later vertices have none.
  Refinement(std::vector<double> demand, double p, std::uint64_t seed)
      : Refinement(PNormNetwork(std::move(demand)), p, seed) {}

  // Requires finite g and r, and r, w >= 0; see PNormNetwork for r = w = 0 and for infinite w.
  // O(log n) amortised, and O(m) for the edge that makes the demand routable.
  void insert(Vertex u, Vertex v, double g, double r, double w) {
    const bool was_routable = routable();
    const PNormNetwork::Arrival arrival = network_.insert(u, v, {g, r, w});
    flow_.push_back(0);
    if (!routable()) return;
    if (!was_routable) return start();
    dual_.insert(network_, arrival);
    grown_ = true;
    if (arrival.moves_anchor) {
      upper_ = Wide(Wide::kInfinity);
      offer_flow(std::vector<double>(flow_));
    }
  }

  const PNormNetwork& network() const { return network_; }
  double p() const { return p_; }
  bool routable() const { return network_.routable(); }

  // Both are infinite while the demand cannot be routed. O(1).
  Wide upper() const { return upper_; }
  Wide lower() const {
    if (!routable()) return Wide(Wide::kInfinity);
    if (network_.is_lopsided()) return Wide(-Wide::kInfinity);
    return network_.has_gradient() ? dual_.bound() : std::max(dual_.bound(), Wide());
  }

  // The sum of the sizes of the terms in a finite upper().
  Wide magnitude() const { return convex_ + linear_; }

  // The witness of upper(): the flow that agrees with flow() off forest(), and conserves exactly.
  std::span<const double> flow() const { return flow_; }
  std::span<const Edge> forest() const { return forest_; }

  // Times 2^potential_exponent(), the witness of a lower() other than the trivial 0. Flow runs from
  // low to high. Empty while the demand cannot be routed.
  std::span<const double> potentials() const { return dual_.potentials(); }
  std::int64_t potential_exponent() const { return dual_.unit().exponent(); }

  // Tries to lift lower() above `target` without a solve, and tells whether it is there. It costs
  // in proportion to the potentials that must move, and O(m) a few times between two solves.
  bool repair(Wide target, Stats& stats, Interrupt& interrupt) {
    if (lower() > target) return true;
    if (const Edge first = relaxed_; first < network_.num_edges()) {
      ++stats.local_repairs;
      easing_.run(network_, dual_, first, patches_.room(target), stats, interrupt);
      relaxed_ = network_.num_edges();
      if (lower() <= target)
        patches_.run({network_, dual_, flow_}, first, target, stats, interrupt);
    }
    if (lower() <= target && refits_ < kRefitsPerSolve && may_gain_by_refit(target)) {
      count_pass(stats);
      refit(target);
    }
    return lower() > target;
  }

  // Takes steps until done() and returns true, or until they stall. The bounds never widen. After
  // an interrupt, the next call goes on from the last whole step.
  template <class Done>
  bool refine(Done done, Stats& stats, Interrupt& interrupt) {
    if (done()) return true;
    if (!routable()) return false;
    if (grown_) take_in_growth(interrupt);
    while (!done()) {
      interrupt.poll(network_.num_edges());
      if (descent_.stage() < p_ && (descent_.stalled() || descent_.within(Residual::kStageGap))) {
        descent_.set_stage(network_, next_stage());
      }
      if (descent_.stalled()) {
        descent_.reopen();
        return false;
      }
      count_pass(stats);
      descent_.step(network_, stats, interrupt, [&](std::span<const double> potentials) {
        if (descent_.stage() != p_) return false;
        offer_potentials(potentials, descent_.unit().exponent());
        return done();
      });
      if (descent_.stage() == p_) {
        keep_flow_if_better();
        offer(descent_.dual());
      } else if (descent_.within(Residual::kStageGap)) {
        keep_flow_if_better();
        interrupt.poll(network_.num_edges());
        offer_potentials(descent_.potentials(), descent_.unit().exponent());
      }
    }
    return true;
  }

  // Makes the next refine() climb all stages from a plain routing. The bounds stay. Requires a
  // routable demand.
  void start_over() {
    descent_.restart(network_, 2);
    keep_flow_if_better();
  }

  // Refinement goes on from this nearly feasible flow. It becomes the witness if it is better.
  void offer_flow(std::span<const double> flow) {
    if (!routable()) return;
    descent_.restart(network_, p_, flow);
    keep_flow_if_better();
  }

  // Makes these potentials, at their best scale, the witness if they are better.
  void offer_potentials(std::span<const double> potentials, std::int64_t exponent) {
    if (!routable()) return;
    const EnergyUnit unit(p_, exponent);
    std::vector<double> values(potentials.begin(), potentials.end());
    if (unit.exponent() != exponent) {
      for (double& value : values) value *= unit.exponent() < exponent ? 2 : 0.5;
    }
    values.resize(network_.num_vertices());
    align_free_edges(network_, unit, values);
    offer({network_, unit, std::move(values)});
  }

  // Takes up the witnesses of a Refinement of the same network, unchanged. After an interrupt,
  // call it again.
  void restore(Witnesses witnesses, Interrupt& interrupt) {
    if (!routable()) return;
    descent_.restart(network_, p_, witnesses.flow);
    interrupt.poll(network_.num_edges());
    flow_ = std::move(witnesses.flow);
    forest_ = std::move(witnesses.forest);
    upper_ = witnesses.upper;
    convex_ = descent_.energy().convex;
    linear_ = descent_.energy().linear;
    const EnergyUnit unit(p_, witnesses.potential_exponent);
    dual_ = DualWitness(network_, unit, std::move(witnesses.potentials));
    relaxed_ = network_.num_edges();
    grown_ = true;
  }

 private:
  static constexpr int kRefitsPerSolve = 6;
  static constexpr double kNarrowRoom = 0.25;  // As a share of the target.
  static constexpr double kStageGrowth = 2;
  static constexpr double kStageBits = 8;

  void count_pass(Stats& stats) const {
    ++stats.full_passes;
    stats.edge_visits += network_.num_edges();
  }

  void start() {
    start_over();
    const EnergyUnit unit(p_, upper_.exponent());
    std::vector<double> potentials(network_.num_vertices());
    align_free_edges(network_, unit, potentials);
    dual_ = DualWitness(network_, unit, std::move(potentials));
    relaxed_ = network_.num_edges();
  }

  // A better scale wins back only the square of the share that was lost. Summing afresh also sheds
  // the rounding that a vast term has left.
  bool may_gain_by_refit(Wide target) const {
    const Wide room = patches_.room(target);
    const Wide rounding(dual_.sums().conjugates.error(), dual_.unit().exponent());
    return !(room < abs(target) * kNarrowRoom && rounding < room * 0.01);
  }

  // The stages are 2, then p over the powers of the growth factor.
  double next_stage() const {
    double stage = p_;
    while (stage / kStageGrowth > descent_.stage() * 1.3) stage /= kStageGrowth;
    return stage;
  }

  // Falls back to a stage at which the bounds are only a few bits apart.
  void take_in_growth(Interrupt& interrupt) {
    grown_ = false;
    if (descent_.energy().convex == Wide() || free_edges_give_a_better_start()) return start_over();
    const double bits = bits_between_bounds();
    double stage = descent_.stage();
    while (stage > 2 && stage * bits > kStageBits * p_) stage = std::max(2.0, stage / 2);
    if (stage < descent_.stage()) descent_.set_stage(network_, stage);
    descent_.reopen();
    if (stage == p_) descent_.aim_at(network_, dual_, interrupt);
  }

  // How far apart the bounds are, as a ratio and, since g can hide that, against the powers.
  double bits_between_bounds() const {
    if (convex_ == Wide()) return p_;
    double bits = convex_.log2() - linear_.log2();
    if (lower() > Wide()) bits = upper_.log2() - lower().log2();
    return std::min(p_, std::max(bits, std::exp2((upper_ - lower()).log2() - convex_.log2())));
  }

  // Steps only approach a flow that costs nothing; routing along free edges finds it exactly.
  bool free_edges_give_a_better_start() {
    const std::size_t count = network_.free_edges().size();
    if (std::exchange(free_edges_seen_, count) == count) return false;
    FeasibleFlow routed;
    routed.route(network_, lightest_forest(network_));
    return routed.energy(network_, p_).upper < upper_;
  }

  void keep_flow_if_better() {
    const Energy energy =
        descent_.stage() == p_ ? descent_.energy() : descent_.flow().energy(network_, p_);
    if (energy.upper > upper_) return;
    upper_ = energy.upper;
    convex_ = energy.convex;
    linear_ = energy.linear;
    flow_ = descent_.flow().values();
    flow_.resize(network_.num_edges());
    forest_ = descent_.forest();
  }

  // Scaling gains about <demand, potentials> ln(scale)^2 / 2p, and is skipped if that is little.
  void offer(const DualWitness& offered) {
    if (offered.bound() >= dual_.bound()) dual_ = offered;
    const double log_scale = offered.best_log_scale();
    const Wide gain(offered.sums().pairing.value() * log_scale * log_scale / (p_ - 1),
                    offered.unit().exponent());
    if (std::abs(log_scale) > 0.5 || abs(gain) > (upper_ - dual_.bound()) * 0.2) {
      keep_if_better(offered.scaled(network_, log_scale));
    }
    relaxed_ = network_.num_edges();
    refits_ = 0;
    easing_.reset(network_);
    patches_.reset(network_, dual_.bound());
  }

  void keep_if_better(DualWitness&& dual) {
    if (dual.bound() >= dual_.bound()) dual_ = std::move(dual);
  }

  // Between refits the bound falls along a tangent, and reaches 0 while the bound at the best scale
  // falls by a factor e. A smaller scale proves less now but lasts longer, so if the target is far
  // below, the scale aims half way there in bits.
  void refit(Wide target) {
    ++refits_;
    dual_.recount(network_);
    keep_if_better(dual_.scaled(network_, dual_.best_log_scale()));
    if (!(lower() > target && lower() > Wide())) return;
    const double room = target > Wide() ? lower().log2() - target.log2() : p_;
    if (room < 8) return;
    DualWitness lasting = dual_.scaled(network_, -room / 2);
    if (lasting.bound() > target) dual_ = std::move(lasting);
  }

  PNormNetwork network_;
  double p_;

  Wide upper_{Wide::kInfinity};
  Wide convex_;  // The squares and powers in it.
  Wide linear_;  // The sizes of its other terms.
  std::vector<double> flow_;
  std::vector<Edge> forest_;
  DualWitness dual_;  // Covers every edge once the demand is routable.

  Easing easing_;
  Edge relaxed_ = 0;  // Edges from here on have seen neither a repair nor a solve.
  int refits_ = 0;    // Since the last solve.
  Patches<Residual> patches_;

  Descent<Residual> descent_;
  bool grown_ = false;  // Edges have come since the loop last ran.
  std::size_t free_edges_seen_ = 0;
};

}  // namespace incflow
