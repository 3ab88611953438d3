// Numbers 64-bit keys. Small non-negative keys go in a plain table, the rest in a hash table, so
// memory follows the number of keys and not their size. A call that throws changes nothing.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"

namespace incflow {

class IntegerIndex {
 public:
  // The number of `key`, or kNone.
  Vertex find(std::int64_t key) const {
    if (is_small(key)) return table_[key];
    return slots_.empty() ? kNone : slots_[probe(key)].id;
  }

  // Requires a new key. `expected` is how many keys may come in all; it sizes the plain table.
  void insert(std::int64_t key, Vertex id, std::size_t expected) {
    if (!is_small(key)) {
      if (table_for(key, expected).empty() && 2 * hashed_ >= slots_.size()) rebuild(table_.size());
    }
    place({key, id});
  }

  // The plain table, in which the keys from 0 to `largest` may be read and set: kNone, or the key's
  // number. Empty if that is too large for the keys expected.
  std::span<Vertex> table_for(std::int64_t largest, std::size_t expected) {
    if (is_small(largest)) return table_;
    if (static_cast<std::size_t>(largest) >= 4 * expected + 1024) return {};
    rebuild(std::bit_ceil(static_cast<std::size_t>(largest) + 1));
    return table_;
  }

  // By key, the numbers of the small keys, or kNone.
  std::span<const Vertex> table() const { return table_; }

  // Requires a key that is in. Allocates nothing.
  void erase(std::int64_t key) {
    if (is_small(key)) {
      table_[key] = kNone;
      return;
    }
    // The keys that follow may have been pushed past this slot, so they are placed again.
    std::size_t at = probe(key);
    take(at);
    for (at = next(at); slots_[at].id != kNone; at = next(at)) place(take(at));
  }

 private:
  struct Slot {
    std::int64_t key = 0;
    Vertex id = kNone;
  };

  bool is_small(std::int64_t key) const { return static_cast<std::size_t>(key) < table_.size(); }

  std::size_t next(std::size_t at) const { return (at + 1) & (slots_.size() - 1); }

  std::size_t probe(std::int64_t key) const {
    std::size_t at = Random(key).next() & (slots_.size() - 1);
    while (slots_[at].id != kNone && slots_[at].key != key) at = next(at);
    return at;
  }

  Slot take(std::size_t at) {
    --hashed_;
    return std::exchange(slots_[at], Slot{});
  }

  void place(Slot slot) {
    if (is_small(slot.key)) {
      table_[slot.key] = slot.id;
    } else {
      slots_[probe(slot.key)] = slot;
      ++hashed_;
    }
  }

  void rebuild(std::size_t table_size) {
    const auto is_hashed = [&](const Slot& slot) {
      return slot.id != kNone && static_cast<std::size_t>(slot.key) >= table_size;
    };
    std::vector<Slot> old(
        std::bit_ceil(3 * std::size_t(std::ranges::count_if(slots_, is_hashed)) + 16));
    table_.resize(table_size, kNone);
    slots_.swap(old);
    hashed_ = 0;
    for (const Slot& slot : old) {
      if (slot.id != kNone) place(slot);
    }
  }

  FlatArray<Vertex> table_;
  std::vector<Slot> slots_;  // A power of two, at most half full; holds no small key.
  std::size_t hashed_ = 0;
};

}  // namespace incflow
