// The first repair of a lower bound: clusters shift around each new edge that costs it much, and
// single potentials then smooth what is left.
//
// A search for clusters may grow with the share of the room that its edge takes, since all of the
// room is worth a solve. Searches can be in vain, so between two solves they take O(m) in all. And
// they wait until solves come often: rare ones are paid for by the edges between them.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/cluster_shift.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/relaxation.hpp"
#include "incflow/pnorm/wide.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

class Easing {
 public:
  // After each step of a solve.
  void reset(const PNormNetwork& network) {
    const Edge edges = network.num_edges();
    if (edges == solved_edges_) return;
    const bool is_soon = edges - std::exchange(solved_edges_, edges) <= edges / kShareOfEdges;
    credit_ = is_soon ? kCredit * edges : 0;
  }

  // Eases the edges from `first` on. `room` is how much the bound could lose after that solve.
  void run(const PNormNetwork& network, DualWitness& dual, Edge first, Wide room, Stats& stats,
           Interrupt& interrupt) {
    const Edge edges = network.num_edges();
    const double per_loss = kSearchShare * edges / room.in_units(dual.unit().exponent());
    double total = 0;
    for (Edge e = first; e < edges; ++e) total += dual.conjugate(e);
    losses_.clear();
    for (Edge e = first; e < edges; ++e) {
      if (credit_ > 0 && dual.conjugate(e) * per_loss > kLeastSearch) {
        const std::int64_t before = stats.edge_visits;
        const std::int64_t most = std::min<std::int64_t>(credit_, edges / 2);
        shift_.run(network, dual, e, {per_loss, most}, losses_, stats, interrupt);
        credit_ -= stats.edge_visits - before;
      } else {
        losses_.push_back({e, dual.conjugate(e)});
      }
    }
    stats.edge_visits += relaxation_.run(network, dual, losses_, edges - first, total, interrupt);
  }

 private:
  static constexpr int kShareOfEdges = 16;
  static constexpr std::int64_t kCredit = 3;   // For each edge.
  static constexpr double kSearchShare = 0.6;  // Of the edges, for a loss of all the room.
  static constexpr double kLeastSearch = 12;

  Edge solved_edges_ = 0;
  std::int64_t credit_ = 0;  // The edges that searches may still look at.
  ClusterShift shift_;
  Relaxation relaxation_;
  std::vector<Loss> losses_;  // Scratch.
};

}  // namespace incflow
