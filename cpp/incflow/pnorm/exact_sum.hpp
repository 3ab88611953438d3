// A sum of doubles without any rounding, as an expansion (Shewchuk): parts whose bits do not
// overlap. It has one or two parts unless the terms span many orders of magnitude.
#pragma once

#include <cstddef>
#include <vector>

#include "incflow/pnorm/compensated_sum.hpp"

namespace incflow {

// The sizes of all terms must add up to a finite double.
class ExactSum {
 public:
  void add(double term) {
    term = rounded(term);
    std::size_t kept = 0;
    const auto absorb = [&](double part) {
      const double remainder = sum_remainder(term, part);
      term += part;
      return remainder;
    };
    for (const double part : lesser_) {
      if (const double remainder = absorb(part); remainder != 0) lesser_[kept++] = remainder;
    }
    lesser_.resize(kept);
    if (const double remainder = absorb(largest_); remainder != 0) lesser_.push_back(remainder);
    largest_ = term;
    if (largest_ == 0 && !lesser_.empty()) {
      largest_ = lesser_.back();
      lesser_.pop_back();
    }
  }

  // Adds another sum, times a power of two of either sign that is at least 1 in size.
  void add(const ExactSum& other, double factor = 1) {
    other.for_each_part([&](double part) { add(part * factor); });
  }

  template <class Visit>
  void for_each_part(Visit visit) const {
    for (const double part : lesser_) visit(part);
    visit(largest_);
  }

  int sign() const { return largest_ > 0 ? 1 : largest_ < 0 ? -1 : 0; }

  // To within a few roundings.
  double value() const {
    CompensatedSum sum;
    for_each_part([&](double part) { sum.add(part); });
    return sum.value();
  }

 private:
  std::vector<double> lesser_;  // Smallest first, and none is 0.
  double largest_ = 0;          // 0 only if the sum is.
};

}  // namespace incflow
