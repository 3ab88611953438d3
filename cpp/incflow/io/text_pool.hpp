// Numbers the distinct strings 0, 1, 2... in order of first appearance.
//
// Open addressing with linear probing: expected time linear in the string's length.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "incflow/io/word.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::io {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
#endif
}

class TextPool {
 public:
  std::size_t size() const { return starts_.size() - 1; }

  // Valid until a string is added.
  std::string_view operator[](std::size_t number) const {
    return {bytes_.data() + starts_[number], starts_[number + 1] - starts_[number] - 1};
  }

  // All the strings in order, each followed by a zero byte.
  std::string_view joined() const { return bytes_; }

  std::optional<std::size_t> find(std::string_view text) const {
    const std::uint64_t taken = slots_[place_of(key_of(text), text)][kTaken];
    return taken == 0 ? std::nullopt : std::optional<std::size_t>(taken - 1);
  }

  // The number of `text`, which is added if it is new.
  std::size_t intern(std::string_view text) { return intern(key_of(text), text); }

  // Calls `found(i, intern(texts[i]))` for each. The cache misses of their look-ups overlap.
  template <class Found>
  void intern_all(std::span<const std::string_view> texts, Found found) {
    constexpr std::size_t kAhead = 32;
    std::array<Key, kAhead> keys{};
    for (std::size_t i = 0; i < texts.size() + kAhead; ++i) {
      Key& key = keys[i % kAhead];
      if (i >= kAhead) found(i - kAhead, intern(key, texts[i - kAhead]));
      if (i < texts.size()) {
        key = key_of(texts[i]);
        prefetch(slots_[slots_.home(key)]);
      }
    }
  }

 private:
  static constexpr std::size_t kShort = 23;
  static constexpr std::size_t kTaken = 3;

  // A short string and its length, so that finding it touches only its slot; or else a hash.
  using Key = std::array<std::uint64_t, 3>;

  // A slot is four words within one cache line: a key, then its number plus 1, or 0 if it is free.
  class Slots {
   public:
    explicit Slots(unsigned bits) : bits_(bits), words_(4 * size() + 3, 0) {
      first_ = (4 - reinterpret_cast<std::uintptr_t>(words_.data()) / 8 % 4) % 4;
    }

    unsigned bits() const { return bits_; }
    std::size_t size() const { return std::size_t{1} << bits_; }
    std::size_t next(std::size_t place) const { return (place + 1) & (size() - 1); }
    std::uint64_t* operator[](std::size_t place) { return &words_[first_ + 4 * place]; }
    const std::uint64_t* operator[](std::size_t place) const { return &words_[first_ + 4 * place]; }

    // The hash's top bits, so that growing keeps the slots in order.
    std::size_t home(const Key& key) const {
      constexpr std::uint64_t kOdd = 0x9e3779b97f4a7c15;
      std::uint64_t hash = 0;
      for (const std::uint64_t word : key) hash = (hash ^ hash >> 32U ^ word) * kOdd;
      return (hash ^ hash >> 32U) * kOdd >> (64 - bits_);
    }

   private:
    unsigned bits_;
    FlatArray<std::uint64_t> words_;
    std::size_t first_ = 0;
  };

  static Key key_of(std::string_view text) {
    const std::size_t size = text.size();
    if (size > kShort) return {std::hash<std::string_view>()(text), 0, ~std::uint64_t{0}};
    const auto part = [&](std::size_t first) -> std::uint64_t {
      if (size <= first) return 0;
      if (size < 8) return load_few(text.data(), size);
      const std::size_t start = std::min(first, size - 8);
      return load<std::uint64_t>(text.data() + start) >> 8 * (first - start);
    };
    return {part(0), part(8), part(16) | std::uint64_t{size} << 56U};
  }

  // The slot that holds `text`, or the free one where it belongs.
  std::size_t place_of(const Key& key, std::string_view text) const {
    for (std::size_t place = slots_.home(key);; place = slots_.next(place)) {
      const std::uint64_t* slot = slots_[place];
      const bool same = ((slot[0] ^ key[0]) | (slot[1] ^ key[1]) | (slot[2] ^ key[2])) == 0;
      if (slot[kTaken] == 0 ||
          (same && (text.size() <= kShort || (*this)[slot[kTaken] - 1] == text))) {
        return place;
      }
    }
  }

  std::size_t intern(const Key& key, std::string_view text) {
    std::uint64_t* slot = slots_[place_of(key, text)];
    if (slot[kTaken] != 0) return slot[kTaken] - 1;
    bytes_.append(text).push_back('\0');
    starts_.push_back(bytes_.size());
    std::copy(key.begin(), key.end(), slot);
    slot[kTaken] = size();
    if (2 * size() > slots_.size()) grow();
    return size() - 1;
  }

  void grow() {
    Slots larger(slots_.bits() + 1);
    for (std::size_t old = 0; old < slots_.size(); ++old) {
      const std::uint64_t* slot = slots_[old];
      if (slot[kTaken] == 0) continue;
      std::size_t place = larger.home({slot[0], slot[1], slot[2]});
      while (larger[place][kTaken] != 0) place = larger.next(place);
      std::copy_n(slot, 4, larger[place]);
    }
    slots_ = std::move(larger);
  }

  Slots slots_{4};  // at most half in use
  std::string bytes_;
  std::vector<std::size_t> starts_{0};  // string i and its zero end before starts_[i + 1]
};

}  // namespace incflow::io
