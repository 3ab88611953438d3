// The exact images of capacities in fixed point.
//
// A finite double is an integer times a power of two, and the fractions have a common denominator.
// So with a small enough unit, every capacity is a whole number of units, and the solver never
// rounds. A Scale names the unit and the narrowest integer type in which no sum can overflow.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

#include "incflow/graph/word_column.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/edge_columns.hpp"
#include "incflow/maxflow/limbs.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::maxflow {

// Holds any sum of capacities, in any unit.
using Big = WideInt<35>;

// The integer types of one edge's flow, of a sum of such, and of the sum of an edge's capacities.
template <class AmountT, class SumT = AmountT, class RoomT = AmountT>
struct Width {
  using Amount = AmountT;
  using Sum = SumT;
  using Room = RoomT;
  static_assert(sizeof(Sum) >= sizeof(Amount) && sizeof(Sum) >= 8);
};

using Narrow = Width<std::int32_t, std::int64_t, std::uint32_t>;

// Requires factor >= 0, and that the product fits.
template <class Int>
Int times(Int x, std::int64_t factor) {
  if constexpr (sizeof(Int) <= sizeof(Int128)) {
    return x * factor;
  } else {
    Int product{0};
    for (; factor > 0; factor >>= 1, x = x << 1) {
      if ((factor & 1) != 0) product += x;
    }
    return product;
  }
}

struct Scale {
  Unit unit;
  int infinity = 0;     // An infinite capacity stands as 2^infinity units. 0 if there is none.
  int finite_bits = 0;  // Enough for any finite capacity.
  int amount_bits = 0;  // Enough for any capacity.
  int sum_bits = 0;     // Enough for eight times the sum of all capacities.

  template <class W>
  bool fits() const {
    return amount_bits <= kValueBits<typename W::Amount> && sum_bits <= kValueBits<typename W::Sum>;
  }

  template <class Int>
  Int units(Capacity capacity) const {
    if (!capacity.is_double() && unit == Unit{0, capacity.denominator()}) {
      return static_cast<Int>(capacity.word);
    }
    return converted<Int>(capacity);
  }

 private:
  template <class Int>
  Int converted(Capacity capacity) const {
    if (capacity.is_infinite()) return Int{1} << infinity;
    if (capacity.is_zero()) return Int{0};
    const auto [mantissa, exponent] = capacity.numerator();
    const std::int64_t factor = unit.denominator / capacity.denominator();
    return limbs::shifted<Int>(Int128{mantissa} * factor, exponent - unit.exponent);
  }
};

// The range of the capacities seen, from which the Scale follows. It never narrows.
class CapacityRange {
 public:
  // This and add() return whether anything that the range tells may have changed.
  bool count_edge() { return std::has_single_bit(++edges_); }
  void count_edges(std::uint64_t count) { edges_ += count; }

  // Requires that the common denominator stays within Unit::kMaxDenominator.
  bool add(Capacity capacity) {
    if (covers(capacity)) return false;
    return capacity.is_infinite() ? std::has_single_bit(++infinite_) : widen(capacity);
  }

  void add_all(const CapacityColumn& column) {
    if (const Capacity all{WordColumn::summary(column.words)};
        all.is_integer() && column.tags.empty()) {
      add(all);
      return;
    }
    for (std::size_t i = 0; i < column.words.size(); ++i) add(column[i]);
  }

  // Whether every finite capacity was given as an integer. The unit is then 1.
  bool is_whole() const { return !has_doubles_ && !has_fractions_; }
  bool has_doubles() const { return has_doubles_; }
  bool has_tags() const { return has_fractions_ || least_rounded_ != kInfinity; }

  // Whether a flow or a cut of this size could involve a capacity that was rounded.
  bool feels_rounding(double amount) const {
    return least_rounded_ != kInfinity && 2 * amount >= least_rounded_;
  }

