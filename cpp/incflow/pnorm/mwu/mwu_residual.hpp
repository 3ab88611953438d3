// The "mwu" residual solver: Algorithm 2 of the paper, with measured sizes for its constants.
//
// A call pushes cycles until the oracle stalls, and then reads potentials off the oracle's trees.
// If those prove what the caller needs, the step waits with its chain and its loads, and the flow
// stays where it is. The edges that arrive before the next call are inserted into it, and it goes
// on with the gradients that it began with. Otherwise it hands over its circulation, and ends.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/pnorm/mwu/mwu_potentials.hpp"
#include "incflow/pnorm/mwu/recent_moves.hpp"
#include "incflow/pnorm/mwu/skeleton_step.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/support/rollback.hpp"

namespace incflow {

class MwuResidual {
 public:
  static constexpr int kPatience = 60;
  static constexpr double kStageGap = 0.3;
  static constexpr ChainOptions kShape{.depth = 1, .chains = 1, .shrink = 16};

  explicit MwuResidual(std::uint64_t seed, const ChainOptions& shape = kShape)
      : run_(seeded(shape, seed)) {}

  // After an interrupt, the next call goes on with the same step, if that had begun.
  void step(const ResidualProblem& problem, std::span<double> direction,
            std::span<double> potentials, Stats& stats, Interrupt& interrupt) {
    const double mismatch = dual_.open(problem, edges_seen_, interrupt);
    if (std::exchange(epoch_, problem.epoch) != problem.epoch) {
      moves_.clear();
      progress_ = 0;
      running_ = false;
    }
    oracle().set_interrupt(interrupt);
    if (!running_) open(problem, mismatch, interrupt);
    if (std::exchange(torn_, false)) oracle().discard_chains();
    insert_new_edges(problem, stats, interrupt);
    push_cycles(interrupt);
    read_potentials(problem, potentials, interrupt);
    report(stats);
    if (problem.settles && problem.settles(potentials)) return;
    run_.read_circulation(direction);
    for (double& amount : direction) amount *= unit_;
    running_ = false;
    progress_ = moves_.combine(problem, potentials, direction);
  }

 private:
  using Effort = MwuStep::Oracle::Effort;

  static constexpr double kFirstRatio = 0.7;
  static constexpr int kMostHalvings = 8;
  static constexpr std::int64_t kMostCyclesPerEdge = 64;  // For one call: the paper's T.

  // The starting potential, as a share of the last step's progress, or else of the dual's mismatch.
  static constexpr double kShareOfProgress = 0.1;
  static constexpr double kShareOfMismatch = 0.02;

  // A free edge has a length too, at which it costs at most this share of the energy.
  static constexpr double kNegligible = 1e-15;

  // The problem's edges, as the step sees them.
  struct Edges {
    const ResidualProblem& problem;
    std::span<const double> reference;
    double unit;

    // The slope less the rise of the reference potentials. No cycle feels that, and it keeps the
    // digits of small differences.
    double gradient(Edge e) const {
      return (problem.slope[e] - (reference[problem.head[e]] - reference[problem.tail[e]])) * unit;
    }

    LengthRule rule(Edge e) const {
      EdgeCost cost = problem.cost(e);
      double least_r2 = problem.least_curvature / 2 * unit * unit;
      if (problem.magnitude > 0) least_r2 = std::min(least_r2, kNegligible * problem.magnitude);
      cost.r2 = std::max(cost.r2 * unit * unit, least_r2);
      cost.w *= unit;
      return {cost, problem.flow[e] / unit};
    }
  };

  static ChainOptions seeded(ChainOptions shape, std::uint64_t seed) {
    shape.seed = seed;
    return shape;
  }

  static Skeleton::Graph graph(const ResidualProblem& problem) {
    return {problem.num_vertices, problem.tail, problem.head};
  }

  MwuStep::Oracle& oracle() { return run_.step().oracle(); }

