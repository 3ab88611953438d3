// How much local work a step is worth.
//
// A solve costs time about linear in the edges, and buys the room between the goal's floor and the
// upper bound. So a step that would use up a share of that room is worth a like share of a solve.
#pragma once

#include <algorithm>

#include "incflow/graph/ids.hpp"
#include "incflow/resistance/goal.hpp"
#include "incflow/resistance/witness.hpp"

namespace incflow::resistance {

// Regions have so many arcs, and then so many times more.
inline constexpr double kFirstVolume = 32;
inline constexpr double kGrowth = 4;

// A repair cannot be interrupted, so a larger one is left to a solve.
inline constexpr double kGreatestVolume = 0x1p17;

struct Budget {
  static constexpr double kGreatestShare = 0.25;  // Of arcs per edge; a solve beats more.

  double room;  // The share by which the bounds may drift apart between two solves.
  Edge edges;

  // Requires an ordinary witness.
  Budget(const Goal& goal, const Witness& witness, Edge num_edges)
      : room((1 / goal.floor(witness.upper()) - 1 / witness.upper()) / witness.power),
        edges(num_edges) {}

  // How many arcs it is worth visiting to keep the bounds from drifting apart by the share
  // `excess`.
  double worth(double excess) const {
    return std::min(edges * std::min(excess / room, kGreatestShare), kGreatestVolume);
  }
};

}  // namespace incflow::resistance
