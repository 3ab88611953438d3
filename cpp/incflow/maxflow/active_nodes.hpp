// The nodes that hold imbalance, by side and height, served in waves from high to low.
//
// A wave lets packets that travel the same way merge. A node that comes in above the wave waits
// for the next one, so blocked packets cannot starve the rest.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::maxflow {

class ActiveNodes {
 public:
  void resize(Vertex nodes) { next_.resize(nodes, kIdle); }
  std::int32_t count(Side side) const { return buckets_[side > 0 ? 1 : 0].count; }

  // Does nothing if v is in already.
  void add(Side side, Vertex v, Level height) {
    if (next_[v] != kIdle) return;
    Buckets& buckets = buckets_[side > 0 ? 1 : 0];
    if (static_cast<std::size_t>(height) >= buckets.first.size()) buckets.extend(height);
    next_[v] = buckets.first[height];
    buckets.first[height] = v;
    buckets.used[height / 64] |= std::uint64_t{1} << (height % 64);
    buckets.top = std::max(buckets.top, height);
    buckets.bottom = std::min(buckets.bottom, height);
    ++buckets.count;
  }

  // Removes nodes from high to low and calls visit(v) on each, which may add nodes. If it throws,
  // the rest stay in.
  template <class Visit>
  void wave(Side side, Visit visit) {
    Buckets& buckets = buckets_[side > 0 ? 1 : 0];
    Level height = buckets.used_from(buckets.top);
    buckets.top = 0;
    for (; height > 0; height = buckets.used_from(height - 1)) {
      while (buckets.first[height] != kNone) {
        const Vertex v = buckets.first[height];
        buckets.first[height] = std::exchange(next_[v], kIdle);
        --buckets.count;
        const Level top = buckets.top;
        try {
          visit(v);
        } catch (...) {
          buckets.top = std::max(buckets.top, height);
          throw;
        }
        if (buckets.top <= height) buckets.top = top;
      }
      buckets.used[height / 64] &= ~(std::uint64_t{1} << (height % 64));
    }
    if (buckets.count == 0) buckets.bottom = kUnknown;
  }

 private:
  static constexpr Vertex kIdle = -2;

  struct Buckets {
    FlatArray<Vertex> first;          // By height, the head of a list through next_.
    std::vector<std::uint64_t> used;  // A bit for each height whose list is not empty.
    Level top = 0;                    // Between waves, no list above this is used,
    Level bottom = kUnknown;          // nor any below this.
    std::int32_t count = 0;

    // Out of line, so that add() is small enough to be inlined.
    [[gnu::noinline]] void extend(Level height) {
      used.resize(static_cast<std::size_t>(height / 32) + 1);
      first.resize(64 * used.size(), kNone);
    }

    // The highest used height up to `height`, or 0.
    Level used_from(Level height) const {
      if (count == 0 || height < bottom) return 0;
      Level word = height / 64;
      std::uint64_t bits = used[word] & ~std::uint64_t{0} >> (63 - height % 64);
      while (bits == 0 && word > bottom / 64) bits = used[--word];
      return bits == 0 ? 0 : 64 * word + 63 - std::countl_zero(bits);
    }
  };

  FlatArray<Vertex> next_;
  std::array<Buckets, 2> buckets_;
};

}  // namespace incflow::maxflow
