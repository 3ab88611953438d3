// Raises many numbers to one power, four at a time. The instruction set is chosen when the program
// loads. Every choice performs the same roundings, so results do not depend on the processor. A
// compiler that fuses multiplications and additions only drops roundings: the error bounds hold.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numbers>

#include "incflow/pnorm/compensated_sum.hpp"

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define INCFLOW_VECTOR_CLONES __attribute__((target_clones("avx2", "default")))
#else
#define INCFLOW_VECTOR_CLONES
#endif

namespace incflow {

// Passes over the edges work on this many at once, which stay in the first-level cache.
inline constexpr int kBlockSize = 128;
using Block = std::array<double, kBlockSize>;

namespace detail {

inline constexpr int kLanes = 4;
using Reals = double __attribute__((vector_size(8 * kLanes)));
using Words = std::uint64_t __attribute__((vector_size(8 * kLanes)));

// Adding it to a small number rounds that to an integer, which lands in the lowest bits.
inline constexpr double kIntegerShift = 0x1.8p52;

// log2(m) = s P(s^2) with s = (m - 1) / (m + 1): the series of artanh.
inline constexpr auto kLogSeries = [] {
  std::array<double, 11> series{};
  for (int i = 0; i < 11; ++i) series[i] = 2 * std::numbers::log2e / (2 * i + 1);
  return series;
}();

inline constexpr auto kExpSeries = [] {
  std::array<double, 14> series{1};
  for (int i = 1; i < 14; ++i) series[i] = series[i - 1] * std::numbers::ln2 / i;
  return series;
}();

// Horner's rule on the even and the odd terms apart, which halves the chain of dependence.
template <std::size_t kTerms>
[[gnu::always_inline]] inline void apply_series(const std::array<double, kTerms>& series,
                                                Reals& x) {
  const Reals square = x * x;
  Reals even{};
  Reals odd{};
#pragma GCC unroll 16
  for (int i = kTerms - 1; i >= 0; --i) {
    Reals& part = i % 2 == 0 ? even : odd;
    part = i + 2 >= int{kTerms} ? part + series[i] : part * square + series[i];
  }
  x = even + x * odd;
}

// Requires normal positive numbers.
[[gnu::always_inline]] inline void apply_log2(Reals& x) {
  constexpr std::uint64_t kOne = 0x3ffULL << 52U;
  constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
  const Words biased = ((Words)x + (kOne - kRootHalf)) >> 52U;
  const Reals m = (Reals)((Words)x + kOne - (biased << 52U));  // In [sqrt(1/2), sqrt(2)).
  const Reals exponent =
      (Reals)(biased + (Words)(Reals{} + kIntegerShift)) - (kIntegerShift + 1023);
  const Reals s = (m - 1) / (m + 1);
  Reals series = s * s;
  apply_series(kLogSeries, series);
  x = exponent + s * series;
}

[[gnu::always_inline]] inline void apply_exp2(Reals& x) {
  const Reals shifted = x + kIntegerShift;
  Reals result = x - (shifted - kIntegerShift);
  apply_series(kExpSeries, result);
  result = (Reals)((Words)result + ((Words)shifted << 52U));
  result = x < -1000 ? Reals{} : result;
  x = x < 1000 ? result : x + std::numeric_limits<double>::infinity();
}

// Two loops, so that the processor overlaps more of their rounds.
INCFLOW_VECTOR_CLONES inline void raise_to_real(double* values, int count, double exponent) {
  constexpr double kTiny = std::numeric_limits<double>::min();
  for (int i = 0; i < count; i += kLanes) {
    Reals x;
    std::memcpy(&x, values + i, sizeof x);
    Reals log = x < kTiny ? Reals{} + kTiny : x;
    apply_log2(log);
    log = x < std::numeric_limits<double>::infinity() ? log * exponent : x;
    log = x == 0 ? Reals{} - 2000 : log;
    std::memcpy(values + i, &log, sizeof x);
  }
  for (int i = 0; i < count; i += kLanes) {
    Reals x;
    std::memcpy(&x, values + i, sizeof x);
    apply_exp2(x);
    std::memcpy(values + i, &x, sizeof x);
  }
}

INCFLOW_VECTOR_CLONES inline void raise_to_whole(double* values, int count, unsigned exponent) {
  const int top = static_cast<int>(std::bit_width(exponent)) - 1;
  for (int i = 0; i < count; i += kLanes) {
    Reals x;
    std::memcpy(&x, values + i, sizeof x);
    Reals result = exponent == 0 ? Reals{} + 1 : x;
    for (int bit = top - 1; bit >= 0; --bit) {
      result *= result;
      if (((exponent >> static_cast<unsigned>(bit)) & 1U) != 0) result *= x;
    }
    std::memcpy(values + i, &result, sizeof x);
  }
}

}  // namespace detail

// Raises the first `count` values, none negative, to `exponent` >= 0. A result y is within a share
// (exponent + 8 + 8 |ln y|) kRoundoff of the truth, except that one below 2^-1000 may become 0, one
// above 2^1000 infinite, and that subnormal values may count as the least normal one.
inline void raise_all(Block& values, int count, double exponent) {
  for (int i = count; i % detail::kLanes != 0; ++i) values[i] = 0;
  if (exponent <= 256 && exponent == static_cast<unsigned>(exponent)) {
    detail::raise_to_whole(values.data(), count, static_cast<unsigned>(exponent));
  } else {
    detail::raise_to_real(values.data(), count, exponent);
  }
}

// The share by which `total`, a sum of results of raise_all(), may err through the terms in |ln y|.
// By the entropy bound, their weighted mean is at most |ln total| + ln(number of terms).
inline double logarithmic_error(double total) {
  if (!(total > 0)) return 0;
  return 8 * kRoundoff * (0.7 * std::abs(std::logb(total)) + 21);
}

// The sum of the first `count` values, in an order that vectorises.
[[gnu::always_inline]] inline double sum_block(Block& values, int count) {
  for (int i = count; i % detail::kLanes != 0; ++i) values[i] = 0;
  detail::Reals sums{};
  for (int i = 0; i < count; i += detail::kLanes) {
    detail::Reals x;
    std::memcpy(&x, &values[i], sizeof x);
    sums += x;
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

// Calls visit(first, count) on consecutive blocks of 0, ..., size - 1.
template <class Visit>
void for_each_block(int size, Visit visit) {
  for (int first = 0; first < size; first += kBlockSize) {
    visit(first, std::min(kBlockSize, size - first));
  }
}

}  // namespace incflow
