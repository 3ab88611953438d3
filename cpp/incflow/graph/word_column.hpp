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
  // Sums up many words in one that needs as much room as the widest of them.
  class Widest {
   public:
    void add(std::int64_t word) {
      bits_ |= static_cast<std::uint64_t>(word);
      shifted_ |= static_cast<std::uint64_t>(word) + (std::uint64_t{1} << 31U);
    }
    bool has_negative() const { return (bits_ >> 63U) != 0; }
    std::int64_t word() const {
      return (shifted_ >> 32U) != 0 ? std::numeric_limits<std::int64_t>::max() : bits_ != 0 ? 1 : 0;
    }

   private:
    std::uint64_t bits_ = 0;
    std::uint64_t shifted_ = 0;
  };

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

  // Puts word_at(0) to word_at(count - 1) from `first` on. Requires room for the last of them.
  template <class WordAt>
  void put(std::size_t first, std::size_t count, WordAt word_at) {
    const auto fill = [&]<class Word>(FlatArray<Word>& words) {
      if (first > words.size()) words.resize(first);
      words.resize_for_overwrite(std::max(words.size(), first + count));
      Word* out = words.data() + first;
      for (std::size_t i = 0; i < count; ++i) out[i] = static_cast<Word>(word_at(i));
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
