// The refinement loop: Algorithm 1 of the paper, with measured steps for its constants.
//
// A step hands the residual problem at the present flow to the residual solver, moves along the
// circulation that comes back as far as the energy falls, and measures the gap that the solver's
// potentials leave. Large exponents are reached through stages of smaller ones, which the caller
// sets. Apart from the residual solver, a step takes O(m) time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/pnorm/dual.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/line_search.hpp"
#include "incflow/pnorm/local_model.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/primal.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/stiff_edges.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

// Every call takes the same network, which must be routable, and may have grown since the last.
template <ResidualSolver Residual>
class Descent {
 public:
  explicit Descent(std::uint64_t seed) : residual_(seed) {}

  // Starts over at exponent p from `flow`, whose imbalance is routed along a cheap forest.
  void restart(const PNormNetwork& network, double p, std::span<const double> flow = {}) {
    flow_.values().assign(flow.begin(), flow.end());
    flow_.values().resize(network.num_edges());
    forest_ = lightest_forest(network);
    shape_curvature_.clear();
    flow_.route(network, forest_);
    set_stage(network, p);
  }

  // Goes on at exponent p. Also to be called after weights have changed.
  void set_stage(const PNormNetwork& network, double p) {
    ++epoch_;
    unit_ = EnergyUnit(p, unit_.exponent());
    measure(network);
    rescale_potentials_ = true;
    reopen();
  }

  // Forgets the gap, which new edges may have widened.
  void reopen() {
    lower_ = Wide(-Wide::kInfinity);
    least_gap_ = Wide(Wide::kInfinity);
    idle_steps_ = 0;
  }

  // Models the next step on these potentials of the same stage, which know the new edges, and on
  // the gap that they leave. O(m).
  void aim_at(const PNormNetwork& network, const DualWitness& dual, Interrupt& interrupt) {
    const std::int64_t shift = dual.unit().exponent() - unit_.exponent();
    if (rescale_potentials_ || std::abs(shift) > kUnitDrift) return;
    const auto is_tame = [](double potential) { return std::abs(potential) < 1e200; };
    if (!dual.bound().is_ordinary() || !std::ranges::all_of(dual.potentials(), is_tame)) return;
    potentials_ = dual.potentials();
    const double factor = Wide(1, shift).in_units(0);
    for (double& potential : potentials_) potential *= factor;
    adopted_ = true;
    driven_.resize(network.num_edges());
    bound_from_below(network, interrupt);
  }

  // An interrupt leaves a feasible flow, whose energy is measured; dual() is then out of date.
  void step(const PNormNetwork& network, Stats& stats, Interrupt& interrupt, Settles settles = {}) {
    interrupt.poll(network.num_edges());
    flow_.values().resize(network.num_edges());
    potentials_.resize(network.num_vertices());
    driven_.resize(network.num_edges());
    fit_model(network);
    if (sweep_dust(network)) fit_model(network);
    interrupt.poll(network.num_edges());
    ResidualProblem problem = pose(network);
    interrupt.poll(network.num_edges());
    problem.settles = std::move(settles);
    direction_.assign(network.num_edges(), 0);
    candidate_ = potentials_;
    residual_.step(problem, direction_, candidate_, stats, interrupt);
    ++stats.refinement_steps;

    if (std::ranges::all_of(candidate_, [](double x) { return std::isfinite(x); })) {
      potentials_.swap(candidate_);
    }
    move(problem, interrupt);
    flow_.route(network, forest_);
    measure(network);
    bound_from_below(network, interrupt);
    const bool progress = gap() > Wide() && gap() < least_gap_ * 0.99;
    idle_steps_ = progress ? 0 : idle_steps_ + 1;
    if (progress) least_gap_ = gap();
  }

  double stage() const { return unit_.p(); }
  bool stalled() const { return idle_steps_ >= Residual::kPatience; }

  // Whether the gap at this stage is at most that share of the squares and powers.
  bool within(double share) const { return gap() <= energy_.convex * share; }

