// Lets a test run out of memory at an allocation of its choice. It replaces the global operator
// new, so a program includes it in one source file only. The sanitizers still see every block.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>

#include "incflow/support/flat_array.hpp"

namespace incflow::tests {

// While it lives, this thread gets `count` more allocations, and then none.
class AllocationLimit {
 public:
  explicit AllocationLimit(std::int64_t count) : left_(count) {
    current_ = this;
    flat_array_may_allocate = &grant;
  }
  AllocationLimit(const AllocationLimit&) = delete;
  AllocationLimit& operator=(const AllocationLimit&) = delete;
  ~AllocationLimit() { current_ = nullptr; }

  bool was_hit() const { return left_ < 0; }
  static bool grant() { return current_ == nullptr || --current_->left_ >= 0; }

 private:
  static inline thread_local AllocationLimit* current_ = nullptr;
  std::int64_t left_;
};

// Calls work(), whose allocations fail from number k on. Tells whether std::bad_alloc came out.
template <class Work>
bool runs_out_at(std::int64_t k, Work work) {
  try {
    const AllocationLimit limit(k);
    work();
  } catch (const std::bad_alloc&) {
    return true;
  }
  return false;
}

// For k = 0, 1, 2...: makes a subject, calls work(subject) with allocations failing from number k
// on, and then inspect(subject) with memory back. Returns how many allocations the work needs.
template <class Make, class Work, class Inspect>
std::int64_t fail_each_allocation(Make make, Work work, Inspect inspect) {
  for (std::int64_t k = 0;; ++k) {
    auto subject = make();
    bool hit = true;
    try {
      const AllocationLimit limit(k);
      work(subject);
      hit = limit.was_hit();  // Some algorithms, such as stable_sort, go on without the memory.
    } catch (const std::bad_alloc&) {
      hit = true;
    }
    inspect(subject);
    if (!hit) return k;
  }
}

inline void* try_allocate(std::size_t bytes, std::align_val_t alignment = {}) noexcept {
  void* block = nullptr;
  const std::size_t multiple =
      std::max(static_cast<std::size_t>(alignment), alignof(std::max_align_t));
  const bool done = AllocationLimit::grant() && posix_memalign(&block, multiple, bytes) == 0;
  return done ? block : nullptr;
}

inline void* allocate(std::size_t bytes, std::align_val_t alignment = {}) {
  void* block = try_allocate(std::max<std::size_t>(bytes, 1), alignment);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

// Out of line, or the compiler takes it for a mismatch with operator new.
[[gnu::noinline]] inline void release(void* block) noexcept { std::free(block); }

}  // namespace incflow::tests

// The sanitizers bring their own version of each form, so none can be left to its default.
void* operator new(std::size_t bytes) { return incflow::tests::allocate(bytes); }
void* operator new[](std::size_t bytes) { return incflow::tests::allocate(bytes); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return incflow::tests::allocate(bytes, alignment);
}
void* operator new(std::size_t bytes, const std::nothrow_t&) noexcept {
  return incflow::tests::try_allocate(bytes);
}
void operator delete(void* block) noexcept { incflow::tests::release(block); }
void operator delete[](void* block) noexcept { incflow::tests::release(block); }
void operator delete(void* block, std::size_t) noexcept { incflow::tests::release(block); }
void operator delete[](void* block, std::size_t) noexcept { incflow::tests::release(block); }
void operator delete(void* block, std::align_val_t) noexcept { incflow::tests::release(block); }
void operator delete(void* block, std::size_t, std::align_val_t) noexcept {
  incflow::tests::release(block);
}
void operator delete(void* block, const std::nothrow_t&) noexcept {
  incflow::tests::release(block);
}
