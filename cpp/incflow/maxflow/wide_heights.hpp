// Heights that lead large amounts along arcs that can take them.
//
// A large amount behind many narrow arcs fills those on the shortest ways, and waits for fresh
// heights before it finds the next: a pass for each distance. So the nodes that can drain through
// arcs about as wide as the stray amounts get their distance along those. All others come above
// them, with every narrow way out at one height, so that one wave fills them all.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/maxflow/pseudoflow.hpp"

namespace incflow::maxflow {

// The arcs that are too narrow to bring a side's stray imbalance to their tails.
template <class W>
class NarrowArcs final : public LinkFilter {
 public:
  using Sum = typename W::Sum;

  NarrowArcs(const Pseudoflow<W>& net, Side side, std::span<const Vertex> strays)
      : net_(net), side_(side) {
    const int bits = bit_length(net.upper() - net.lower());
    double total = 0;
    double squares = 0;
    for (const Vertex v : strays) {
      const double amount = round_to_double(std::max(net.stray(v), Sum{0}), -bits, Round::kDown);
      total += amount;
      squares += amount * amount;
    }
    // A quarter to a half of the amount in which the average stray unit lies.
    if (squares > 0) least_ = Sum{1} << std::max(0, bits + std::ilogb(squares / total) - 1);
  }

  void apply(std::span<const Slice> slices, Link* links) const override {
    const ResidualGraph<W>& graph = net_.graph();
    for (const Slice slice : slices) graph.prefetch_rooms(slice.begin);
    for (const auto [begin, end] : slices) {
      for (ArcIndex arc = begin; arc < end; ++arc, ++links) {
        *links &= graph.room(-side_, arc) < least_ ? ~(kRoomOut | kRoomIn) : ~Link{0};
      }
    }
  }

 private:
  const Pseudoflow<W>& net_;
  Side side_;
  Sum least_{0};
};

// Spreads the seeds of `search` through the nodes of unknown height. Returns the arcs scanned.
template <class W>
std::int64_t spread_wide_heights(const Pseudoflow<W>& net, FlatArray<Level>& levels, Side side,
                                 std::span<const Vertex> strays, LevelSearch& search) {
  const Adjacency& graph = net.graph();
  const NarrowArcs<W> narrow(net, side, strays);
  std::int64_t work = search.run(graph, levels, side, &narrow);
  const Level above = search.ceiling();
  for (Vertex v = 0; v < graph.num_nodes(); ++v) {
    if (levels[v] != side * kUnknown) continue;
    if (height_above_neighbours(graph, levels, side, v) != kUnknown) search.seed(v, above);
    work += graph.degree(v);
  }
  return work + search.run(graph, levels, side);
}

}  // namespace incflow::maxflow
