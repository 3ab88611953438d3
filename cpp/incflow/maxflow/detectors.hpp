// The detectors of the phase loop. Between solves, a detector keeps the upper bound within the
// goal for as long as it can. Each offers:
//
//   insert(log, first)  the edges from `first` on have arrived
//   needs_every_edge()  whether an edge that misses the stored cut may move the upper bound
//   holds(...)          true if the bounds meet the goal without a solve
//   aim(goal)           the goal of a solve
//   start_phase(...)    a solve has ended
//   upper(), sides()    the upper bound, and a cut of no greater capacity
#pragma once

#include <cstdint>
#include <vector>

#include "incflow/maxflow/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::maxflow {

// Keeps the stored cut, and repairs it near each edge that crosses it.
class CutDetector {
 public:
  explicit CutDetector(std::uint64_t /*seed*/) {}

  void insert(const EdgeLog& /*log*/, Edge /*first*/) {}
  bool needs_every_edge() const { return false; }

  template <class W>
  bool holds(Network<W>& net, const EdgeLog& log, const Goal& goal, Interrupt& /*interrupt*/,
             Stats& stats) {
    stats.local_repairs += net.repair_cut(log, !net.meets(goal, net.cut_capacity())) ? 1 : 0;
    return net.meets(goal, net.cut_capacity());
  }

  Goal aim(const Goal& goal) const { return goal; }

  template <class W>
  void start_phase(const Network<W>& /*net*/, const EdgeLog& /*log*/, const Goal& /*goal*/) {}

  template <class W>
  typename W::Sum upper(const Network<W>& net) const {
    return net.cut_capacity();
  }

  template <class W>
  std::vector<Side> sides(const Network<W>& net, const EdgeLog& log) const {
    return net.sides(log);
  }
};

}  // namespace incflow::maxflow