  // The flow is feasible by way of the forest. The energy is at this stage's exponent.
  const FeasibleFlow& flow() const { return flow_; }
  const std::vector<Edge>& forest() const { return forest_.edges(); }
  const Energy& energy() const { return energy_; }
  const std::vector<double>& potentials() const { return potentials_; }
  const EnergyUnit& unit() const { return unit_; }

  // The potentials and their bound at this stage, as the last step left them.
  const DualWitness& dual() const { return dual_; }

 private:
  static constexpr double kShortStep = 0.3;
  static constexpr std::int64_t kUnitDrift = 24;  // In bits, before the unit follows the energy.

  Wide gap() const { return energy_.upper - lower_; }

  // Exact searches can zigzag across a narrow valley. A plain step then lands on its floor.
  void move(const ResidualProblem& problem, Interrupt& interrupt) {
    empty_stiff_edges(costs_, model_.most_curvature(), direction_);
    length_ = search_line(problem, costs_, direction_, potentials_, interrupt);
    if (idle_steps_ % 2 == 1 && length_ > 1.4 && length_ < 3) length_ = 1;
    std::vector<double>& flow = flow_.values();
    if (length_ > 0) {
      for (std::size_t e = 0; e < flow.size(); ++e) flow[e] += length_ * direction_[e];
    }
    // The forest routes what free edges must carry. Nothing else would stop noise from circling.
    for (const Edge e : problem.network.free_edges()) flow[e] = 0;
    empty_stiff_edges(costs_, model_.most_curvature(), flow);
  }

  // Takes what steps have left on stiff edges off them, if that costs nothing.
  bool sweep_dust(const PNormNetwork& network) {
    if (!stiff_edges_dominate(costs_, model_.stiff_curvature(), model_.slope())) return false;
    FeasibleFlow swept = flow_;
    SpanningForest forest;
    build_forest(forest, network, model_.conductance());
    empty_stiff_edges(costs_, model_.stiff_curvature(), swept.values());
    swept.route(network, forest);
    const Wide rounding = energy_.magnitude * (16 * stage() * kRoundoff);
    if (swept.energy(network, stage()).upper > energy_.upper + rounding) return false;
    const auto changed = [&](Edge e) {
      const bool stiff = 2 * costs_.r2[e] > model_.stiff_curvature();
      return stiff && std::abs(swept.values()[e]) < std::abs(flow_.values()[e]) / 2;
    };
    if (std::ranges::none_of(std::views::iota(0, network.num_edges()), changed)) return false;
    flow_ = std::move(swept);
    forest_ = std::move(forest);
    shape_curvature_.clear();
    std::ranges::fill(potentials_, 0);
    rescale_potentials_ = true;
    ++epoch_;
    measure(network);
    return true;
  }

  void measure(const PNormNetwork& network) {
    energy_ = flow_.energy(network, stage());
    if (!energy_.magnitude.is_ordinary()) return;
    if (std::abs(energy_.magnitude.exponent() - unit_.exponent()) <= kUnitDrift) return;
    const EnergyUnit unit(stage(), energy_.magnitude.exponent());
    const std::int64_t shift = unit_.exponent() - unit.exponent();
    const double factor = Wide(1, std::clamp<std::int64_t>(shift, -100, 100)).in_units(0);
    for (double& potential : potentials_) potential *= factor;
    unit_ = unit;
    rescale_potentials_ = true;
    ++epoch_;
  }

  void bound_from_below(const PNormNetwork& network, Interrupt& interrupt) {
    align_free_edges(network, unit_, potentials_);
    dual_.assign(network, unit_, potentials_, [&](Edge e, double flow) {
      interrupt.poll();
      driven_[e] = flow;
    });
    const DualSums& sums = dual_.sums();
    double bound = sums.bound(stage());
    if (!network.has_gradient()) {
      const double scaled = sums.scaled_bound(stage(), sums.best_log_scale(stage()));
      bound = std::max({0.0, bound, scaled * (1 - 1e-13 * stage())});
    }
    lower_ = std::max(lower_, Wide(bound, unit_.exponent()));
    if (lower_ > energy_.upper) lower_ = dual_.bound();  // Scaling has magnified mere rounding.
  }

  double magnitude() const { return energy_.magnitude.in_units(unit_.exponent()); }

