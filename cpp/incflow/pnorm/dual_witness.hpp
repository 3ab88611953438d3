// Potentials and the lower bound that they prove (see dual.hpp), kept current under insertions.
//
// A new edge adds one conjugate. If it joins two components, or two clusters of free edges, the
// smaller one is first shifted so that the edge costs nothing, in O(log n) amortised time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/pnorm/conjugate.hpp"
#include "incflow/pnorm/dual.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/wide.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

class DualWitness {
 public:
  DualWitness() = default;

  // The potentials are in multiples of 2^unit.exponent(). O(m).
  DualWitness(const PNormNetwork& network, EnergyUnit unit, std::vector<double> potentials)
      : unit_(unit), potentials_(std::move(potentials)) {
    potentials_.resize(network.num_vertices());
    recount(network);
  }

  // Starts over from these potentials, and calls record(edge, flow driven) for each edge. O(m).
  template <class Record>
  void assign(const PNormNetwork& network, EnergyUnit unit, std::span<const double> potentials,
              Record record) {
    unit_ = unit;
    potentials_.assign(potentials.begin(), potentials.end());
    recount(network, 0, record);
  }

  Wide bound() const { return Wide(sums_.bound(unit_.p()), unit_.exponent()); }
  const DualSums& sums() const { return sums_; }
  const EnergyUnit& unit() const { return unit_; }
  const std::vector<double>& potentials() const { return potentials_; }
  double conjugate(Edge e) const { return conjugates_[e]; }
  double best_log_scale() const { return sums_.best_log_scale(unit_.p()); }

  // These potentials times 2^log_scale, in a unit that suits them. O(m).
  DualWitness scaled(const PNormNetwork& network, double log_scale) const {
    log_scale = std::clamp(log_scale, -kLargestLogScale, kLargestLogScale);
    const std::int64_t shift = std::abs(log_scale) < 16 ? 0 : std::llround(log_scale);
    const EnergyUnit unit(unit_.p(), unit_.exponent() + shift);
    const auto moved = static_cast<double>(unit.exponent() - unit_.exponent());
    const double factor = std::exp2(log_scale - moved);
    std::vector<double> potentials = potentials_;
    for (double& potential : potentials) potential *= factor;
    align_free_edges(network, unit, potentials);
    return {network, unit, std::move(potentials)};
  }

  // Sums afresh, which sheds the rounding of past updates. O(m).
  void recount(const PNormNetwork& network, double least_drift = 0) {
    recount(network, least_drift, [](Edge, double) {});
  }

  // Takes in the network's newest edge.
  void insert(const PNormNetwork& network, const PNormNetwork::Arrival& arrival) {
    const Edge e = network.num_edges() - 1;
    potentials_.resize(network.num_vertices());
    conjugates_.push_back(0);
    if (arrival.loose_end != kNone) shift_side(network, e, arrival);
    refresh(network, e);
    cover_drift(network);
  }

  // Sets a potential and updates the conjugates around it. Requires a vertex without free edges.
  void move(const PNormNetwork& network, Vertex v, double potential) {
    set_potential(network, v, potential);
    refresh_around(network, v);
  }

  // Adds to the potentials of some vertices, and updates the conjugates around them. Counts the
  // pass over the network that this can take.
  void raise(const PNormNetwork& network, std::span<const Vertex> vertices,
             std::span<const double> amounts, Stats& stats) {
    for (std::size_t i = 0; i < vertices.size(); ++i) {
      set_potential(network, vertices[i], potentials_[vertices[i]] + amounts[i]);
    }
    for (const Vertex v : vertices) refresh_around(network, v);
    if (!cover_drift(network)) return;
    ++stats.full_passes;
    stats.edge_visits += network.num_edges();
  }

 private:
  static constexpr double kLargestLogScale = 0x1p28;

  // Sums afresh if the free edges have used up the drift. That at least doubles it, so rounding
  // forces only logarithmically many such passes.
  bool cover_drift(const PNormNetwork& network) {
    if (!(drift_room_ < 0)) return false;
    recount(network, std::isfinite(sums_.drift) ? 2 * sums_.drift : 0);
    return true;
  }

  template <class Record>
  void recount(const PNormNetwork& network, double least_drift, Record record) {
    conjugates_.resize(network.num_edges());
    sums_ = sum_dual(network, unit_, potentials_, least_drift,
                     [&](Edge e, double conjugate, double flow) {
                       conjugates_[e] = conjugate;
                       record(e, flow);
                     });
    drift_room_ = sums_.drift / 2;
  }

  void set_potential(const PNormNetwork& network, Vertex v, double potential) {
    sums_.move(network, v, potentials_[v], potential);
    potentials_[v] = potential;
  }

  void refresh(const PNormNetwork& network, Edge e) {
    const EdgeCost cost = unit_.cost(network.weights(e));
    const double z =
        std::abs(tension(potentials_[network.tails()[e]], potentials_[network.heads()[e]], cost.g));
    if (network.weights(e).is_free()) {
      drift_room_ = std::isfinite(z) ? drift_room_ - z : -1;
      return;
    }
    if (z == 0 && sums_.drift == 0 && conjugates_[e] == 0) return;
    Conjugates block;
    block.set(0, cost, z + 2 * sums_.drift);
    block.evaluate(1, unit_.p());
    sums_.conjugates.add(-conjugates_[e]);
    sums_.conjugates.add(conjugates_[e] = block.value(0));
  }

  void refresh_around(const PNormNetwork& network, Vertex v) {
    network.visit_edges(v, [&](Edge e, Vertex) {
      refresh(network, e);
      return true;
    });
  }

  // Potentials that were equal stay equal, which edges of very small r and w rely on.
  void shift_side(const PNormNetwork& network, Edge bridge, const PNormNetwork::Arrival& arrival) {
    const Vertex start = arrival.loose_end;
    const double g = unit_.cost(network.weights(bridge)).g;
    const double from = potentials_[start];
    const double to = start == network.heads()[bridge] ? potentials_[network.tails()[bridge]] + g
                                                       : potentials_[network.heads()[bridge]] - g;
    if (from == to) return;
    in_side_.resize(potentials_.size());
    side_.assign(1, start);
    in_side_[start] = true;
    for (std::size_t i = 0; i < side_.size(); ++i) {
      const Vertex v = side_[i];
      set_potential(network, v, (potentials_[v] - from) + to);
      network.visit_edges(v, [&](Edge e, Vertex other) {
        const bool follows = arrival.joins_components || network.weights(e).is_free();
        if (e != bridge && follows && !in_side_[other]) {
          in_side_[other] = true;
          side_.push_back(other);
        }
        return true;
      });
    }
    for (const Vertex v : side_) {
      in_side_[v] = false;
      refresh_around(network, v);
    }
  }

  EnergyUnit unit_;
  std::vector<double> potentials_;
  std::vector<double> conjugates_;  // By edge; sums_.conjugates is their sum.
  DualSums sums_;
  double drift_room_ = 0;  // How much tension on free edges sums_.drift still covers.

  std::vector<Vertex> side_;
  std::vector<bool> in_side_;  // All false between calls.
};

}  // namespace incflow
