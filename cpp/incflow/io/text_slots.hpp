// A hash table from strings to numbers, with open addressing and linear probing.
//
// A slot is kWords words. A short string stands in it whole, so that finding one touches a single
// cache line; a longer one leaves its hash there. The top half of the last word is the string's
// number plus 1, or 0 if the slot is free.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string_view>
#include <utility>

#include "incflow/io/word.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::io {

template <std::size_t kWords>
class TextSlots {
 public:
  using Key = std::array<std::uint64_t, kWords>;
  static constexpr std::size_t kShort = 8 * kWords - 5;

  explicit TextSlots(unsigned bits = 4) : bits_(bits), words_((kWords << bits) + kLine - 1, 0) {
    first_ = (kLine - reinterpret_cast<std::uintptr_t>(words_.data()) / 8 % kLine) % kLine;
  }

  [[gnu::always_inline]] static Key key_of(std::string_view text) {
    const std::size_t size = text.size();
    Key key{};
    if (size > kShort) {
      key[0] = std::hash<std::string_view>()(text);
    } else if (size >= 8) {
      key[0] = load<std::uint64_t>(&text.front());
      for (std::size_t i = 1; i < kWords; ++i) {
        // The last word ends with the text. Two shifts, since one of 64 bits is undefined.
        const std::size_t start = std::min(8 * i, size - 8);
        const std::size_t half = 4 * std::min<std::size_t>(8 * i - start, 8);
        key[i] = load<std::uint64_t>(text.data() + start) >> half >> half;
      }
    } else if (size > 0) {
      key[0] = load_few(&text.front(), size);
    }
    key.back() |= std::min(size, kShort + 1) << 24U;
    return key;
  }

  // The first slot of a cache line. It goes by the hash's top bits, so growing keeps the order.
  std::size_t home(const Key& key) const {
    constexpr std::uint64_t kOdd = 0x9e3779b97f4a7c15;
    std::uint64_t hash = 0;
    for (const std::uint64_t word : key) hash = (hash ^ hash >> 32U ^ word) * kOdd;
    return ((hash ^ hash >> 32U) * kOdd >> (64 - bits_)) & ~(kLine / kWords - 1);
  }

  const std::uint64_t* slot(std::size_t place) const { return &words_[first_ + kWords * place]; }

  // The number plus 1 of a short string, if it is in the line at `home`; else 0. Takes no branch.
  std::uint64_t glance(const Key& key, std::size_t home) const {
    std::uint64_t found = 0;
    for (std::size_t i = 0; i < kLine / kWords; ++i) {
      found |= taken(home + i) * static_cast<std::uint64_t>(holds(home + i, key));
    }
    return found;
  }

  // The first slot that is free, or has the key and a number that `is_same` accepts.
  template <class IsSame>
  std::size_t search(const Key& key, IsSame is_same) const {
    std::size_t place = home(key);
    while (taken(place) != 0 && !(holds(place, key) && is_same(taken(place) - 1))) {
      place = (place + 1) & (size() - 1);
    }
    return place;
  }

  std::uint64_t taken(std::size_t place) const { return slot(place)[kWords - 1] >> 32U; }

  // `place` is the free slot that `search` gave. Numbers must be below 2^32 - 1.
  void fill(std::size_t place, Key key, std::uint64_t number) {
    key.back() |= (number + 1) << 32U;
    std::copy(key.begin(), key.end(), &words_[first_ + kWords * place]);
    if (2 * ++count_ > size()) grow();
  }

 private:
  static constexpr std::size_t kLine = 8;  // words
  static constexpr std::uint64_t kLowHalf = 0xffffffff;

  std::size_t size() const { return std::size_t{1} << bits_; }

  bool holds(std::size_t place, const Key& key) const {
    const std::uint64_t* words = slot(place);
    std::uint64_t differs = (words[kWords - 1] ^ key.back()) & kLowHalf;
    for (std::size_t i = 0; i + 1 < kWords; ++i) differs |= words[i] ^ key[i];
    return differs == 0;
  }

  void grow() {
    TextSlots larger(bits_ + 1);
    for (std::size_t place = 0; place < size(); ++place) {
      if (taken(place) == 0) continue;
      Key key{};
      std::copy_n(slot(place), kWords, key.begin());
      key.back() &= kLowHalf;
      larger.fill(larger.search(key, [](std::size_t) { return false; }), key, taken(place) - 1);
    }
    *this = std::move(larger);
  }

  unsigned bits_;
  std::size_t count_ = 0;  // at most half of the slots
  FlatArray<std::uint64_t> words_;
  std::size_t first_ = 0;  // the first word that starts a cache line
};

}  // namespace incflow::io
