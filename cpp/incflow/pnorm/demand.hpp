// The demand of a p-norm flow problem, and whether a component of the network can meet its part.
#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/exact_sum.hpp"

namespace incflow {

// The part of a demand that was given in integers, which have no rounding to excuse.
struct IntegerDemands {
  std::vector<Vertex> vertices;

  // What the nearest double leaves of a long integer, in order of vertex. One may have several.
  std::vector<std::pair<Vertex, double>> remainders;
};

// The demands of one component. Its anchor, the first vertex of largest demand, absorbs their sum.
class Balance {
 public:
  // Rounded demands are balanced if they cancel to within this share of their sizes.
  static constexpr double kAllowance = 0x1p-40;

  Balance() = default;

  // One vertex, whose demand is not 0.
  Balance(Vertex vertex, ExactSum demand, bool is_rounded)
      : sum_(std::move(demand)), anchor_(vertex), is_rounded_(is_rounded) {
    size_.add(sum_, sum_.sign());
    peak_ = size_;
  }

  // Both components as one.
  Balance(const Balance& a, const Balance& b) : Balance(a.outranks(b) ? a : b) {
    const Balance& other = anchor_ == a.anchor_ ? b : a;
    sum_.add(other.sum_);
    size_.add(other.size_);
    is_rounded_ |= other.is_rounded_;
    holds_ = sum_.sign() == 0 || (is_rounded_ && is_within_allowance());
  }

  bool holds() const { return holds_; }
  Vertex anchor() const { return anchor_; }
  const ExactSum& sum() const { return sum_; }
  double defect() const { return std::abs(sum_.value()); }

  // Whether it fails by so little that, beside demands of this total size, rounding could be why.
  bool is_dust(double total) const {
    return !holds_ && is_rounded_ && defect() <= kAllowance * total;
  }

 private:
  bool outranks(const Balance& other) const {
    ExactSum lead = peak_;
    lead.add(other.peak_, -1);
    return lead.sign() == 0 ? anchor_ < other.anchor_ : lead.sign() > 0;
  }

  // Decided exactly, as the verifier does.
  bool is_within_allowance() const {
    const double share = defect() / size_.value() / kAllowance;
    if (!(std::abs(share - 1) < 0.01)) return share < 1;
    ExactSum room = size_;
    room.add(sum_, -sum_.sign() / kAllowance);
    return room.sign() >= 0;
  }

  ExactSum sum_;
  ExactSum size_;  // The sum of the sizes.
  ExactSum peak_;  // The size of the anchor's demand.
  Vertex anchor_ = kNone;
  bool is_rounded_ = false;  // Some demand is no integer.
  bool holds_ = false;
};

}  // namespace incflow
