// Rounds potentials to cuts.
//
// Any potentials phi bound the maximum flow by the sum of capacity * |rise of phi| over
// phi[1] - phi[0], and their best level set is a cut at least as good. But the best level may
// differ from place to place. So a given cut is moved outward, and then inward, by the best union
// of components of level sets. Since cuts are submodular, the result is no larger than the given
// cut or any level set.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/reduction/level_cuts.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

class CutRounding {
  using Units = LevelCuts::Units;

 public:
  // Makes `cuts` the improved form of the cut `on_sink_side(v)`, with the level sets of
  // `potentials` on either side of it. O(m + n log n). An interrupt leaves `cuts` as they were.
  template <class OnSinkSide>
  void run(const PNormNetwork& network, std::span<const double> potentials, OnSinkSide on_sink_side,
           LevelCuts& cuts, Interrupt& interrupt) {
    sides_.resize(network.num_vertices());
    keys_.clear();
    for (Vertex v = 0; v < network.num_vertices(); ++v) {
      sides_[v] = on_sink_side(v) ? 1 : 0;
      if (v > 1) keys_.emplace_back(potentials[v], v);
    }
    std::ranges::sort(keys_);
    order_.clear();
    for (const auto& key : keys_) order_.push_back(key.second);
    shrink_side(network, cuts.units(), 1, order_, interrupt);
    shrink_side(network, cuts.units(), 0, order_ | std::views::reverse, interrupt);
    std::ranges::stable_partition(order_, [&](Vertex v) { return sides_[v] == 0; });
    cuts.assign(network, order_);
  }

 private:
  // The component that a vertex made when the sweep reached it.
  struct Component {
    Vertex parent = kNone;  // The vertex that made the next larger one.
    Vertex jump = kNone;    // To a larger one, or to itself. kNone until the sweep reaches it.
    Units whole = 0;        // The change in the cut if all of it moves.
    Units best = 0;         // The least change from moving some components within it, or itself.
  };

  Vertex find(Vertex v) {
    while (components_[v].jump != v)
      v = components_[v].jump = components_[components_[v].jump].jump;
    return v;
  }

  template <class Order>
  void shrink_side(const PNormNetwork& network, std::span<const Units> units, std::uint8_t side,
                   const Order& order, Interrupt& interrupt) {
    components_.assign(network.num_vertices(), {});
    for (const Vertex v : order) {
      if (sides_[v] != side) continue;
      interrupt.poll(4);
      Component& own = components_[v];
      own.jump = v;
      network.visit_edges(v, [&](Edge e, Vertex other) {
        const bool reached = components_[other].jump != kNone;
        own.whole += reached || sides_[other] != side ? -units[e] : units[e];
        if (const Vertex root = reached ? find(other) : v; root != v) {
          Component& part = components_[root];
          part.parent = part.jump = v;
          own.whole += part.whole;
          own.best += part.best;
        }
        return true;
      });
      own.best = std::min(own.best, own.whole);
    }
    for (const Vertex v : order | std::views::reverse) {
      const auto [parent, jump, whole, best] = components_[v];
      if (jump == kNone) continue;
      if ((whole == best && best < 0) || (parent != kNone && sides_[parent] != side)) {
        sides_[v] = side == 0 ? 1 : 0;
      }
    }
  }

  std::vector<std::uint8_t> sides_;
  std::vector<std::pair<double, Vertex>> keys_;
  std::vector<Vertex> order_;
  std::vector<Component> components_;
};

}  // namespace incflow::maxflow
