// The detector that proves its upper bound with potentials. See detectors.hpp for the interface.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/maxflow/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

// The level set of `potentials`, by node, with the least capacity.
template <class W>
std::vector<Side> best_level_cut(const Network<W>& net, const EdgeLog& log,
                                 std::span<const double> potentials) {
  using Sum = typename W::Sum;
  const auto potential = [&](Vertex v) {
    return static_cast<std::size_t>(v) < potentials.size() ? potentials[v] : 1.0;
  };
  std::vector<Vertex> order(log.num_vertices());
  std::iota(order.begin(), order.end(), 0);
  std::rotate(order.begin() + kSink, order.begin() + kSink + 1, order.end());
  std::stable_sort(order.begin() + 1, order.end() - 1,
                   [&](Vertex a, Vertex b) { return potential(a) < potential(b); });
  std::vector<Vertex> position(order.size());
  for (std::size_t i = 0; i < order.size(); ++i) position[order[i]] = static_cast<Vertex>(i);

  std::vector<Sum> change(order.size(), Sum{0});
  net.edges(log).for_each([&](Edge, Vertex u, Vertex v, const Sum& capacity) {
    change[std::min(position[u], position[v])] += capacity;
    change[std::max(position[u], position[v])] -= capacity;
  });
  std::partial_sum(change.begin(), change.end(), change.begin());
  const auto last = std::min_element(change.begin(), change.end() - 1) - change.begin();
  std::vector<Side> sides(order.size());
  for (std::size_t v = 0; v < order.size(); ++v) {
    sides[v] = position[v] <= last ? kSourceSide : kSinkSide;
  }
  return sides;
}

// The paper's reduction: `Reduction` is a PNormDetector, which works in doubles and proves its
// bound with potentials. The minimum cut of the last solve serves until it outgrows the goal.
template <class Reduction>
class PotentialDetector {
 public:
  // The reduction needs p of about 2 ln(2m) / eps. With less room than this there is no such p in
  // doubles, and a phase ends as soon as the minimum cut outgrows the goal.
  static constexpr double kLeastRatio = 1e-3;

  explicit PotentialDetector(std::uint64_t seed) : reduction_(seed) {}

  void insert(const EdgeLog& log, Edge first) {
    for (Edge e = first; e < log.size(); ++e) {
      reduction_.insert(log.node(log[e].u), log.node(log[e].v), log[e].capacity.real());
    }
  }

  bool needs_every_edge() const { return by_potentials_; }

  template <class W>
  bool holds(Network<W>& net, const EdgeLog& /*log*/, const Goal& goal, Interrupt& interrupt,
             Stats& stats) {
    by_potentials_ = false;
    if (net.meets(goal, net.cut_capacity())) return true;
    if (!in_phase_ || goal.ratio != ratio_) return false;
    by_potentials_ = reduction_.holds(interrupt, stats);
    by_potentials_ = by_potentials_ && net.meets(goal, upper(net));
    return by_potentials_;
  }

  Goal aim(const Goal& /*goal*/) const { return {}; }

  template <class W>
  void start_phase(const Network<W>& net, const EdgeLog& log, const Goal& goal) {
    using Sum = typename W::Sum;
    const int unit = net.scale().unit;
    const double value = to_double(net.value(), unit, Round::kDown);
    // A cut is a whole number of units, so any bound below the next whole number will do.
    const Sum beyond = net.limit(goal.ratio) + Sum{1};
    const double limit = std::nextafter(to_double(beyond, unit, Round::kDown), 0.0);
    by_potentials_ = false;
    ratio_ = goal.ratio;
    in_phase_ = goal.ratio >= kLeastRatio && value > 0x1p-1000 && limit < 0x1p1000;
    if (!in_phase_) return;
    std::vector<double> flow;
    for (const auto& amount : net.flow(log)) flow.push_back(toward_zero<Sum>(amount, unit));
    std::vector<std::uint8_t> on_sink_side;
    for (const Side side : net.sides(log)) on_sink_side.push_back(side == kSinkSide ? 1 : 0);
    reduction_.start_phase(value, limit, flow, on_sink_side);
  }

  template <class W>
  typename W::Sum upper(const Network<W>& net) const {
    if (!by_potentials_) return net.cut_capacity();
    return to_units<typename W::Sum>(to_dyadic(reduction_.bound()), net.scale().unit, Round::kDown);
  }

  template <class W>
  std::vector<Side> sides(const Network<W>& net, const EdgeLog& log) const {
    return by_potentials_ ? best_level_cut(net, log, reduction_.potentials()) : net.sides(log);
  }

 private:
  Reduction reduction_;
  double ratio_ = 0;  // That of the phase.
  bool in_phase_ = false;
  bool by_potentials_ = false;  // Whether the upper bound is the reduction's, not the stored cut's.
};

}  // namespace incflow::maxflow
