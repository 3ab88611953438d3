// Sends a unit current from each of several terminals to one ground, by conjugate gradients in
// lanes, and proves how much the results can be off.
//
// A solve's potentials x are the exact sum of its steps. They are never formed: only their drops
// from its terminal to the others are kept. For terminals i and j, let d be the sum of the drop
// from i to j in i's solve and that from j to i in j's, r the difference of the two residuals, and
// y the true potentials of a unit current from i to j. Then R = d + y' r. The values of y span
// exactly R, and r sums to zero, so |R - d| <= R |r|_1 / 2, however far the two are from the
// ground.
//
// Rounding adds to r in two ways. What happens at a vertex goes into the 1-norm. An error in an
// edge's current is a dipole, which meets only y's drop along that edge: that is at most R, and the
// energy of all those drops is R too.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "incflow/linalg/approximate_cholesky.hpp"
#include "incflow/linalg/lanes.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/pairs/components.hpp"

namespace incflow::resistance {

struct Interval {
  double lower = 0;
  double upper = kInfinity;
};

// Upper bounds on what one solve leaves open. The ground's own has none.
struct Doubt {
  double residual = 0;  // In the 1-norm.
  double dipoles = 0;   // The errors in the edges' currents, in the 1-norm.
  double energy = 0;    // The square root of their energy.
};

// Encloses R, given an enclosure of d and the doubts of the two solves. NaN claims nothing.
inline Interval enclose_resistance(Interval drop, const Doubt& a, const Doubt& b) {
  constexpr double kSlack = 1 + 0x1p-10;  // For the rounding of the doubts themselves.
  const auto share = [&](double dipoles) {
    return kSlack * ((a.residual + b.residual) / 2 + dipoles) + 0x1p-50;
  };
  const double least = drop.lower / (1 + share(a.dipoles + b.dipoles));
  const double off = share(
      std::min(a.dipoles + b.dipoles, (a.energy + b.energy) / std::sqrt(std::max(least, 0.0))));
  const double lower = drop.lower / (1 + off);
  const double upper = drop.upper / (1 - off);
  return {lower > 0 ? lower : 0, off < 0.5 && upper > 0 ? upper : kInfinity};
}

class UnitCurrents {
 public:
  static constexpr std::size_t kBytesPerVertex = 3 * sizeof(Lanes);

  // The arguments must outlive this. The last terminal is the ground. A solve ends once its
  // residual is at most `goal`, or will fall no further.
  UnitCurrents(const Component& component, const ApproximateCholesky& factor,
               std::span<const Vertex> terminals, double goal)
      : component_(component), factor_(factor), terminals_(terminals), goal_(goal) {
    const std::size_t order = component.num_vertices();
    const std::span<Lanes> room = room_.claim(3 * order + 2 * terminals.size());
    residual_ = room.subspan(0, order);
    direction_ = room.subspan(order, order);
    scratch_ = room.subspan(2 * order, order);
    drops_ = room.subspan(3 * order, terminals.size());
    drop_errors_ = room.last(terminals.size());
  }
  UnitCurrents(const UnitCurrents&) = delete;
  UnitCurrents& operator=(const UnitCurrents&) = delete;
  ~UnitCurrents() = default;

  // Solves for `count` terminals from `first` on, at most one to a lane. Calls ended(i, doubt) for
  // each, during which drop(i, j) may be read.
  template <class Ended>
  void solve(std::size_t first, std::size_t count, Ended ended, Interrupt& interrupt) {
    first_ = first;
    with_wide_registers([&] { start(count, interrupt); });
    for (std::size_t left = count; left > 0;) {
      with_wide_registers([&] { iterate(interrupt); });
      for (std::size_t lane = 0; lane < count; ++lane) {
        Progress& progress = progress_[lane];
        if (progress.stage != Stage::kEnding) continue;
        progress.stage = Stage::kIdle;
        --left;
        progress.doubt.residual += progress.residual;
        ended(first + lane, progress.doubt);
      }
    }
  }

  // From terminal i to terminal j, in the solve of i.
  Interval drop(std::size_t i, std::size_t j) const {
    const double value = drops_[j][i - first_];
    const double error = 4 * kRounding * drop_errors_[j][i - first_] + 0x1p-1060;
    return {value - error, value + error};
  }

 private:
  static constexpr double kRounding = 0x1p-53;
  static constexpr double kUnderflow = 0x1p-1000;  // More than all products of a pass can lose.
  static constexpr double kGreatestStep = 0x1p100;
  static constexpr int kPatience = 40;  // Iterations that may fail to quarter the error.
  static constexpr int kMaxIterations = 1000;

  enum class Stage { kIdle, kRunning, kEnding };

  struct Progress {
    Stage stage = Stage::kIdle;
    double residual = 2;  // The 1-norm of the one held.
    Doubt doubt;          // From rounding alone, while it runs.
    double best_error = kInfinity;
    int best_iteration = 0;
  };

  // Over the edges, for the currents that the direction drives.
  struct Totals {
    Lanes current{};
    Lanes energy{};
  };

  void start(std::size_t count, Interrupt& interrupt) {
    for_each_polled(residual_.size(), interrupt,
                    [&](std::size_t v) { residual_[v] = direction_[v] = Lanes{}; });
    std::ranges::fill(drops_, Lanes{});
    std::ranges::fill(drop_errors_, Lanes{});
    progress_.fill({});
    for (std::size_t lane = 0; lane < count; ++lane) {
      progress_[lane].stage = Stage::kRunning;
      residual_[terminals_[first_ + lane]].set(lane, 1);
      residual_[terminals_.back()].set(lane, -1);
    }
    for_each_polled(residual_.size(), interrupt,
                    [&](std::size_t v) { scratch_[v] = residual_[v]; });
    error_ = Lanes{};
    iteration_ = 0;
    is_compensated_ = true;
  }

