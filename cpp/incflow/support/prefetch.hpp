// Starts to fetch memory that will be needed soon.
#pragma once

namespace incflow {

// GCC takes a function that only prefetches to have no effect, and drops its calls. The empty
// statement prevents that.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  __asm__ volatile("");
}

}  // namespace incflow
