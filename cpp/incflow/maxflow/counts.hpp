// Exact amounts, free of the solver's number type.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/limbs.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

// An amount >= 0. `whole` is meaningful, and exact, while every finite capacity is an integer.
struct Number {
  Int128 whole = 0;
  double real = 0;

  template <class Sum>
  static Number from(const Sum& count, const Unit& unit, Round round) {
    return {static_cast<Int128>(count), to_double(count, unit, round)};
  }
};

inline constexpr Number kUnbounded{0, kInfinity};

// A column of signed counts of one unit, each below 2^bits() in size and in limbs() words.
class Counts {
 public:
  Counts() = default;
  Counts(const Unit& unit, int bits, std::vector<std::int64_t> words = {})
      : unit_(unit), bits_(bits), words_(std::move(words)) {}

  static Counts zeros(const Unit& unit, int bits, std::size_t size) {
    Counts counts(unit, bits);
    counts.words_.resize(size * counts.limbs());
    return counts;
  }

  const Unit& unit() const { return unit_; }
  int bits() const { return bits_; }
  std::size_t limbs() const { return static_cast<std::size_t>(bits_ / 64) + 1; }
  std::size_t size() const { return words_.size() / limbs(); }
  const std::vector<std::int64_t>& words() const { return words_; }

  limbs::Words operator[](std::size_t i) { return std::span(words_).subspan(i * limbs(), limbs()); }
  limbs::ConstWords operator[](std::size_t i) const {
    return std::span(words_).subspan(i * limbs(), limbs());
  }

  template <class Int>
  Int at(std::size_t i) const {
    return limbs::to_int<Int>((*this)[i]);
  }

  void reserve(std::size_t count) { words_.reserve(count * limbs()); }

  template <class Int>
  void push_back(const Int& count) {
    for (int bit = 0; bit <= bits_; bit += 64) {
      if constexpr (sizeof(Int) > sizeof(Int128)) {
        words_.push_back(static_cast<std::int64_t>(count.limb(bit / 64)));
      } else {
        words_.push_back(static_cast<std::int64_t>(count >> bit));
      }
    }
  }

 private:
  Unit unit_;
  int bits_ = 0;
  std::vector<std::int64_t> words_;
};

}  // namespace incflow::maxflow
