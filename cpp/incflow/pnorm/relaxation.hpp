// Local repair of a lower bound: moves single potentials, starting at the ends of new edges, to
// where the bound is highest, and goes on to the neighbours while that pays.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/pnorm/conjugate.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

// The part of the dual objective that depends on one potential x, with its sign turned.
class VertexStar {
 public:
  struct Point {
    double x = 0;
    double value = 0;
    double slope = 0;
  };

  // False for a hub, and for a vertex that a free edge ties down.
  bool load(const PNormNetwork& network, const EnergyUnit& unit, std::span<const double> potentials,
            Vertex v) {
    degree_ = 0;
    demand_ = network.demand(v);
    origin_ = potentials[v];
    return network.visit_edges(v, [&](Edge e, Vertex other) {
      if (degree_ == kMaxDegree || network.weights(e).is_free()) return false;
      const EdgeCost cost = costs_[degree_] = unit.cost(network.weights(e));
      rests_[degree_++] = potentials[other] + (network.heads()[e] == v ? cost.g : -cost.g);
      return true;
    }) && degree_ > 0;
  }

  int degree() const { return degree_; }

  // The best of a few points, with the value relative to the present one. Secants find the minimum
  // at p = 2, and crossing tangents find the kinks that a large p makes.
  Point minimise() {
    const Point start = at(origin_);
    const auto [least, most] = std::minmax_element(rests_.begin(), rests_.begin() + degree_);
    Point near = start;
    Point far = at(start.slope > 0 ? *least : *most);
    Point best = far.value < near.value ? far : near;
    for (int round = 0; round < kRounds && near.slope * far.slope < 0; ++round) {
      const double width = far.x - near.x;
      const double offset =
          round % 2 == 0 ? near.slope * width : far.value - near.value - far.slope * width;
      const Point next = at(near.x + offset / (near.slope - far.slope));
      if (next.value < best.value) best = next;
      (next.slope * near.slope > 0 ? near : far) = next;
      if (std::abs(next.slope) < 0.05 * std::abs(start.slope)) break;
    }
    best.value -= start.value;
    return best;
  }

 private:
  static constexpr int kMaxDegree = 48;
  static constexpr int kRounds = 4;

  Point at(double x) {
    for (int i = 0; i < degree_; ++i) block_.set(i, costs_[i], std::abs(x - rests_[i]));
    block_.evaluate(degree_, costs_[0].p);
    Point point{x, demand_ * (origin_ - x), -demand_};
    for (int i = 0; i < degree_; ++i) {
      point.value += block_.value(i);
      point.slope += std::copysign(block_.flow(i), x - rests_[i]);
    }
    return point;
  }

  int degree_ = 0;
  double demand_ = 0;
  double origin_ = 0;
  std::array<EdgeCost, kMaxDegree> costs_;
  std::array<double, kMaxDegree> rests_;  // Where each edge would carry no flow.
  Conjugates block_;
};

// What the bound has lately lost through an edge.
struct Loss {
  Edge edge;
  double amount;
};

class Relaxation {
 public:
  // Relaxes around the losses that remain of `count` new edges, which at first cost `total`. It
  // takes O(1) time for each, and returns the edges looked at.
  std::int64_t run(const PNormNetwork& network, DualWitness& witness, std::span<const Loss> losses,
                   Edge count, double total, Interrupt& interrupt) {
    const double worthwhile = std::isfinite(total) ? kWorthwhile * total / count : 0;
    for (const Vertex v : queue_) queued_[v] = false;
    queue_.clear();
    queued_.resize(network.num_vertices());
    for (const auto& [e, amount] : losses) {
      if (!(amount > worthwhile)) continue;
      push(network.tails()[e]);
      push(network.heads()[e]);
    }
    const auto budget = static_cast<std::size_t>(
        std::min(kMovesPerEdge * count + kMovesPerRun, std::int64_t{2} * network.num_vertices()));
    VertexStar star;
    std::int64_t visits = count;
    for (std::size_t i = 0; i < queue_.size() && i < budget; ++i) {
      interrupt.poll(32);
      const Vertex v = queue_[i];
      queued_[v] = false;
      if (!star.load(network, witness.unit(), witness.potentials(), v)) continue;
      visits += star.degree();
      const VertexStar::Point best = star.minimise();
      if (!(best.value < 0)) continue;
      witness.move(network, v, best.x);
      if (-best.value <= worthwhile) continue;
      network.visit_edges(v, [&](Edge, Vertex other) {
        push(other);
        return true;
      });
    }
    return visits;
  }

 private:
  static constexpr double kWorthwhile = 0.05;  // Of the mean loss through a new edge.
  static constexpr std::int64_t kMovesPerEdge = 8;
  static constexpr std::int64_t kMovesPerRun = 32;

  void push(Vertex v) {
    if (!queued_[v]) queue_.push_back(v);
    queued_[v] = true;
  }

  std::vector<Vertex> queue_;
  std::vector<bool> queued_;  // True only for vertices in queue_.
};

}  // namespace incflow
