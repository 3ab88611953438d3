// Capacities as users give them, and the rounding of exact counts to doubles.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr int kLeastExponent = -1074;  // That of the smallest double.

// mantissa * 2^exponent.
struct Dyadic {
  std::int64_t mantissa = 0;
  int exponent = 0;
};

// Requires a finite value >= 0. The mantissa is odd, or 0.
inline Dyadic to_dyadic(double value) {
  if (value == 0) return {};
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const auto biased = static_cast<int>(bits >> 52U);
  const std::uint64_t hidden = std::uint64_t{1} << 52U;
  const std::uint64_t mantissa = (bits & (hidden - 1)) | (biased > 0 ? hidden : 0);
  const int zeros = std::countr_zero(mantissa);
  return {static_cast<std::int64_t>(mantissa >> zeros), std::max(biased, 1) - 1075 + zeros};
}

// 2^exponent / denominator.
struct Unit {
  static constexpr std::int64_t kMaxDenominator = std::int64_t{1} << 60;

  int exponent = 0;
  std::int64_t denominator = 1;

  friend bool operator==(const Unit&, const Unit&) = default;
};

enum class Round : std::uint8_t { kDown, kNearest, kUp };

// count * 2^exponent, for count >= 0. Only rounding up gives infinity.
template <class Int>
double round_to_double(const Int& count, int exponent, Round round) {
  const int drop = std::max({0, bit_length(count) - 53, kLeastExponent - exponent});
  if (drop > bit_length(count)) {
    return round == Round::kUp && count != Int{0} ? std::numeric_limits<double>::denorm_min() : 0;
  }
  auto mantissa = static_cast<std::int64_t>(count >> drop);
  if (drop > 0 && round != Round::kDown) {
    const Int rest = count - (static_cast<Int>(mantissa) << drop);
    const Int most = round == Round::kUp ? Int{0} : (Int{1} << (drop - 1)) - Int{mantissa & 1};
    mantissa += rest > most ? 1 : 0;
  }
  auto value = static_cast<double>(mantissa);
  if (exponent + drop != 0) value = std::ldexp(value, exponent + drop);
  return round == Round::kUp ? value : std::min(value, std::numeric_limits<double>::max());
}

// That many units, for count >= 0.
template <class Int>
double to_double(const Int& count, const Unit& unit, Round round) {
  if (unit.denominator == 1) return round_to_double(count, unit.exponent, round);
  // The quotient has over 64 bits, so its last one can stand for all that follow.
  const int shift = bit_length(count) - 126;
  const Int128 top =
      shift > 0 ? static_cast<Int128>(count >> shift) : static_cast<Int128>(count) << -shift;
  const Int128 quotient = top / unit.denominator;
  const bool exact = quotient * unit.denominator == top &&
                     (shift <= 0 || (static_cast<Int>(top) << shift) == count);
  return round_to_double(quotient | (exact ? 0 : 1), unit.exponent + shift, round);
}

// A number >= 0 in two words. Pickles hold them.
//
//   word >= 0, tag == 0   the integer `word`
//   word >= 0, tag > 0    the fraction word / tag
//   word < 0, tag == 0    the double whose bits are ~word, which may be infinite
//   word < 0, tag < 0     that double, in place of a number less than one step from it
struct Capacity {
  std::int64_t word = 0;
  std::int64_t tag = 0;

  static Capacity from_double(double real) {
    return {~std::bit_cast<std::int64_t>(std::abs(real)), 0};
  }

  bool is_integer() const { return word >= 0 && tag == 0; }
  bool is_double() const { return word < 0; }
  bool is_fraction() const { return tag > 0; }
  bool is_rounded() const { return tag < 0; }
  bool is_zero() const { return word == 0 || word == ~std::int64_t{0}; }
  bool is_infinite() const { return word == ~std::bit_cast<std::int64_t>(kInfinity); }

  // Requires a finite capacity.
  Dyadic numerator() const {
    return is_double() ? to_dyadic(std::bit_cast<double>(~word)) : Dyadic{word, 0};
  }
  std::int64_t denominator() const { return std::max<std::int64_t>(tag, 1); }

  double rounded_up() const {
    return is_double() ? std::bit_cast<double>(~word)
                       : to_double(word, {0, denominator()}, Round::kUp);
  }

  // Of the two words, not of the numbers.
  friend bool operator==(const Capacity&, const Capacity&) = default;
};

}  // namespace incflow::maxflow
