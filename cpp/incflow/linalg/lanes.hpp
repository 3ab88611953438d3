// Eight doubles that are computed on side by side, one for each of several right-hand sides. Each
// lane rounds as a lone double would, so the results are the same whatever registers hold them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "incflow/support/flat_array.hpp"

namespace incflow {

class alignas(64) Lanes {
 public:
  static constexpr std::size_t kCount = 8;

  // A compiler's own copy would go through narrower registers, and stall the next load.
  Lanes() = default;
  Lanes(const Lanes& other) { *this = other; }
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): each part is copied onto itself.
  Lanes& operator=(const Lanes& other) {
    for_each_part([&](std::size_t i) { parts_[i] = other.parts_[i]; });
    return *this;
  }
  ~Lanes() = default;

  double operator[](std::size_t lane) const { return parts_[lane / kWidth][lane % kWidth]; }
  void set(std::size_t lane, double value) { parts_[lane / kWidth][lane % kWidth] = value; }

  Lanes& operator+=(const Lanes& other) { return *this = *this + other; }
  Lanes& operator-=(const Lanes& other) { return *this = *this - other; }

  friend Lanes operator+(const Lanes& a, const Lanes& b) {
    return made([&](Part& part, std::size_t i) { part = a.parts_[i] + b.parts_[i]; });
  }
  friend Lanes operator-(const Lanes& a, const Lanes& b) {
    return made([&](Part& part, std::size_t i) { part = a.parts_[i] - b.parts_[i]; });
  }
  friend Lanes operator*(const Lanes& a, const Lanes& b) {
    return made([&](Part& part, std::size_t i) { part = a.parts_[i] * b.parts_[i]; });
  }
  friend Lanes operator*(const Lanes& a, double factor) {
    return made([&](Part& part, std::size_t i) { part = a.parts_[i] * factor; });
  }
  friend Lanes abs(const Lanes& a) {
    return made([&](Part& part, std::size_t i) {
      part = reinterpret_cast<Part>(reinterpret_cast<Bits>(a.parts_[i]) & INT64_MAX);
    });
  }

  // As rounded() for a double.
  friend Lanes rounded(const Lanes& a) {
    return made([&](Part& part, std::size_t i) {
      part = a.parts_[i];
#if defined(__aarch64__)
      asm("" : "+w"(part));
#elif !defined(__x86_64__) || defined(__FMA__)
      asm("" : "+m"(part));
#endif
    });
  }

 private:
#ifdef __x86_64__
  static constexpr std::size_t kWidth = 4;
#else
  static constexpr std::size_t kWidth = 2;
#endif
  using Part [[gnu::vector_size(8 * kWidth)]] = double;
  using Bits [[gnu::vector_size(8 * kWidth)]] = std::int64_t;

  template <class Visit>
  static void for_each_part(Visit visit) {
    visit(0);
    visit(1);
    if constexpr (kWidth == 2) {
      visit(2);
      visit(3);
    }
  }

  template <class Fill>
  static Lanes made(Fill fill) {
    Lanes result;
    for_each_part([&](std::size_t i) { fill(result.parts_[i], i); });
    return result;
  }

  Part parts_[kCount / kWidth];  // Lanes{} is all zero.
};

// Room for Lanes, each on a cache line of its own.
class LanesArray {
 public:
  // The entries hold anything until they are written.
  std::span<Lanes> claim(std::size_t count) {
    std::size_t bytes = (count + 1) * sizeof(Lanes);
    bytes_.resize_for_overwrite(bytes);
    void* begin = bytes_.data();
    std::align(alignof(Lanes), count * sizeof(Lanes), begin, bytes);
    return {static_cast<Lanes*>(begin), count};
  }

 private:
  FlatArray<std::byte> bytes_;
};

#ifdef __x86_64__
template <class Work>
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(Work& work) {
  work();
}
#endif

// Calls work(), compiled for the widest registers that pay on this processor.
template <class Work>
void with_wide_registers(Work work) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") != 0) return with_avx2(work);
#endif
  work();
}

}  // namespace incflow
