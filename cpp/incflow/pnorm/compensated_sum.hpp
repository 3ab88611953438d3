// A sum kept in two doubles, with a running bound on what even those lose.
#pragma once

#include <cfloat>
#include <cmath>

#include "incflow/support/rounded.hpp"

namespace incflow {

static_assert(FLT_EVAL_METHOD == 0, "each operation must round to a double: use SSE2, not x87");

// One operation on doubles errs by at most this share of its result.
inline constexpr double kRoundoff = 0x1p-53;

// What rounding drops from a + b, exactly (Knuth's two-sum).
[[gnu::always_inline]] inline double sum_remainder(double a, double b) {
  a = rounded(a);
  b = rounded(b);
  const double sum = a + b;
  const double b_part = sum - a;
  return (a - (sum - b_part)) + (b - b_part);
}

class CompensatedSum {
 public:
  [[gnu::always_inline]] void add(double term) {
    term = rounded(term);
    add_low(sum_remainder(high_, term));
    high_ += term;
  }

  void add(const CompensatedSum& other) {
    add(other.high_);
    add_low(other.low_);
    lost_ += other.lost_;
  }

  void add_product(double a, double b) {
    const double product = rounded(a * b);
    add(product);
    add(std::fma(a, b, -product));
  }

  // The exact sum is within error() + kRoundoff * |value()| of value(). An infinite term makes
  // both NaN.
  double value() const { return high_ + low_; }
  double error() const { return 2 * lost_; }

 private:
  [[gnu::always_inline]] void add_low(double term) {
    lost_ += std::abs(sum_remainder(low_, term));
    low_ += term;
  }

  double high_ = 0;
  double low_ = 0;
  double lost_ = 0;  // The sizes of what rounding has dropped from low_. 0 if the sum is exact.
};

}  // namespace incflow