  // Requires and leaves scratch_ = residual_.
  void iterate(Interrupt& interrupt) {
    turn(interrupt);
    const Totals totals = is_compensated_ ? multiply<true>(interrupt) : multiply<false>(interrupt);
    Lanes step{};
    for (std::size_t lane = 0; lane < Lanes::kCount; ++lane) {
      const double best = error_[lane] / totals.energy[lane];
      const bool is_sound = best > 0 && best < kGreatestStep;
      if (progress_[lane].stage == Stage::kRunning && is_sound) step.set(lane, best);
    }
    read_drops(step);
    Lanes norm{};
    for_each_polled(residual_.size(), interrupt, [&](std::size_t v) {
      const Lanes residual = residual_[v] - scratch_[v] * step;
      scratch_[v] = residual_[v] = residual;
      norm += abs(residual);
    });
    account(step, totals, norm);
  }

  // Finds the next direction.
  void turn(Interrupt& interrupt) {
    const Lanes error = factor_.solve(scratch_, interrupt);
    Lanes keep{};
    for (std::size_t lane = 0; lane < Lanes::kCount && iteration_ > 0; ++lane) {
      if (progress_[lane].stage == Stage::kRunning) keep.set(lane, error[lane] / error_[lane]);
    }
    error_ = error;
    for_each_polled(direction_.size(), interrupt,
                    [&](std::size_t v) { direction_[v] = scratch_[v] + direction_[v] * keep; });
  }

  // Sets scratch_ to L direction_. An edge's current is rounded alike at both its ends.
  template <bool Compensated>
  Totals multiply(Interrupt& interrupt) {
    const std::int32_t* starts = component_.starts.data();
    const Vertex* neighbours = component_.neighbours.data();
    const double* conductances = component_.conductances.data();
    const Lanes* direction = direction_.data();
    Lanes all_current{};
    Lanes energy{};
    for_each_polled(component_.num_vertices(), interrupt, [&](Vertex v) {
      const Lanes own = direction[v];
      Lanes sum{};
      Lanes lost{};
      for (std::int32_t arc = starts[v], end = starts[v + 1]; arc < end; ++arc) {
        const Lanes drop = own - direction[neighbours[arc]];
        const Lanes current = rounded(drop * conductances[arc]);
        const Lanes next = sum + current;
        if constexpr (Compensated) {
          const Lanes taken = next - sum;
          lost += (sum - (next - taken)) + (current - taken);
        }
        sum = next;
        all_current += abs(current);
        energy += current * drop;
      }
      scratch_[v] = Compensated ? sum + lost : sum;
    });
    return {all_current * 0.5, energy * 0.5};
  }

  void read_drops(const Lanes& step) {
    Lanes own{};
    for (std::size_t lane = 0; lane < Lanes::kCount && first_ + lane < terminals_.size(); ++lane) {
      own.set(lane, direction_[terminals_[first_ + lane]][lane]);
    }
    for (std::size_t j = 0; j < terminals_.size(); ++j) {
      const Lanes term = (own - direction_[terminals_[j]]) * step;
      drops_[j] += term;
      drop_errors_[j] += abs(term) + abs(drops_[j]);
    }
  }

  // Books an iteration's rounding, and decides which solves end.
  void account(const Lanes& step, const Totals& totals, const Lanes& norm) {
    // Of a sum at a vertex, against its terms. Compensation squares it (Ogita, Rump and Oishi).
    const double plain = component_.greatest_degree * kRounding;
    const double summing = std::exchange(is_compensated_, false) ? plain * plain : plain;
    ++iteration_;
    for (std::size_t lane = 0; lane < Lanes::kCount; ++lane) {
      Progress& progress = progress_[lane];
      if (progress.stage != Stage::kRunning) continue;
      Doubt& doubt = progress.doubt;
      const double current = step[lane] * totals.current[lane];
      doubt.residual += 3 * kRounding * (progress.residual + norm[lane]) + 2 * summing * current;
      doubt.dipoles += 4 * kRounding * current + kGreatestStep * kUnderflow;
      doubt.energy += 4 * kRounding * step[lane] * std::sqrt(totals.energy[lane] + kUnderflow);
      progress.residual = norm[lane];
      if (error_[lane] < progress.best_error / 4) {
        progress.best_error = error_[lane];
        progress.best_iteration = iteration_;
      }
      const bool goes_on =
          step[lane] > 0 && progress.residual > std::max(goal_ - doubt.residual, doubt.residual) &&
          iteration_ < std::min(progress.best_iteration + kPatience, kMaxIterations);
      if (!goes_on) progress.stage = Stage::kEnding;
      if (goes_on && plain * current > goal_ / 256) is_compensated_ = true;
    }
  }

  const Component& component_;
  const ApproximateCholesky& factor_;
  std::span<const Vertex> terminals_;
  double goal_;

  std::size_t first_ = 0;  // The terminal in lane 0.
  int iteration_ = 0;
  bool is_compensated_ = true;  // While plain sums would use up too much of the goal.
  Lanes error_{};               // As LaplacianSolver has it.
  std::array<Progress, Lanes::kCount> progress_;

  LanesArray room_;
  std::span<Lanes> residual_;
  std::span<Lanes> direction_;
  std::span<Lanes> scratch_;
  std::span<Lanes> drops_;        // By terminal.
  std::span<Lanes> drop_errors_;  // The sizes of all that was rounded in drops_.
};

}  // namespace incflow::resistance