  double gap_left() const {
    const double convex = energy_.convex.in_units(unit_.exponent());
    const double ceiling = convex > 0 ? convex : 1;
    return std::clamp(gap().in_units(unit_.exponent()), 1e-18 * ceiling, ceiling);
  }

  void fit_model(const PNormNetwork& network) {
    costs_.fill(network, unit_, costs_epoch_ == epoch_ ? static_cast<Edge>(costs_.g.size()) : 0);
    costs_epoch_ = epoch_;
    LocalModel::Pull pull;
    if (stage() > 2 && !rescale_potentials_) pull = {potentials_, driven_};
    model_.fit(network, costs_, stage(), flow_.values(), pull, gap_left(), magnitude());
  }

  ResidualProblem pose(const PNormNetwork& network) {
    if (rescale_potentials_) match_potentials_to_slopes(network);
    align_free_edges(network, unit_, potentials_);
    if (idle_steps_ > 0 || length_ < kShortStep || !model_.is_near(shape_curvature_)) {
      build_forest(forest_, network, model_.conductance());
      shape_curvature_.assign(model_.curvature().begin(), model_.curvature().end());
      ++shape_;
    }
    if (adopted_ || !network.free_edges().empty()) ground_potentials();
    return {
        .network = network,
        .unit = unit_,
        .forest = forest_,
        .num_vertices = network.num_vertices(),
        .tail = network.tails(),
        .head = network.heads(),
        .p = stage(),
        .flow = flow_.values(),
        .slope = model_.slope(),
        .curvature = model_.curvature(),
        .conductance = model_.conductance(),
        .potentials = potentials_,
        .least_curvature = model_.least_curvature(),
        .gap = gap_left(),
        .magnitude = magnitude(),
        .epoch = epoch_,
        .shape = shape_,
        .is_catching_up = std::exchange(adopted_, false),
    };
  }

  // Aligning a free edge can lift a root's potential so high that all differences drown in it. So
  // can a repair, once the energy has fallen far.
  void ground_potentials() {
    std::vector<double> ground = potentials_;
    for (const auto& branch : forest_.branches() | std::views::reverse) {
      ground[branch.child] = ground[branch.parent];
    }
    for (std::size_t v = 0; v < ground.size(); ++v) potentials_[v] -= ground[v];
  }

  // At the optimum <demand, potentials> = <slope, flow>, which restores their scale after a change
  // of stage. Where g hides that, they start from 0 unless they are near it already.
  void match_potentials_to_slopes(const PNormNetwork& network) {
    rescale_potentials_ = false;
    double work = 0;
    double pairing = 0;
    for (Edge e = 0; e < network.num_edges(); ++e) work += model_.slope()[e] * flow_.values()[e];
    for (const Vertex v : network.terminals()) pairing += network.demand(v) * potentials_[v];
    double factor = work / pairing;
    if (network.has_gradient()) factor = factor > 0.25 && factor < 4 ? 1 : 0;
    if (!(factor > 0 && factor < 1e100)) factor = 0;
    for (double& potential : potentials_) potential *= factor;
  }

  Residual residual_;
  EnergyUnit unit_;  // Its p is the stage.
  std::uint64_t epoch_ = 0;

  FeasibleFlow flow_;
  double length_ = 0;  // Of the last step.
  SpanningForest forest_;
  Energy energy_;
  std::vector<double> potentials_;  // The last finite candidate, in unit_.
  std::vector<double> driven_;      // By edge, the flow whose slope is the potentials' rise.
  bool rescale_potentials_ = true;  // They date from another stage or unit, and so does driven_.
  bool adopted_ = false;            // They come from aim_at(), and no step has seen them.

  Wide lower_;  // An estimate of the best bound since reopen(). It steers, and proves nothing.
  Wide least_gap_;
  int idle_steps_ = 0;  // Since the gap last shrank by 1%.

  DualWitness dual_;
  CostColumns costs_;
  std::uint64_t costs_epoch_ = 0;
  std::uint64_t shape_ = 0;
  std::vector<double> shape_curvature_;  // When shape_ last changed, and forest_ was built.

  LocalModel model_;
  std::vector<double> direction_;
  std::vector<double> candidate_;
};

}  // namespace incflow
