// Exact counts of units, in as many words as a graph's capacities need. The width is a run-time
// value, so that only the searches have to be compiled for each.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "incflow/maxflow/scale.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::pairs {

static_assert(std::endian::native == std::endian::little, "a count has the bytes of an integer");

using Word = std::uint64_t;
using Count = std::span<const Word>;  // At least 0, with the least significant word first.

template <class Int>
inline constexpr std::size_t kWidth = sizeof(Int) / sizeof(Word);

// Requires that Int is at least as wide.
template <class Int>
Int to_int(Count count) {
  Int value{0};
  std::memcpy(static_cast<void*>(&value), count.data(), count.size_bytes());
  return value;
}

// Requires equal widths, as do all that take a Count below.
inline bool is_less(Count a, Count b) {
  std::size_t i = a.size() - 1;
  while (i > 0 && a[i] == b[i]) --i;
  return a[i] < b[i];
}

// Grows with the count, by eight for each doubling.
inline int size_class(Count count) {
  std::size_t low = count.size() - 1;
  while (low > 0 && count[low] == 0) --low;
  Uint128 top = count[low];
  if (low > 0) top = top << 64U | count[--low];
  const int shift = std::max(0, bit_length(WideInt<2>(static_cast<Int128>(top))) - 4);
  return 8 * (64 * static_cast<int>(low) + shift) + static_cast<int>(top >> shift);
}

// A column of counts. New ones are 0.
class Counts {
 public:
  explicit Counts(std::size_t width = 1, std::size_t size = 0) : width_(width) { resize(size); }

  std::size_t width() const { return width_; }
  std::size_t size() const { return words_.size() / width_; }
  [[gnu::noinline]] void resize(std::size_t size) { words_.resize(size * width_); }

  Count operator[](std::size_t i) const { return {words_.data() + i * width_, width_}; }
  Count zero() const { return Count(kZero).first(width_); }
  Count endless() const { return Count(kEndless).last(width_); }  // More than any sum.

  // Requires that Int has just this width.
  template <class Int>
  Int get(std::size_t i) const {
    return to_int<Int>({words_.data() + i * kWidth<Int>, kWidth<Int>});
  }

  // Requires that Int is at least as wide, and that the value fits.
  template <class Int>
  void put(std::size_t i, const Int& value) {
    std::memcpy(words_.data() + i * width_, &value, width_ * sizeof(Word));
  }

  void set(std::size_t i, Count count) {
    std::memmove(words_.data() + i * width_, count.data(), count.size_bytes());
  }

  // The count must lie elsewhere.
  void push_back(Count count) {
    resize(size() + 1);
    set(size() - 1, count);
  }

  [[gnu::noinline]] void add(std::size_t i, Count count) {
    Word* word = words_.data() + i * width_;
    Uint128 carry = 0;
    for (const Word term : count) {
      carry += Uint128{*word} + term;
      *word++ = static_cast<Word>(carry);
      carry >>= 64U;
    }
  }

 private:
  using Widest = std::array<Word, kWidth<maxflow::Big>>;
  static constexpr Widest kZero{};
  static constexpr Widest kEndless = [] {
    Widest words{};
    words.back() = Word{1} << 62U;
    return words;
  }();

  std::size_t width_;
  std::vector<Word> words_;
};

}  // namespace incflow::pairs
