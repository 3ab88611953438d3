// Integers whose length is known only at run time: words in two's complement, least significant
// first. Sums wrap round, and operands have the same length.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "incflow/maxflow/capacity.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow::limbs {

using Words = std::span<std::int64_t>;
using ConstWords = std::span<const std::int64_t>;

inline Uint128 widened(std::int64_t word) { return static_cast<std::uint64_t>(word); }

inline bool is_zero(ConstWords x) {
  return std::all_of(x.rbegin(), x.rend(), [](std::int64_t word) { return word == 0; });
}

inline bool is_negative(ConstWords x) { return x.back() < 0; }

// Requires a, b >= 0.
inline bool is_less(ConstWords a, ConstWords b) {
  std::size_t i = a.size() - 1;
  while (i > 0 && a[i] == b[i]) --i;
  return widened(a[i]) < widened(b[i]);
}

// Adds sign * x, which may be `sum` itself.
inline void add(Words sum, int sign, ConstWords x) {
  Uint128 carry = sign < 0 ? 1 : 0;
  for (std::size_t i = 0; i < sum.size(); ++i, carry >>= 64U) {
    carry += widened(sum[i]) + widened(sign < 0 ? ~x[i] : x[i]);
    sum[i] = static_cast<std::int64_t>(carry);
  }
}

// Adds x * 2^shift, for shift >= 0.
inline void add_shifted(Words sum, Int128 x, int shift) {
  Uint128 carry = static_cast<std::uint64_t>(x) << (shift % 64);
  x >>= 64 - shift % 64;
  for (std::size_t i = shift / 64; i < sum.size() && (carry != 0 || x != 0); ++i, x >>= 64) {
    carry += widened(sum[i]);
    sum[i] = static_cast<std::int64_t>(carry);
    carry = (carry >> 64U) + static_cast<std::uint64_t>(x);
  }
}

inline void negate(Words x) {
  for (std::int64_t& word : x) word = ~word;
  add_shifted(x, 1, 0);
}

// x * 2^exponent, for x >= 0.
inline double rounded_down(ConstWords x, int exponent) {
  int i = static_cast<int>(x.size()) - 1;
  while (i > 0 && x[i] == 0) --i;
  if (i == 0) return round_to_double(static_cast<Int128>(widened(x[0])), exponent, Round::kDown);
  const auto top = static_cast<Int128>(widened(x[i]) << 63U | widened(x[i - 1]) >> 1U);
  return round_to_double(top, exponent + 64 * i - 63, Round::kDown);
}

// It must fit.
template <class Int>
Int to_int(ConstWords x) {
  if constexpr (sizeof(Int) <= sizeof(std::int64_t)) {
    return static_cast<Int>(x[0]);
  } else if constexpr (sizeof(Int) == sizeof(Int128)) {
    return x.size() == 1 ? Int{x[0]} : static_cast<Int>(widened(x[1]) << 64U | widened(x[0]));
  } else {
    std::array<std::int64_t, sizeof(Int) / sizeof(std::int64_t)> words;
    words.fill(is_negative(x) ? -1 : 0);
    std::copy_n(x.begin(), std::min(x.size(), words.size()), words.begin());
    return std::bit_cast<Int>(words);
  }
}

// x * 2^shift, which must fit. Quicker than a shift of all of a WideInt's words.
template <class Int>
Int shifted(Int128 x, int shift) {
  if constexpr (sizeof(Int) <= sizeof(Int128)) {
    return static_cast<Int>(x) << shift;
  } else {
    std::array<std::int64_t, sizeof(Int) / sizeof(std::int64_t)> words{};
    add_shifted(words, x, shift);
    return std::bit_cast<Int>(words);
  }
}

}  // namespace incflow::maxflow::limbs
