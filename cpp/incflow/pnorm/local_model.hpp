// The energy near a flow: each edge's slope, and a curvature that holds over the move it may make.
//
// The second derivative of |x|^p says little about a move of any size. So the curvature is the
// secant towards the flow that the last potentials drive. It is kept above that of a logarithmic
// barrier at the "wall", the flow at which the edge alone would use up its share of the gap.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/power.hpp"
#include "incflow/pnorm/wide.hpp"

namespace incflow {

class LocalModel {
 public:
  // What the last step's potentials ask of each edge. Without them, tangents stand in for secants.
  struct Pull {
    std::span<const double> potentials;
    std::span<const double> driven;
  };

  // `gap` is the energy still to gain, and `magnitude` the sum of the sizes of its terms. O(m).
  void fit(const PNormNetwork& network, const CostColumns& costs, double p,
           std::span<const double> flow, Pull pull, double gap, double magnitude) {
    slope_.resize(flow.size());
    curvature_.resize(flow.size());
    conductance_.resize(flow.size());
    const double share = gap / network.num_edges();
    const Barrier barrier{p, std::pow(share, -1 / p), kBarrier * std::pow(share, 1 - 2 / p)};
    for_each_block(network.num_edges(), [&](Edge first, int count) {
      fit_block(network, costs, barrier, flow, pull, first, count);
    });
    limit_curvatures(network, costs, flow, magnitude);
  }

  std::span<const double> slope() const { return slope_; }
  std::span<const double> curvature() const { return curvature_; }
  std::span<const double> conductance() const { return conductance_; }
  double least_curvature() const { return least_curvature_; }

  // Above this curvature of its square, an edge can carry only a negligible part of the flow.
  double stiff_curvature() const { return least_curvature_ * (kStiff / kLeastCurvature); }

  // Above this one, no flow through it can gain a noticeable part of the energy either.
  double most_curvature() const { return most_curvature_; }

  // Whether a forest or a preconditioner that was built for these curvatures will still do.
  bool is_near(std::span<const double> curvature) const {
    if (curvature.size() != curvature_.size()) return false;
    double room = kMeanChange * static_cast<double>(curvature.size());
    for (std::size_t e = 0; e < curvature.size() && room >= 0; ++e) {
      const double ratio = curvature[e] * conductance_[e];
      const double change = ratio + 1 / ratio - 2;
      if (!(change < kMostChange)) return false;
      room -= change;
    }
    return room >= 0;
  }

 private:
  static constexpr double kBarrier = 2.5;
  static constexpr double kWallWidth = 1.6;  // Over p: where the barrier levels off.
  static constexpr double kLeastTangentShare = 0.3;
  static constexpr double kMeanChange = 1.5;
  static constexpr double kMostChange = 200;

  // Curvatures are kept above this share of energy / flow^2, where the rounding of a potential
  // difference still costs nothing.
  static constexpr double kLeastCurvature = 1e-18;
  static constexpr double kMostCurvature = 1e250;
  static constexpr double kStiff = 1e16;  // As a multiple of energy / flow^2.
  static constexpr double kShut = 1e15;   // As a multiple of slope^2 / energy.

  struct Barrier {
    double p;
    double per_wall;  // The wall is where |w x| is the reciprocal of this.
    double height;
  };

  void fit_block(const PNormNetwork& network, const CostColumns& costs, Barrier barrier,
                 std::span<const double> flow, Pull pull, Edge first, int count) {
    const double p = barrier.p;
    Block bends;
    Block tangents;
    Block floors;
    for (int i = 0; i < count; ++i) {
      bends[i] = std::abs(costs.w[first + i] * flow[first + i]);
      const double room = 1 - bends[i] * barrier.per_wall;
      const double distance = (room + std::abs(room)) / 2 + kWallWidth / p;
      floors[i] =
          costs.w[first + i] * (barrier.height / (distance * distance)) * costs.w[first + i];
    }
    raise_all(bends, count, p - 2);
    for (int i = 0; i < count; ++i) {
      const Edge e = first + i;
      const double bend = p * (costs.w[e] * bends[i] * costs.w[e]);
      slope_[e] = costs.g[e] + (2 * costs.r2[e] + bend) * flow[e];
      tangents[i] = (p - 1) * bend;
    }
    for (int i = 0; i < count; ++i) {
      curvature_[first + i] = 2 * costs.r2[first + i] + tangents[i] + floors[i];
    }
    if (pull.driven.empty()) return;
    for (int i = 0; i < count; ++i) {
      const Edge e = first + i;
      const double rise = pull.potentials[network.heads()[e]] - pull.potentials[network.tails()[e]];
      const double move = pull.driven[e] - flow[e];
      const double secant = (rise - slope_[e]) / move;
      const double least = 2 * costs.r2[e] + std::max(floors[i], kLeastTangentShare * tangents[i]);
      const bool usable = secant > 0 && std::abs(move) > 1e-9 * std::abs(flow[e]);
      curvature_[e] = usable ? std::max(least, secant) : curvature_[e];
    }
  }

  // Free edges go below the floor, so that a forest takes them first.
  void limit_curvatures(const PNormNetwork& network, const CostColumns& costs,
                        std::span<const double> flow, double magnitude) {
    double most = 0;
    for (const double amount : flow) most = std::max(most, std::abs(amount));
    double typical = magnitude / most / most;
    if (!(typical > 0)) {
      typical = kMostCurvature;
      for (const double curvature : curvature_) {
        if (curvature > 0) typical = std::min(typical, curvature * 1e6);
      }
    }
    const double least = std::clamp(kLeastCurvature * typical, 1 / kMostCurvature, kMostCurvature);
    least_curvature_ = least;
    double steepest = 0;
    for (const double slope : slope_) steepest = std::max(steepest, std::abs(slope));
    const double shut = std::max(kShut * steepest / magnitude * steepest, stiff_curvature());
    most_curvature_ = shut < kMostCurvature && magnitude > 0 ? shut : Wide::kInfinity;
    for (std::size_t e = 0; e < curvature_.size(); ++e) {
      const double ceiling = 2 * costs.r2[e] > most_curvature_ ? most_curvature_ : kMostCurvature;
      curvature_[e] = std::max(least, std::min(ceiling, curvature_[e]));
    }
    for (const Edge e : network.free_edges()) curvature_[e] = least / 4;
    for (std::size_t e = 0; e < curvature_.size(); ++e) conductance_[e] = 1 / curvature_[e];
  }

  std::vector<double> slope_;
  std::vector<double> curvature_;
  std::vector<double> conductance_;
  double least_curvature_ = 0;
  double most_curvature_ = 0;
};

}  // namespace incflow
