// A threshold of any precision, and where it lies among the multiples of a unit.
#pragma once

#include <cstdint>

#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/scale.hpp"

namespace incflow::maxflow {

// numerator / denominator * 2^exponent, which is >= 0. Both integers are below 2^2048.
struct Rational {
  Big numerator{0};
  Big denominator{1};
  int exponent = 0;

  // Times 1 + sign / 2^51: further than any capacity is rounded.
  Rational nudged(int sign) const {
    return {times(numerator, (std::int64_t{1} << 51) + sign), denominator, exponent - 51};
  }

  // The number of units, rounded up, and capped at a power of two that exceeds every sum.
  Big units(const Unit& unit) const {
    constexpr int kCap = kValueBits<Big> - 1;
    Big rest = times(numerator, unit.denominator);
    if (rest == Big{0}) return rest;
    const int gap = bit_length(rest) - bit_length(denominator);
    const int digits = exponent - unit.exponent + gap + 1;
    if (digits >= kCap) return Big{1} << kCap;
    const Big divisor = gap > 0 ? denominator << gap : denominator;
    if (gap < 0) rest = rest << -gap;
    Big quotient{0};
    for (int digit = 0; digit < digits; ++digit, rest += rest) {
      quotient += quotient;
      if (rest < divisor) continue;
      rest -= divisor;
      quotient += Big{1};
    }
    return rest == Big{0} ? quotient : quotient + Big{1};
  }
};

// A flow of `at` units or more meets the threshold. From `low` to below `high`, only rounding
// separates the two. With all three at 0, there is nothing to decide.
template <class Int>
struct Marks {
  Int low{0};
  Int at{0};
  Int high{0};
};

struct Threshold {
  Rational value;
  Rational beside_fractions;  // For a double, the decimal that it prints as. Else `value`.
  bool is_double = false;

  Marks<Big> marks(const CapacityRange& range) const {
    const Unit unit = range.scale().unit;
    const Rational& level = unit.denominator > 1 ? beside_fractions : value;
    const bool mixes =
        (range.has_doubles() || is_double) && (unit.denominator > 1 || value.denominator != Big{1});
    const Big at = level.units(unit);
    const bool rounded = range.feels_rounding(to_double(at, unit, Round::kUp));
    return {mixes || rounded ? level.nudged(-1).units(unit) : at, at,
            rounded ? level.nudged(1).units(unit) : at};
  }
};

}  // namespace incflow::maxflow
