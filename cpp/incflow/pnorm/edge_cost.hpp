// The cost of an edge, in a unit of energy chosen so that no p-th power that matters overflows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

// g x + r2 x^2 + |w x|^p.
struct EdgeCost {
  double g = 0;
  double r2 = 0;
  double w = 0;
  double p = 2;
};

// Measures energies and potentials in multiples of 2^exponent(). Flows keep their own unit.
class EnergyUnit {
 public:
  EnergyUnit() = default;

  // The exponent is made even.
  EnergyUnit(double p, std::int64_t exponent) : p_(p), exponent_(exponent - exponent % 2) {
    square_root_ = Wide(1, std::min<std::int64_t>(-exponent_ / 2, 1000)).in_units(0);
    overshoot_ = Wide(1, std::clamp<std::int64_t>(-exponent_ - 2000, 0, 1000)).in_units(0);
    const auto total = static_cast<double>(-exponent_);
    const double whole = std::round(total / p);
    const double fraction = std::fma(-whole, p, total) / p;
    pth_root_ = Wide(std::exp2(fraction), std::llround(std::min(whole, 1020.0))).in_units(0);
    if (!std::isnormal(pth_root_)) pth_root_ = 0;
  }

  double p() const { return p_; }
  std::int64_t exponent() const { return exponent_; }

  // 2^(-exponent / p), to within 4 roundings; less where that is out of range.
  double pth_root() const { return pth_root_; }

  // At p = 2, w is folded into r2. An r2 out of range is lowered, which keeps lower bounds true.
  // So does dropping a vanishing g, unless the network is lopsided.
  EdgeCost cost(const PNormNetwork::Weights& weights) const {
    const double r = weights.r * square_root_;
    const double w = weights.w * pth_root_;
    const double r2 = std::min(p_ == 2 ? r * r + w * w : r * r, kLargest);
    const double g = weights.g * square_root_ * square_root_ * overshoot_;
    return {std::abs(g) < kVanishing ? 0 : g, r2 < 1 / kLargest ? 0 : r2,
            p_ == 2 ? 0 : std::min(w, kLargest), p_};
  }

 private:
  static constexpr double kLargest = 1e290;
  static constexpr double kVanishing = 1e-250;

  double p_ = 2;
  std::int64_t exponent_ = 0;
  double square_root_ = 1;
  double overshoot_ = 1;  // What the square of square_root_ lacks, where that is out of range.
  double pth_root_ = 1;
};

// The costs of a network's edges by column, for loops that the compiler vectorises.
struct CostColumns {
  std::vector<double> g;
  std::vector<double> r2;
  std::vector<double> w;

  // Computes those of the edges from `first` on.
  void fill(const PNormNetwork& network, const EnergyUnit& unit, Edge first) {
    for (std::vector<double>* column : {&g, &r2, &w}) column->resize(network.num_edges());
    for (Edge e = first; e < network.num_edges(); ++e) {
      const EdgeCost cost = unit.cost(network.weights(e));
      g[e] = cost.g;
      r2[e] = cost.r2;
      w[e] = cost.w;
    }
  }
};

}  // namespace incflow