  // Moves a bound outward, so that it holds for the capacities as they were before any rounding.
  double widened(double bound, int sign) const {
    if (!feels_rounding(bound) || bound == kInfinity) return bound;
    const double least_steps =
        static_cast<double>(edges_) * std::numeric_limits<double>::denorm_min();
    return std::max(0.0, bound + sign * (bound * 0x1p-51 + least_steps));
  }

  std::int64_t denominator() const { return denominator_; }

  // The unit's exponent and the stand-in for infinity move in steps, since each move costs a pass
  // over the graph. The stand-in exceeds four times the sum of the finite capacities.
  Scale scale() const {
    Scale scale;
    if (high_ != kNoHigh) {
      scale.unit = {std::max(low_ & ~7, kLeastExponent), denominator_};
      scale.finite_bits = high_ - scale.unit.exponent + bit_length(denominator_ - 1);
    }
    scale.amount_bits = scale.finite_bits;
    int total_bits = scale.amount_bits + bit_length(static_cast<std::int64_t>(edges_));
    if (infinite_ > 0) {
      scale.infinity = (total_bits + 5) & ~3;
      scale.amount_bits = scale.infinity + 1;
      total_bits =
          scale.infinity + bit_length(static_cast<std::int64_t>(std::min(infinite_, edges_)));
    }
    scale.sum_bits = total_bits + 3;
    return scale;
  }

  // Capacities that give another range this one's unit and kinds of number.
  std::vector<Capacity> samples() const {
    std::vector<Capacity> samples;
    if (has_fractions_) samples.push_back({1, denominator_});
    if (has_doubles_)
      samples.push_back(Capacity::from_double(std::ldexp(1, scale().unit.exponent)));
    if (least_rounded_ != kInfinity)
      samples.push_back({Capacity::from_double(least_rounded_).word, -1});
    return samples;
  }

  friend bool operator==(const CapacityRange&, const CapacityRange&) = default;

 private:
  static constexpr int kNoHigh = std::numeric_limits<int>::min();

  // A quick test, which may miss.
  bool covers(Capacity capacity) const {
    if (capacity.tag != 0) return false;
    if (!capacity.is_double()) return capacity.word <= quiet_integers_;
    if (!has_doubles_ || capacity.is_infinite()) return false;
    const auto [mantissa, exponent] = capacity.numerator();
    return mantissa == 0 || (exponent >= low_ && exponent + bit_length(mantissa) <= high_);
  }

  [[gnu::noinline]] bool widen(Capacity capacity) {
    const CapacityRange before = *this;
    has_doubles_ = has_doubles_ || capacity.is_double();
    has_fractions_ = has_fractions_ || capacity.is_fraction();
    if (!capacity.is_zero()) {
      const auto [mantissa, exponent] = capacity.numerator();
      const std::int64_t below = capacity.denominator();
      low_ = std::min(low_, exponent);
      if (capacity.is_rounded()) {
        least_rounded_ =
            std::min(least_rounded_, std::ldexp(1, exponent + bit_length(mantissa) - 1));
      }
      high_ = std::max(high_, exponent + bit_length(mantissa) - bit_length(below) + 1);
      if (below != 1 && below != denominator_) denominator_ = std::lcm(denominator_, below);
    }
    if (low_ <= 0 && high_ > 0) {
      quiet_integers_ = std::numeric_limits<std::int64_t>::max() >> std::max(0, 63 - high_);
    }
    return *this != before;
  }

  // Each finite capacity is a multiple of 2^low_ / denominator_, and below 2^high_.
  int low_ = std::numeric_limits<int>::max();
  int high_ = kNoHigh;
  std::int64_t denominator_ = 1;
  std::int64_t quiet_integers_ = 0;  // The integers up to this one lie within the range.
  std::uint64_t edges_ = 0;
  std::uint64_t infinite_ = 0;
  double least_rounded_ = kInfinity;  // The power of two at or below the least rounded capacity.
  bool has_doubles_ = false;
  bool has_fractions_ = false;
};

}  // namespace incflow::maxflow
