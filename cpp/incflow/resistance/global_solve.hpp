// Renews both witnesses by a warm-started Laplacian solve that goes only as far as the goal needs.
// The potentials' current is made feasible along a heavy spanning tree.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/linalg/split_factor.hpp"
#include "incflow/resistance/goal.hpp"
#include "incflow/resistance/layout.hpp"
#include "incflow/resistance/offers.hpp"
#include "incflow/resistance/snapshot.hpp"
#include "incflow/resistance/thinning.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::resistance {

class GlobalSolve {
 public:
  explicit GlobalSolve(std::uint64_t seed) : seed_(seed) {}

  // The stretch is all that one solve learns for the next.
  Figures figures(const Witness& witness, double debt) const {
    return {witness.power, witness.energy, debt, stretch_};
  }

  void restore(const Figures& figures, Witness& witness) {
    witness.power = figures.power;
    witness.energy = figures.energy;
    stretch_ = figures.stretch;
  }

  // Returns whether the goal is met. The terminals must be connected. Neither bound gets worse.
  bool run(const Laplacian& backbone, const Goal& goal, Witness& witness, Stats& stats,
           Interrupt& interrupt) {
    ++stats.full_passes;
    stats.edge_visits += 2 * static_cast<std::int64_t>(backbone.num_edges());
    SecondThread thread(interrupt, backbone.num_edges() >= kWorthAThread);
    SplitFactor::Runner runner{thread, interrupt};
    const Call call{{backbone, layout_, tree_}, goal, witness, stats, runner};
    layout_.assign(backbone, witness, interrupt);
    solver_.reseed(seed_ ^ Random(backbone.num_edges()).next());
    has_tree_ = false;
    if (!(witness.upper() < 16 * witness.lower())) {
      build_tree(interrupt);
      current_offer_.make(call.scene, witness, interrupt);
    }
    if (witness.upper() == 0) return true;
    bool may_thin = true;
    for (int failures = 0; failures < kPatience && witness.upper() < kInfinity;) {
      const double gap = witness.upper() - witness.lower();
      start(witness, /*warm=*/failures % 2 == 0);
      const bool is_thin = std::exchange(may_thin, false) && factor_thinly(call);
      if (!is_thin)
        solver_.factor(system(), stats, runner, [&](Interrupt& own) { build_tree(own); });
      iterate(call, is_thin ? kThinIterations : SolveOptions().max_iterations);
      if (goal.is_met(witness.lower(), witness.upper())) return true;
      if (!is_thin && !(witness.upper() - witness.lower() < gap / 2)) ++failures;
    }
    return false;
  }

 private:
  static constexpr Edge kWorthAThread = 8192;
  static constexpr int kPatience = 4;  // Attempts that may fail to halve the gap.
  static constexpr double kGreatestStretch = 1e12;
  static constexpr double kAim = 0.8;  // Aims below the wanted gap, as the stretch is a guess.

  // A solve may leave this share of the room above the floor used. Less costs iterations, and more
  // brings the next solve sooner.
  static constexpr double kGapShare = 0.2;

  // A thin factor leaves out so many times the wanted gap in power, up to a share of all. It gets
  // about the iterations that a whole factor would cost.
  static constexpr double kThinShare = 0.2;
  static constexpr double kThinGaps = 12;
  static constexpr double kLeastThinGap = 1e-4;
  static constexpr int kThinIterations = 16;

  struct Call {
    Scene scene;
    const Goal& goal;
    Witness& witness;
    Stats& stats;
    SplitFactor::Runner& runner;
  };

  void build_tree(Interrupt& interrupt) {
    if (!std::exchange(has_tree_, true)) tree_.build(layout_.graph(), layout_.sink(), interrupt);
  }

  // For a unit current, in units that make the upper bound 1 at the start.
  Laplacian system() const {
    const Laplacian graph = layout_.graph();
    return {graph.num_vertices, graph.tails, graph.heads, conductances_};
  }

