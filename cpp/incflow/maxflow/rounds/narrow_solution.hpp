// Solves a network whose exact sums are very long, such as one of floats, in 32-bit integers.
//
// A round solves on the capacities' leading bits. Little can still flow after it, so most of the
// graph can be contracted, and the next round takes the next bits of the rest. When no bit on a
// round's cut is left, that cut is a minimum one, and its capacity is the exact value.
//
// A flow of that value takes more work, and is made when it is asked for.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "incflow/maxflow/rounds/bottleneck.hpp"
#include "incflow/maxflow/rounds/contraction.hpp"
#include "incflow/maxflow/rounds/lifting.hpp"
#include "incflow/maxflow/rounds/round.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

class NarrowSolution {
 public:
  // Whether rounds are quicker than a network of this scale.
  static bool pays(const Scale& scale) { return !scale.fits<Width<std::int64_t>>(); }

  // With upper <= (1 + ratio) * lower, or nothing if the flow is infinite.
  static std::optional<NarrowSolution> find(const EdgeLog& log, const Scale& scale, double ratio,
                                            Interrupt& interrupt, Stats& stats) {
    NarrowSolution found(log.size(), scale);
    int top = scale.unit.exponent + scale.finite_bits + (scale.infinity > 0 ? kHeadroom : 0);
    for (bool is_guess = true;; is_guess = false) {
      const int exponent = std::max(top - kRoundBits, scale.unit.exponent);
      found.first_.reset();
      NarrowRound& first =
          found.first_.emplace(NarrowRound::of(log, {exponent, scale.unit.denominator}, interrupt));
      if (ratio > 0) {
        stats.edge_visits += first.solve(ratio * kAim, interrupt);
        if (found.takes_first_round(first, log, ratio, interrupt)) return found;
      }
      stats.edge_visits += first.solve(0, interrupt);
      const double gap = first.gap(log, interrupt);
      if (!is_guess || gap <= static_cast<double>(first.value())) {
        found.finish(first, log, gap, interrupt, stats);
        return found;
      }
      // The flow is far below the largest capacity, or far above the finite ones.
      const std::optional<int> bound = top_of_flow(log, scale.unit.denominator, interrupt);
      if (!bound) return std::nullopt;
      top = gap == kInfinity ? *bound : std::min(*bound, exponent + std::ilogb(gap) + 2);
    }
  }

  // Whether it still holds for a log that has only grown, and is close enough.
  bool serves(const EdgeLog& log, const Scale& scale, double ratio) const {
    return log.size() == size_ && scale.unit == scale_.unit && ratio >= ratio_;
  }

  Network::Bounds bounds(const Marks<Big>& marks) const {
    return {Number::from(lower_, scale_.unit, Round::kDown),
            Number::from(upper_, scale_.unit, Round::kUp), lower_ >= marks.at,
            lower_ >= marks.low && lower_ < marks.high};
  }

  // By node, a cut of the upper bound's capacity. If the bounds meet, its source side is the
  // smallest.
  const std::vector<Side>& sides() const { return sides_; }

  // Has the lower bound's value and no cycles, on the edges that were solved. None of them may have
  // changed.
  const Counts& flow(const EdgeLog& log, Interrupt& interrupt) {
    if (!first_) return flow_;
    flow_ = Lifting::flow(log, scale_.unit, bit_length(lower_), *first_, ratio_ == 0, interrupt);
    first_.reset();
    return flow_;
  }

 private:
  static constexpr int kHeadroom = 3;  // Infinity is first tried as 8 times the largest capacity.
  static constexpr double kAim = 0.9;  // The first round leaves a tenth of the ratio to the rests.

  NarrowSolution(Edge size, const Scale& scale) : size_(size), scale_(scale) {}

  // Whether the first round's flow and cut are close enough. If it is solved exactly, the other
  // rounds cost little, and are not left out.
  bool takes_first_round(const NarrowRound& first, const EdgeLog& log, double ratio,
                         Interrupt& interrupt) {
    if (first.solved().is_exact()) return false;
    sides_ = first.sides;
    if (!measure_cut(log, interrupt)) return false;
    lower_ = Big{first.value()} << (first.unit.exponent - scale_.unit.exponent);
    const int shift = -bit_length(upper_);
    const double gap = round_to_double(upper_ - lower_, shift, Round::kUp);
    if (gap > ratio * round_to_double(lower_, shift, Round::kDown)) return false;
    ratio_ = ratio;
    return true;
  }

  // `gap` is that of the first round.
  void finish(const NarrowRound& first, const EdgeLog& log, double gap, Interrupt& interrupt,
              Stats& stats) {
    std::vector<FlatArray<Vertex>> heirs;
    for (std::optional<NarrowRound> later;; gap = later->gap(log, interrupt)) {
      const NarrowRound& round = later ? *later : first;
      NarrowRound next =
          Contraction(log, scale_.unit.exponent, round,
                      round.solved().edge_flows(round.edges, interrupt), gap, interrupt)
              .next(heirs.emplace_back());
      if (gap == 0) break;
      stats.edge_visits += later.emplace(std::move(next)).solve(0, interrupt);
    }
    for (; heirs.size() > 1; heirs.pop_back()) {
      for (Vertex& node : heirs[heirs.size() - 2]) node = heirs.back()[node];
    }
    sides_.clear();
    sides_.reserve(log.num_vertices());
    for (const Vertex node : heirs[0]) sides_.push_back(node == kSource ? kSourceSide : kSinkSide);
    measure_cut(log, interrupt);
    lower_ = upper_;
  }

  // Sets upper_ from sides_. Returns whether that is finite.
  bool measure_cut(const EdgeLog& log, Interrupt& interrupt) {
    sides_.resize(log.num_vertices(), kSinkSide);
    const auto capacity = capacity_of(log, scale_, sides_, interrupt, [](Edge, Capacity) {});
    upper_ = capacity.value_or(Big{0});
    return capacity.has_value();
  }

  Edge size_;
  Scale scale_;
  double ratio_ = 0;
  Big lower_{0};  // In the scale's unit.
  Big upper_{0};
  std::vector<Side> sides_;
  std::optional<NarrowRound> first_;  // Until flow_ is made.
  Counts flow_;
};

}  // namespace incflow::maxflow
