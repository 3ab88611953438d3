// Numbers the distinct strings 0, 1, 2... in order of first appearance, in expected time linear in
// a string's length.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "incflow/io/text_slots.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow::io {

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
    const std::uint64_t taken =
        is_tiny(text) ? tiny_.taken(search(tiny_, text)) : others_.taken(search(others_, text));
    return taken == 0 ? std::nullopt : std::optional<std::size_t>(taken - 1);
  }

  // The number of `text`, which is added if it is new.
  std::size_t intern(std::string_view text) {
    return is_tiny(text) ? intern(tiny_, text) : intern(others_, text);
  }

  // Calls `found(i, intern(texts[i]))` for each. The cache misses of their look-ups overlap.
  template <class Found>
  void intern_all(std::span<const std::string_view> texts, Found found) {
    if (std::ranges::all_of(texts, is_tiny)) {
      intern_all(tiny_, texts, found);
    } else {
      intern_all(others_, texts, found);
    }
  }

 private:
  using Tiny = TextSlots<2>;

  static bool is_tiny(std::string_view text) { return text.size() <= Tiny::kShort; }

  // Looks ahead in `slots`, and is right for texts of the other table too.
  template <class Slots, class Found>
  void intern_all(const Slots& slots, std::span<const std::string_view> texts, Found found) {
    constexpr std::size_t kAhead = 32;
    const auto is_elsewhere = [](std::string_view text) {
      return Slots::kShort > Tiny::kShort && is_tiny(text);
    };
    std::array<typename Slots::Key, kAhead> keys{};
    std::array<std::size_t, kAhead> homes{};
    for (std::size_t i = 0; i < texts.size() + kAhead; ++i) {
      auto& key = keys[i % kAhead];
      std::size_t& home = homes[i % kAhead];
      if (i >= kAhead) {
        // If the table has grown since `home` was found, the glance just misses.
        const std::string_view text = texts[i - kAhead];
        const bool is_here = text.size() <= Slots::kShort && !is_elsewhere(text);
        const std::uint64_t taken = is_here ? slots.glance(key, home) : 0;
        found(i - kAhead, taken != 0 ? taken - 1 : intern(text));
      }
      if (i < texts.size()) {
        key = Slots::key_of(texts[i]);
        home = slots.home(key);
        prefetch(is_elsewhere(texts[i]) ? tiny_.slot(tiny_.home(Tiny::key_of(texts[i])))
                                        : slots.slot(home));
      }
    }
  }

  template <class Slots>
  std::size_t search(const Slots& slots, std::string_view text) const {
    return slots.search(Slots::key_of(text), [&](std::size_t number) {
      return text.size() <= Slots::kShort || (*this)[number] == text;
    });
  }

  template <class Slots>
  std::size_t intern(Slots& slots, std::string_view text) {
    const std::size_t place = search(slots, text);
    if (slots.taken(place) != 0) return slots.taken(place) - 1;
    bytes_.append(text).push_back('\0');
    starts_.push_back(bytes_.size());
    slots.fill(place, Slots::key_of(text), size() - 1);
    return size() - 1;
  }

  // Most labels are tiny, and a table of half the size misses the caches less.
  Tiny tiny_;
  TextSlots<4> others_;
  std::string bytes_;
  std::vector<std::size_t> starts_{0};  // string i and its zero end before starts_[i + 1]
};

}  // namespace incflow::io
