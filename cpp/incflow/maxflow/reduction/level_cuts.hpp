// A family of nested cuts between vertices 0 and 1 of a PNormNetwork, with their capacities kept
// current under insertions.
//
// Every vertex has a level, and cut j has the levels up to j on the source's side. An edge crosses
// a range of cuts, so it costs O(log n). Capacities are rounded up to whole units, of which the
// limit has about 2^57 / m, and sums are exact. An edge counts for at most a few limits, so only a
// cut within the limit is sure to be measured truly.
#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/reduction/range_minimum.hpp"
#include "incflow/pnorm/network.hpp"

namespace incflow::maxflow {

class LevelCuts {
 public:
  using Level = std::int32_t;
  using Units = std::int64_t;

  // The least capacity of the cuts, rounded up. O(1).
  double capacity() const {
    const auto nearest = static_cast<double>(least());
    const bool low = static_cast<Units>(nearest) < least();
    return std::ldexp(low ? std::nextafter(nearest, 2 * nearest) : nearest, -shift_);
  }
  Units least() const { return capacities_.least(); }

  // The cut of least capacity: among all, or among those that edge e crosses. O(log n).
  Level best() const { return capacities_.least(0, capacities_.size()).index; }
  Level best_across(const PNormNetwork& network, Edge e) const {
    const auto [from, to] = range(network, e);
    return from == to ? kNone : capacities_.least(from, to).index;
  }

  Level level(Vertex v) const { return levels_[v]; }
  std::int32_t degree(Vertex v) const { return degrees_[v]; }
  std::span<const double> edge_capacities() const { return edge_capacities_; }
  std::span<const Units> units() const { return units_; }  // By edge.

  void add_vertex(Level level) {
    levels_.push_back(level);
    degrees_.push_back(0);
  }

  // Takes in the network's newest edge, whose ends have their levels. Amortised O(log n).
  void insert(const PNormNetwork& network, double capacity) {
    const Edge e = network.num_edges() - 1;
    edge_capacities_.push_back(capacity);
    units_.push_back(in_units(capacity));
    ++degrees_[network.tails()[e]];
    ++degrees_[network.heads()[e]];
    if (std::ssize(units_) > room_) return set_limit(network, limit_);
    const auto [from, to] = range(network, e);
    capacities_.add(from, to, units_[e]);
  }

  // Chooses the unit. Requires a limit within 2^-1000 and 2^1000. O(m).
  void set_limit(const PNormNetwork& network, double limit) {
    limit_ = limit;
    room_ = 2 * std::ssize(units_) + 1024;
    const int bits = 61 - static_cast<int>(std::bit_width(static_cast<std::uint64_t>(room_)));
    clip_ = std::ldexp(1.0, bits);
    shift_ = bits - 2 - std::ilogb(limit);
    std::ranges::transform(edge_capacities_, units_.begin(), [&](double c) { return in_units(c); });
    capacities_.assign(count(network, capacities_.size()));
  }

  // Takes the prefixes of `order`, which lists all vertices but the terminals. Capacities never
  // fall, so it keeps only the cuts within the limit, or else the best. O(m).
  void assign(const PNormNetwork& network, std::span<const Vertex> order) {
    Level next = 1;
    for (const Vertex v : order) levels_[v] = next++;
    levels_[1] = next;
    std::vector<Units> kept = count(network, next);
    const Units most = std::max(in_units(limit_), std::ranges::min(kept));
    next = 0;
    for (std::size_t j = 0; j < kept.size(); ++j) {
      if (kept[j] <= most) kept[next++] = kept[j];
      levels_[j < order.size() ? order[j] : 1] = next;
    }
    kept.resize(next);
    capacities_.assign(kept);
  }

  // Requires a vertex that is no terminal. O(degree * log n).
  void move(const PNormNetwork& network, Vertex v, Level level) {
    const Level old_level = std::exchange(levels_[v], level);
    network.visit_edges(v, [&](Edge e, Vertex other) {
      const Level there = levels_[other];
      capacities_.add(std::min(old_level, there), std::max(old_level, there), -units_[e]);
      capacities_.add(std::min(level, there), std::max(level, there), units_[e]);
      return true;
    });
  }

 private:
  Units in_units(double capacity) const {
    return static_cast<Units>(std::clamp(std::ceil(std::ldexp(capacity, shift_)), 1.0, clip_));
  }

  std::pair<Level, Level> range(const PNormNetwork& network, Edge e) const {
    return std::minmax(levels_[network.tails()[e]], levels_[network.heads()[e]]);
  }

  std::vector<Units> count(const PNormNetwork& network, Level cuts) const {
    std::vector<Units> sums(cuts + 1);
    for (Edge e = 0; e < network.num_edges(); ++e) {
      const auto [from, to] = range(network, e);
      sums[from] += units_[e];
      sums[to] -= units_[e];
    }
    sums.pop_back();
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    return sums;
  }

  std::vector<Level> levels_{0, 1};  // The source has level 0, and the sink the highest.
  std::vector<std::int32_t> degrees_{0, 0};
  std::vector<double> edge_capacities_;
  std::vector<Units> units_;
  RangeMinimum capacities_;  // By cut.

  double limit_ = 1;
  int shift_ = 0;          // A unit is 2^-shift_.
  double clip_ = 1;        // The most units of one edge: over twice the limit.
  std::int64_t room_ = 0;  // Up to this many edges, no sum overflows.
};

}  // namespace incflow::maxflow
