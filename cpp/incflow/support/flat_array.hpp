// A growable array of plain values. It grows by realloc, which remaps a large block where
// std::vector would hold the old and the new one at once, and so keeps peak memory down.
// A call that throws std::bad_alloc changes nothing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <type_traits>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace incflow {

// If set, it is asked before each allocation. A replaced operator new would not see them.
inline bool (*flat_array_may_allocate)() = nullptr;

template <class T>
class FlatArray {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  using value_type = T;

  FlatArray() = default;
  FlatArray(std::size_t count, T value) { resize(count, value); }
  FlatArray(const FlatArray& other) {
    reserve(other.size_);
    size_ = other.size_;
    std::copy_n(other.data_, size_, data_);
  }
  FlatArray(FlatArray&& other) noexcept { swap(other); }
  FlatArray& operator=(FlatArray other) noexcept {
    swap(other);
    return *this;
  }
  ~FlatArray() { std::free(static_cast<void*>(data_)); }

  void swap(FlatArray& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
    std::swap(room_, other.room_);
  }

  void reserve(std::size_t count) {
    if (count <= room_) return;
    const std::size_t room = std::max(count, 2 * room_);
    const bool allowed = flat_array_may_allocate == nullptr || flat_array_may_allocate();
    const bool fits = room <= PTRDIFF_MAX / sizeof(T);
    void* block =
        allowed && fits ? std::realloc(static_cast<void*>(data_), room * sizeof(T)) : nullptr;
    if (block == nullptr) throw std::bad_alloc();
    data_ = static_cast<T*>(block);
    room_ = room;
    ask_for_huge_pages();
  }

  void resize(std::size_t count, T value = T{}) {
    reserve(count);
    if (count > size_) std::fill(data_ + size_, data_ + count, value);
    size_ = count;
  }

  // New entries hold anything until they are written.
  void resize_for_overwrite(std::size_t count) {
    reserve(count);
    size_ = count;
  }

  void push_back(T value) {
    if (size_ == room_) reserve(size_ + 1);
    data_[size_++] = value;
  }

  void pop_back() { --size_; }
  void clear() { size_ = 0; }

  std::size_t size() const { return size_; }
  std::size_t capacity() const { return room_; }
  bool empty() const { return size_ == 0; }
  T* data() { return data_; }
  const T* data() const { return data_; }
  T* begin() { return data_; }
  T* end() { return data_ + size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  T& back() { return (*this)[size_ - 1]; }

  T& operator[](std::size_t i) { return data_[checked(i)]; }
  const T& operator[](std::size_t i) const { return data_[checked(i)]; }

 private:
  // Scattered reads of a large array miss the address cache less often on huge pages.
  void ask_for_huge_pages() const {
#ifdef MADV_HUGEPAGE
    const std::size_t bytes = room_ * sizeof(T);
    if (bytes < std::size_t{2} << 20U) return;
    const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(data_) % page;
    madvise(reinterpret_cast<char*>(data_) - offset, bytes + offset, MADV_HUGEPAGE);
#endif
  }

  std::size_t checked(std::size_t i) const {
#ifdef _GLIBCXX_ASSERTIONS
    if (i >= size_) std::abort();
#endif
    return i;
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t room_ = 0;
};

}  // namespace incflow
