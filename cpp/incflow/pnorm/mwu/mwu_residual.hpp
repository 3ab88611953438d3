// The "mwu" residual solver: Algorithm 2 of the paper, with measured sizes for its constants.
//
// A call pushes cycles until the oracle stalls, and then reads potentials off the oracle's trees.
// If those prove what the caller needs, the solver waits, and the flow stays where it is. Otherwise
// it hands over the circulation. Either way the structure stays alive: if edges arrive before the
// next call, they are inserted into it, and the step goes on with the gradients that it began with.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/pnorm/mwu/mwu_potentials.hpp"
#include "incflow/pnorm/mwu/mwu_step.hpp"
#include "incflow/pnorm/residual.hpp"

namespace incflow {

class MwuResidual {
 public:
  static constexpr int kPatience = 60;
  static constexpr double kStageGap = 0.3;
  static constexpr ChainOptions kShape{.depth = 1, .chains = 1};

  explicit MwuResidual(std::uint64_t seed, const ChainOptions& shape = kShape)
      : step_(seeded(shape, seed)) {}

  // After an interrupt, the next call goes on with the same step.
  void step(const ResidualProblem& problem, std::span<double> direction,
            std::span<double> potentials, Stats& stats, Interrupt& interrupt) {
    const double mismatch = dual_.open(problem, edges_seen_);
    const bool grown = step_.num_edges() < problem.network.num_edges();
    if (epoch_ != problem.epoch || (spent_ && !grown)) open(problem, mismatch);
    spent_ = false;
    insert_new_edges(problem, interrupt);
    push_cycles(interrupt);
    read_potentials(problem, potentials, interrupt);
    report(stats);
    if (problem.settles && problem.settles(potentials)) return;
    hand_over(direction);
    add_last_move(problem, potentials, direction);
  }

 private:
  static constexpr double kFirstRatio = 0.7;
  static constexpr int kMostHalvings = 8;
  static constexpr std::int64_t kMostCyclesPerEdge = 64;  // For one call: the paper's T.

  // The starting potential, as a share of the last step's progress, or else of the dual's mismatch.
  static constexpr double kShareOfProgress = 0.1;
  static constexpr double kShareOfMismatch = 0.02;

  // A free edge has a length too, at which it costs at most this share of the energy.
  static constexpr double kNegligible = 1e-15;

  // Curvatures that would rescale a circulation by more than this have hit the ends of their range.
  static constexpr double kMostRescaling = 1e9;

  static ChainOptions seeded(ChainOptions shape, std::uint64_t seed) {
    shape.seed = seed;
    return shape;
  }

  // The gradient is the slope less the rise of the reference potentials. No cycle feels that, and
  // it keeps the digits of small differences.
  MwuStep::Input input(const ResidualProblem& problem, Edge e) const {
    const Vertex tail = problem.tail[e];
    const Vertex head = problem.head[e];
    const double gradient = problem.slope[e] - (reference_[head] - reference_[tail]);
    EdgeCost cost = problem.cost(e);
    double least_r2 = problem.least_curvature / 2 * unit_ * unit_;
    if (problem.magnitude > 0) least_r2 = std::min(least_r2, kNegligible * problem.magnitude);
    cost.r2 = std::max(cost.r2 * unit_ * unit_, least_r2);
    cost.w *= unit_;
    return {tail, head, gradient * unit_, LengthRule(cost, problem.flow[e] / unit_)};
  }

  void open(const ResidualProblem& problem, double mismatch) {
    if (std::exchange(epoch_, problem.epoch) != problem.epoch) {
      last_move_.clear();
      progress_ = 0;
    }
    const double aim = progress_ > 0 ? kShareOfProgress * std::min(problem.gap, progress_)
                                     : kShareOfMismatch * std::min(problem.gap, mismatch);
    const Edge edges = problem.network.num_edges();
    const double share = std::max(1e-24 * problem.gap, aim) / std::max(edges, 1);
    double most_flow = 0;
    for (const double flow : problem.flow) most_flow = std::max(most_flow, std::abs(flow));
    unit_ = std::isnormal(most_flow) ? std::ldexp(1.0, std::ilogb(most_flow)) : 1;
    progress_ = 0;
    halvings_ = 0;
    handed_.clear();
    reference_ = dual_.base();
    step_.open(problem.num_vertices, edges, share, [&](Edge e) { return input(problem, e); });
  }

