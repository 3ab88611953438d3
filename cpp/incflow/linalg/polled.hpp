// A pass over a large array that can be interrupted, at no cost to its inner loop.
#pragma once

#include <cstdint>

#include "incflow/support/interrupt.hpp"

namespace incflow {

inline constexpr std::int32_t kPolledStretch = 16384;

// Calls body(i) for each i below `count`, in order, and polls between stretches. Unless it is
// inlined, what the body captures lives in memory.
template <class Index, class Body>
[[gnu::always_inline]] inline void for_each_polled(Index count, Interrupt& interrupt, Body body) {
  constexpr auto kStretch = static_cast<Index>(kPolledStretch);
  for (Index i = 0; i < count;) {
    if (i > 0) interrupt.poll(kPolledStretch);
    for (const Index end = count - i > kStretch ? i + kStretch : count; i < end; ++i) body(i);
  }
}

}  // namespace incflow
