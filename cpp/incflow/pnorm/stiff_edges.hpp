// At a large p the powers can be so small that a rounding error's worth of flow outweighs them on
// an edge with r > 0. Steps only approach a flow of 0 there, and the potentials that they need on
// the way drown all others. So such edges are emptied outright.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>

#include "incflow/pnorm/edge_cost.hpp"

namespace incflow {

// Empties the edges whose square has more than this curvature, and tells whether there are any.
// The other flows go onto a grid on which routing is exact, so that it leaves those edges empty.
inline bool empty_stiff_edges(const CostColumns& costs, double curvature, std::span<double> flow) {
  if (std::ranges::none_of(costs.r2, [&](double r2) { return 2 * r2 > curvature; })) return false;
  double most = 0;
  for (const double amount : flow) most = std::max(most, std::abs(amount));
  const double shift = most > 0 && std::isfinite(most) ? std::ldexp(1.5, std::ilogb(most) - 36) : 0;
  for (std::size_t e = 0; e < flow.size(); ++e) {
    if (2 * costs.r2[e] > curvature) flow[e] = 0;
    if (std::abs(flow[e]) < shift / 4) flow[e] = (flow[e] + shift) - shift;
  }
  return true;
}

// Whether the steepest slopes by far are on edges of more than this curvature. Their flows are then
// dust, unless the demand itself has parts that small.
inline bool stiff_edges_dominate(const CostColumns& costs, double curvature,
                                 std::span<const double> slope) {
  double stiff = 0;
  double soft = 0;
  for (std::size_t e = 0; e < slope.size(); ++e) {
    double& steepest = 2 * costs.r2[e] > curvature ? stiff : soft;
    steepest = std::max(steepest, std::abs(slope[e]));
  }
  return stiff > 16 * soft;
}

}  // namespace incflow