  void insert_new_edges(const ResidualProblem& problem, Interrupt& interrupt) {
    const std::vector<double>& base = dual_.base();
    reference_.insert(reference_.end(), base.begin() + std::ssize(reference_), base.end());
    step_.oracle().grow(problem.num_vertices);
    while (step_.num_edges() < problem.network.num_edges()) {
      interrupt.poll(64);
      step_.insert(input(problem, step_.num_edges()));
    }
  }

  // A stall before the potential has grown by a half shows that the step aimed too high. As
  // lengths cannot fall, the ratio does.
  void push_cycles(Interrupt& interrupt) {
    const double potential = step_.share() * step_.num_edges();
    for (std::int64_t left = kMostCyclesPerEdge * (step_.num_edges() + 16); left > 0; --left) {
      interrupt.poll(64);
      const double ratio = std::ldexp(kFirstRatio, -halvings_);
      if (step_.advance(ratio)) continue;
      if (step_.gain() / ratio >= potential / 2 || halvings_ == kMostHalvings) return;
      ++halvings_;
    }
  }

  void read_potentials(const ResidualProblem& problem, std::span<double> potentials,
                       Interrupt& interrupt) {
    tree_.resize(problem.num_vertices);
    for (int chain = 0; chain < step_.oracle().num_chains(); ++chain) {
      interrupt.poll(problem.network.num_edges());
      step_.oracle().potentials(chain, tree_);
      for (double& potential : tree_) potential /= unit_;
      dual_.blend(problem, reference_, tree_);
    }
    dual_.close(problem, potentials);
    edges_seen_ = problem.network.num_edges();
  }

  // Writes the part of the step's circulation that the caller has not had yet.
  void hand_over(std::span<double> direction) {
    step_.read_circulation(direction);
    handed_.resize(direction.size());
    for (std::size_t e = 0; e < direction.size(); ++e) {
      const double total = direction[e] * unit_;
      direction[e] = total - std::exchange(handed_[e], total);
    }
    spent_ = true;
  }

  // Turns the circulation into its best combination with the last move, as the curvatures predict.
  // The loop then searches the true energy along that.
  void add_last_move(const ResidualProblem& problem, std::span<const double> potentials,
                     std::span<double> direction) {
    last_move_.resize(direction.size());
    double gain = 0;
    double last_gain = 0;
    double size = 0;
    double last_size = 0;
    double overlap = 0;
    for (std::size_t e = 0; e < direction.size(); ++e) {
      const double pull =
          potentials[problem.head[e]] - potentials[problem.tail[e]] - problem.slope[e];
      gain += pull * direction[e];
      last_gain += pull * last_move_[e];
      size += direction[e] * problem.curvature[e] * direction[e];
      last_size += last_move_[e] * problem.curvature[e] * last_move_[e];
      overlap += direction[e] * problem.curvature[e] * last_move_[e];
    }
    double weight = gain / size;
    if (weight < 1 / kMostRescaling || weight > kMostRescaling) {
      last_move_.clear();
      return;
    }
    double last_weight = 0;
    const double along = overlap / last_size;
    if (const double across = size - along * overlap; across > 1e-6 * size) {
      weight = (gain - along * last_gain) / across;
      last_weight = last_gain / last_size - along * weight;
    }
    const double progress = (weight * gain + last_weight * last_gain) / 2;
    if (progress <= 0 || !std::isfinite(progress)) {
      last_move_.clear();
      return;
    }
    progress_ += progress;
    for (std::size_t e = 0; e < direction.size(); ++e) {
      last_move_[e] = direction[e] = weight * direction[e] + last_weight * last_move_[e];
    }
  }

  void report(Stats& stats) {
    const Stats& totals = step_.oracle().stats();
    for (const auto counter :
         {&Stats::cycles, &Stats::length_updates, &Stats::live_insertions, &Stats::forest_updates,
          &Stats::spanner_updates, &Stats::vertex_splits, &Stats::rebuilds}) {
      stats.*counter += totals.*counter - reported_.*counter;
    }
    reported_ = totals;
  }

  MwuStep step_;
  std::optional<std::uint64_t> epoch_;  // That in which the step began.
  std::vector<double> reference_;       // By vertex of the step.
  double unit_ = 1;                     // The step measures flow in it, to keep lengths in range.
  int halvings_ = 0;                    // Of the step's ratio.
  std::vector<double> handed_;          // The step's circulation when it was last handed over.
  bool spent_ = false;                  // The caller has all of it.
  double progress_ = 0;                 // What that was predicted to gain.
  std::vector<double> last_move_;

  TreePotentials dual_;
  Edge edges_seen_ = 0;  // By the potentials last handed over.
  std::vector<double> tree_;

  Stats reported_;  // The oracle's counters, as far as the caller has them.
};

}  // namespace incflow
