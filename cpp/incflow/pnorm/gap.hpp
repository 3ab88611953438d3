// What it means for the bounds on an energy to be within eps of each other.
//
// They have one sign, and the larger in size is at most 1 + eps times the smaller. No such factor
// exists around 0, so two more cases count:
//
// - The terms of the flow's energy cancel, and both bounds are within kZero of their sizes' sum.
// - The flow costs nothing on any edge, and refinement has stalled without finding a cheaper one.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "incflow/pnorm/compensated_sum.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

class Gap {
 public:
  struct Bounds {
    Wide lower;
    Wide upper;
    Wide magnitude;  // The sum of the sizes of the terms in `upper`.
  };

  // Requires eps > 0. An infinite one asks for nothing.
  explicit Gap(Wide eps) : factor_(Wide(1) + eps), aim_(factor_) {
    if (!is_finite()) return;
    const double bits = kAim * factor_.log2();
    aim_ = Wide(std::exp2(bits - std::round(bits)), std::llround(bits));
  }

  // The rest requires this.
  bool is_finite() const { return factor_.is_ordinary(); }

  bool holds(const Bounds& bounds) const { return is_above(bounds, least_lower(bounds)); }

  // A solve goes on until this holds, so that many insertions can follow before the next.
  bool holds_well(const Bounds& bounds) const {
    return is_above(bounds, least_lower(bounds, aim_, kAim));
  }

  // The lower bound must be at least this.
  Wide least_lower(const Bounds& bounds) const { return least_lower(bounds, factor_, 1); }

  // Refinement gets no further than this. The room that it leaves makes stalls rare.
  void note_stall(const Bounds& bounds) {
    if (bounds.magnitude == Wide() && bounds.lower.is_ordinary()) noise_ = bounds.lower * kRoom;
  }

 private:
  static constexpr double kAim = 0.4;  // A share of the gap allowed, in bits.
  static constexpr double kZero = 1e-9;
  static constexpr double kRoom = 16;

  static bool is_above(const Bounds& bounds, Wide least) {
    return bounds.upper < Wide(Wide::kInfinity) && bounds.lower >= least;
  }

  // Rounded up.
  Wide least_lower(const Bounds& bounds, Wide factor, double share) const {
    if (bounds.upper == Wide() && bounds.magnitude == Wide()) return noise_ * share;
    const double mantissa = bounds.upper.mantissa();
    const std::int64_t exponent = bounds.upper.exponent();
    const Wide least = mantissa > 0 ? Wide(mantissa / factor.mantissa() * (1 + 8 * kRoundoff),
                                           exponent - factor.exponent())
                                    : Wide(mantissa * factor.mantissa() * (1 - 8 * kRoundoff),
                                           exponent + factor.exponent());
    const Wide zero = bounds.magnitude * kZero;
    return abs(bounds.upper) <= zero ? std::min(least, zero * -share) : least;
  }

  Wide factor_;  // 1 + eps.
  Wide aim_;     // factor_^kAim.
  Wide noise_;   // Not positive. It stands in for 0 while the flow costs nothing.
};

}  // namespace incflow