  void open(const ResidualProblem& problem, double mismatch, Interrupt& interrupt) {
    const double aim = progress_ > 0 ? kShareOfProgress * std::min(problem.gap, progress_)
                                     : kShareOfMismatch * std::min(problem.gap, mismatch);
    double most_flow = 0;
    for (const double flow : problem.flow) most_flow = std::max(most_flow, std::abs(flow));
    unit_ = std::isnormal(most_flow) ? std::ldexp(1.0, std::ilogb(most_flow)) : 1;
    halvings_ = 0;
    reference_ = dual_.base();
    run_.open(graph(problem), std::max(1e-24 * problem.gap, aim), Edges{problem, reference_, unit_},
              interrupt);
    running_ = true;
    torn_ = false;
  }

  void insert_new_edges(const ResidualProblem& problem, Stats& stats, Interrupt& interrupt) {
    const std::vector<double>& base = dual_.base();
    reference_.insert(reference_.end(), base.begin() + std::ssize(reference_), base.end());
    while (run_.num_edges() < problem.network.num_edges()) {
      interrupt.poll(64);
      run_.insert(graph(problem), Edges{problem, reference_, unit_});
      ++stats.live_insertions;
    }
  }

  // An interrupt within the oracle leaves its chains half made.
  template <class Query>
  auto ask(Query query) {
    const OnFailure tear([&] { torn_ = true; });
    return query();
  }

  // A stall before the potential has grown by a half shows that the bottom tree is spent, or that
  // the step aimed too high. As lengths cannot fall, the ratio then does.
  void push_cycles(Interrupt& interrupt) {
    MwuStep& step = run_.step();
    const double potential = step.share() * step.num_edges();
    for (std::int64_t left = kMostCyclesPerEdge * (step.num_edges() + 16); left > 0; --left) {
      interrupt.poll(64);
      const double ratio = std::ldexp(kFirstRatio, -halvings_);
      const bool grown = step.gain() / ratio >= potential / 2;
      const Effort effort = grown ? Effort::kAsItIs : Effort::kRenew;
      if (ask([&] { return step.advance(ratio, effort); })) continue;
      if (grown || halvings_ == kMostHalvings) return;
      ++halvings_;
    }
  }

  void read_potentials(const ResidualProblem& problem, std::span<double> potentials,
                       Interrupt& interrupt) {
    tree_.resize(problem.num_vertices);
    for (int chain = 0; chain < oracle().num_chains(); ++chain) {
      ask([&] { run_.read_potentials(graph(problem), chain, problem.curvature, tree_); });
      for (double& potential : tree_) potential /= unit_;
      dual_.blend(problem, reference_, tree_, interrupt);
    }
    dual_.close(problem, potentials, interrupt);
    edges_seen_ = problem.network.num_edges();
  }

  void report(Stats& stats) {
    const Stats& totals = oracle().stats();
    for (const auto counter : {&Stats::cycles, &Stats::length_updates, &Stats::forest_updates,
                               &Stats::spanner_updates, &Stats::vertex_splits, &Stats::rebuilds}) {
      stats.*counter += totals.*counter - reported_.*counter;
    }
    reported_ = totals;
  }

  SkeletonStep run_;
  bool running_ = false;           // It has been opened, and has not handed over.
  bool torn_ = false;              // See ask().
  std::uint64_t epoch_ = 0;        // That in which it began.
  std::vector<double> reference_;  // By vertex.
  double unit_ = 1;                // The step measures flow in it, to keep lengths in range.
  int halvings_ = 0;               // Of the step's ratio.

  RecentMoves moves_;
  double progress_ = 0;  // What the last was predicted to gain.

  TreePotentials dual_;
  Edge edges_seen_ = 0;  // By the potentials last handed over.
  std::vector<double> tree_;

  Stats reported_;  // The oracle's counters, as far as the caller has them.
};

}  // namespace incflow
