// An endless column of words that start as 0. It stores those up to the last that has been set to
// something else, in 32 bits until one needs more. A call that throws changes no word.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include "incflow/support/flat_array.hpp"

namespace incflow {

class WordColumn {
 public:
  // Stands for many words: it is negative if any is, and else has the bit length of the largest. It
  // needs as much room as the widest.
  static std::int64_t summary(std::span<const std::int64_t> words) {
    std::uint64_t bits = 0;
    std::uint64_t shifted = 0;
    for (const std::int64_t word : words) {
      bits |= static_cast<std::uint64_t>(word);
      shifted |= static_cast<std::uint64_t>(word) + (std::uint64_t{1} << 31U);
    }
    if (static_cast<std::int64_t>(bits) >= 0) return static_cast<std::int64_t>(bits);
    return (shifted >> 32U) == 0 ? -1 : std::numeric_limits<std::int64_t>::min();
  }

  std::int64_t operator[](std::size_t i) const {
    if (i < narrow_.size()) return narrow_[i];
    return i < wide_.size() ? wide_[i] : 0;
  }

  bool is_narrow() const { return wide_.empty(); }

  // The stored words, if is_narrow().
  std::span<const std::int32_t> narrow() const { return narrow_; }

  // Allocates what it takes to put such a word at i or before. No word changes.
  void prepare(std::size_t i, std::int64_t word) {
    if (word == 0) return;
    if (wide_.empty() && std::in_range<std::int32_t>(word)) return narrow_.reserve(i + 1);
    wide_.reserve(std::max(i + 1, narrow_.size()));
    if (!wide_.empty()) return;
    for (const std::int32_t earlier : std::exchange(narrow_, {})) wide_.push_back(earlier);
    if (wide_.empty()) wide_.push_back(0);
  }

  void put(std::size_t i, std::int64_t word) {
    wide_.empty() ? put(narrow_, i, static_cast<std::int32_t>(word)) : put(wide_, i, word);
  }

  // Puts these from `first` on. Requires room for the last of them.
  void put(std::size_t first, std::span<const std::int64_t> given) {
    const auto fill = [&]<class Word>(FlatArray<Word>& words) {
      if (first > words.size()) words.resize(first);
      words.resize_for_overwrite(std::max(words.size(), first + given.size()));
      std::ranges::transform(given, words.data() + first,
                             [](std::int64_t word) { return static_cast<Word>(word); });
    };
    wide_.empty() ? fill(narrow_) : fill(wide_);
  }

 private:
  template <class Word>
  static void put(FlatArray<Word>& words, std::size_t i, Word word) {
    if (i < words.size()) {
      words[i] = word;
    } else if (word != 0) {
      if (i > words.size()) words.resize(i);
      words.push_back(word);
    }
  }

  FlatArray<std::int32_t> narrow_;  // One of the two is empty.
  FlatArray<std::int64_t> wide_;
};

}  // namespace incflow
