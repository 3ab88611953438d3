// The two proofs on the backbone. Potentials with a unit voltage between the terminals dissipate
// at least the power 1 / R (Dirichlet), and a unit current has energy at least R (Thomson).
//
// Both live on a grid of 2^-52. So differences of potentials are exact, the current is conserved
// exactly, and the only rounding is in the sums of squares, which is directed outward.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "incflow/resistance/circuit.hpp"
#include "incflow/support/rounded.hpp"

namespace incflow::resistance {

// Potentials lie between these two.
inline constexpr double kSinkPotential = 1;
inline constexpr double kSourcePotential = 2;

// Currents are counted in steps of the grid. Up to kGreatestCurrent they convert exactly.
using Current = std::int64_t;
inline constexpr double kUnitCurrent = 0x1p52;
inline constexpr Current kGreatestCurrent = static_cast<Current>(2 * kUnitCurrent);

inline double amperes(Current current) { return static_cast<double>(current) / kUnitCurrent; }

// The nearest step towards zero, and at most a unit. NaN gives a unit.
inline Current to_current(double value) {
  return static_cast<Current>(std::max(-1.0, std::min(1.0, value)) * kUnitCurrent);
}

// The inverse of amperes().
inline Current saved_current(double value) {
  return static_cast<Current>(std::clamp(value, -2.0, 2.0) * kUnitCurrent);
}

// NaN gives the source's potential.
inline double to_potential(double value) {
  return std::max(kSinkPotential, std::min(kSourcePotential, value));
}

// A short without a drop dissipates nothing. A branch would be mispredicted.
inline double power_of(double conductance, double drop) {
  const std::uint64_t mask = -static_cast<std::uint64_t>(drop != 0);
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(conductance) & mask) * drop * drop;
}

inline double energy_of(double conductance, Current current) {
  return amperes(current) * amperes(current) / conductance;
}

// The neighbours of a number that is not negative, within [0, inf]. Unlike std::nextafter, they are
// inlined.
inline double next_above(double value) {
  if (!(value < kInfinity)) return kInfinity;
  return std::bit_cast<double>(std::bit_cast<std::uint64_t>(std::max(0.0, value)) + 1);
}

inline double next_below(double value) {
  return value > 0 ? std::bit_cast<double>(std::bit_cast<std::uint64_t>(value) - 1) : 0;
}

// Encloses a sum of non-negative terms, each of which was rounded at most three times.
class SumOfSquares {
 public:
  void add(double term) {
    term = rounded(term);
    const double sum = sum_ + term;
    const double taken = sum - sum_;
    lost_ += (sum_ - (sum - taken)) + (term - taken);
    sum_ = sum;
    ++count_;
  }

  bool is_zero() const { return sum_ == 0; }
  double above() const { return sum_ < kInfinity ? sum_ + (lost_ + margin()) : kInfinity; }
  double below() const { return sum_ < kInfinity ? sum_ + (lost_ - margin()) : 0; }

 private:
  // The terms' rounding, that of the compensated sum (Ogita, Rump and Oishi), and underflow.
  double margin() const {
    const double drift = static_cast<double>(count_) * 0x1p-52;
    const double relative = sum_ * (0x1p-50 + drift * drift);
    if (sum_ > 0x1p-900) return relative;
    // So many of the least positive double. A product that small would be slow.
    return relative + std::bit_cast<double>(count_ + 2);
  }

  double sum_ = 0;
  double lost_ = 0;
  std::int64_t count_ = 0;
};

// A bound on a sum once its terms `before` have become `after`. Cancellation loosens it, to no less
// than 2^-50 of what it was, but leaves it true. A solve counts afresh.
inline double revised(double bound, const SumOfSquares& before, const SumOfSquares& after) {
  return next_above(next_above(bound - before.below()) + after.above());
}

inline double revised(double bound, double before, double after) {
  SumOfSquares old_term;
  SumOfSquares new_term;
  old_term.add(before);
  new_term.add(after);
  return revised(bound, old_term, new_term);
}

struct Witness {
  std::vector<double> potentials{kSourcePotential, kSinkPotential};
  std::vector<Current> currents;  // A unit from source to sink, unless energy is infinite.
  double power = 0;               // At least that of the potentials; 0 only while disconnected.
  double energy = kInfinity;      // At least that of the currents; 0 only if a short.

  double lower() const { return power == 0 ? kInfinity : next_below(1 / power); }
  double upper() const { return energy; }

  // Whether both bounds are finite and positive.
  bool is_ordinary() const { return energy > 0 && energy < kInfinity && power < kInfinity; }
};

// The conductance that solvers see, given about the effective resistance. Beyond these limits an
// edge is as good as a short or as open, and the spread would only cost precision.
inline constexpr double kAsGoodAsShort = 0x1p64;
inline double tempered(double conductance, double resistance) {
  return std::max(0x1p-70, std::min(kAsGoodAsShort, conductance * resistance));
}

}  // namespace incflow::resistance
