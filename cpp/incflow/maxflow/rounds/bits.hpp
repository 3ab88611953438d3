// The binary digits of a capacity, of which each round takes the next few.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/limbs.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

// A round's capacities have this many bits. One that would need more stands as kAmple.
inline constexpr int kRoundBits = 30;
inline constexpr std::int64_t kAmple = std::int64_t{1} << kRoundBits;

// A capacity times the common denominator: an integer times a power of two.
class Bits {
 public:
  static constexpr int kEndless = 1 << 14;  // Infinity stands as 2^kEndless.

  Bits(Capacity capacity, std::int64_t denominator) {
    const Dyadic parts = capacity.is_infinite() ? Dyadic{1, kEndless} : capacity.numerator();
    const bool is_alike = denominator == capacity.denominator();
    mantissa_ = Int128{parts.mantissa} * (is_alike ? 1 : denominator / capacity.denominator());
    exponent_ = parts.exponent;
  }

  bool is_zero() const { return mantissa_ == 0; }

  // The least exponent of a power of two above it, unless it is 0.
  int top() const { return exponent_ + bit_length(mantissa_); }

  // Modulo 2^exponent. Infinity stays.
  Bits below(int exponent) const {
    Bits rest = *this;
    const int kept = std::max(0, exponent - exponent_);
    if (exponent_ != kEndless && kept < kValueBits<Int128>)
      rest.mantissa_ &= (Int128{1} << kept) - 1;
    return rest;
  }

  // In units of 2^exponent: rounded down, and at most kAmple.
  std::int64_t units(int exponent) const {
    const int length = top() - exponent;
    if (is_zero() || length <= 0) return 0;
    if (length > kRoundBits) return kAmple;
    const int shift = exponent - exponent_;
    return static_cast<std::int64_t>(shift < 0 ? mantissa_ << -shift : mantissa_ >> shift);
  }

  // In the same units, to the precision of a double. What would underflow is rounded up.
  double real(int exponent) const {
    return std::ldexp(static_cast<double>(mantissa_), std::max(exponent_ - exponent, -1000));
  }

  // Adds sign times this to a count of 2^exponent, of which it must be a finite multiple.
  void add_to(limbs::Words count, int sign, int exponent) const {
    if (!is_zero()) limbs::add_shifted(count, sign * mantissa_, exponent_ - exponent);
  }

 private:
  Int128 mantissa_;
  int exponent_;
};

}  // namespace incflow::maxflow