  void start(const Witness& witness, bool warm) {
    const Laplacian graph = layout_.graph();
    const double unit = unit_ = witness.upper();
    conductances_.resize(graph.tails.size());
    double greatest = 0;
    for (Edge e = 0; e < graph.num_edges(); ++e) {
      conductances_[e] = tempered(graph.conductances[e], unit);
      greatest = std::max(greatest, conductances_[e]);
    }
    has_shorts_ = greatest == kAsGoodAsShort;
    demand_.assign(graph.num_vertices, 0);
    demand_[kSource] = 1;
    demand_[layout_.sink()] = -1;
    const double voltage = warm ? witness.lower() / unit : 0;
    layout_.place(witness.potentials, x_,
                  [=](double potential) { return voltage * (potential - kSinkPotential); });
  }

  double wanted_gap(const Call& call) const {
    return call.goal.gap(call.witness.upper(), kGapShare) / unit_;
  }

  // Does nothing, and returns false, unless the potentials are good enough to show that it pays.
  bool factor_thinly(const Call& call) {
    const double wanted = wanted_gap(call);
    if (wanted < kLeastThinGap || !(call.witness.upper() < 2 * call.witness.lower())) return false;
    if (!thinning_.choose(system(), x_, std::min(kThinShare, kThinGaps * wanted))) return false;
    build_tree(call.runner.interrupt);
    solver_.factor(thinning_.subgraph(system(), tree_, call.runner.interrupt), call.stats,
                   call.runner);
    return true;
  }

  // Until the gap is small or no longer follows the solver's error.
  void iterate(const Call& call, int iterations) {
    const Witness& witness = call.witness;
    double last_gap = kInfinity;
    double error = 0;
    for (bool first = true;; first = false) {
      const double aim = std::min(kAim * wanted_gap(call) / stretch_, first ? 0.01 : error / 2);
      const SolveOptions options{
          .tolerance = 0, .absolute_error = aim, .max_iterations = iterations};
      const SolveReport report =
          first ? solver_.solve(system(), demand_, x_, options, call.stats, call.runner)
                : solver_.resume(system(), x_, options, call.stats, call.runner);
      error = report.error;
      const double stretch = offer(call) / unit_ / error;
      if (stretch >= 0) stretch_ = std::clamp(stretch, 1.0, kGreatestStretch);
      const double gap = witness.upper() - witness.lower();
      if (gap <= call.goal.gap(witness.upper(), kGapShare)) return;
      if (!report.converged || (!first && report.iterations == 0)) return;
      if (!(gap < last_gap) && stretch_ == kGreatestStretch) return;
      last_gap = gap;
    }
  }

  // Returns the gap between the bounds that the solution proves, kept or not.
  double offer(const Call& call) {
    call.stats.edge_visits += 2 * static_cast<std::int64_t>(call.scene.original.num_edges());
    const Solution solution{conductances_, unit_, has_shorts_, x_};
    double lower = 0;
    double upper = 0;
    call.runner.thread.run(
        [&](Interrupt& own) {
          upper = current_offer_.make(call.scene, solution, call.witness, own);
        },
        [&](Interrupt& own) {
          lower = potential_offer_.make(call.scene, solution, call.witness, own);
        });
    return upper - lower;
  }

  std::uint64_t seed_;
  double stretch_ = 1;  // The gap between the bounds over the solver's error, as last seen.

  Layout layout_;
  SpanningForest tree_;
  bool has_tree_ = false;  // Of this layout.
  Thinning thinning_;
  ConjugateGradients<SplitFactor> solver_;
  PotentialOffer potential_offer_;
  CurrentOffer current_offer_;

  double unit_ = 1;
  bool has_shorts_ = false;
  std::vector<double> conductances_;
  std::vector<double> demand_;
  std::vector<double> x_;
};

}  // namespace incflow::resistance
