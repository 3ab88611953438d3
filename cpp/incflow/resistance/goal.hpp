// What a tracker owes: bounds within a factor 1 + eps, and on one side of the threshold.
#pragma once

#include <algorithm>

#include "incflow/resistance/circuit.hpp"

namespace incflow::resistance {

struct Goal {
  static constexpr double kNoThreshold = -1;

  // Just under 1 + 1e-9. It lets a resistance that equals the threshold be decided.
  static constexpr double kMargin = 1 + 0x1p-30;

  double eps = kInfinity;
  double threshold = kNoThreshold;

  bool is_reached(double upper) const { return upper <= threshold * kMargin; }

  bool is_met(double lower, double upper) const {
    // A product that overflows does not excuse an infinite upper bound.
    const bool narrow = upper < kInfinity ? upper <= (1 + eps) * lower : lower == kInfinity;
    return (narrow || eps == kInfinity) && (lower > threshold || is_reached(upper));
  }

  // How far the lower bound may fall. This is the paper's falling threshold.
  double floor(double upper) const {
    return std::max(eps == kInfinity ? 0 : upper / (1 + eps), is_reached(upper) ? 0 : threshold);
  }

  // The share by which the upper bound may exceed `lower` while the threshold stays reached.
  double headroom(double lower) const { return threshold * kMargin / lower - 1; }

  // A gap that leaves the given share of the room above the floor used.
  double gap(double upper, double share) const { return share * (upper - floor(upper)); }
};

}  // namespace incflow::resistance
