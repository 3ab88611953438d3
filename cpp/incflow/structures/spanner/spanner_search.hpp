// Breadth-first search from both ends of an edge, through the subgraph of a DynamicSpanner.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/structures/spanner/spanner_subgraph.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class SpannerSearch {
  using Arc = SpannerArcs<Index>;
  using Subgraph = SpannerSubgraph<Index, Scalar>;
  using Budget = PathBudget<Index, Scalar>;

 public:
  void reset(Index vertices) { place_.assign(vertices, 0); }
  void add_vertex() { place_.push_back(0); }
  std::int64_t work() const { return work_; }

  // Looks for a simple path within the budget, and reads at most `allowance` arcs. Overwrites
  // `path` only on success. It may miss a path that exists.
  bool find(const Subgraph& graph, Index tail, Index head, Budget budget, std::int64_t allowance,
            FlatArray<Index>& path) {
    for (auto& ball : balls_) ball.clear();
    reach(0, {0, tail, -1, 0});
    reach(1, {0, head, -1, 0});
    const std::int64_t stop = work_ + allowance;
    std::array<std::size_t, 2> done{};
    std::array<std::int64_t, 2> spent{};
    while (done[0] < balls_[0].size() && done[1] < balls_[1].size()) {
      // The cheaper side goes next, so a hub waits for the other side to come to it.
      const auto cost = [&](int s) { return spent[s] + graph.degree(balls_[s][done[s]].vertex); };
      const int side = cost(1) < cost(0);
      spent[side] = cost(side);
      const Visit here = balls_[side][done[side]++];
      if (here.hops >= budget.hops) return false;
      for (Index arc = graph.first_arc(here.vertex); arc >= 0; arc = graph.next_arc(arc)) {
        if (work_ == stop) return false;
        ++work_;
        const auto& slot = graph[Arc::slot(arc)];
        const Visit next{here.length + slot.length, graph.to(arc), arc, here.hops + 1};
        if (slot.load >= budget.load || next.length > budget.length) continue;
        if (const Visit* met = visit_of(1 - side, next.vertex)) {
          if (next.length + met->length > budget.length) continue;
          if (next.hops + met->hops > budget.hops) continue;
          trace(graph, side == 0 ? arc : Arc::reverse(arc), path);
          return true;
        }
        if (visit_of(side, next.vertex) == nullptr) reach(side, next);
      }
    }
    return false;
  }

 private:
  struct Visit {
    Scalar length;
    Index vertex;
    Index arc;  // By which the search came, or -1.
    Index hops;
  };

  void reach(int side, Visit visit) {
    place_[visit.vertex] = static_cast<std::uint32_t>(balls_[side].size());
    balls_[side].push_back(visit);
  }

  const Visit* visit_of(int side, Index vertex) const {
    const std::size_t at = place_[vertex];
    const auto& ball = balls_[side];
    return at < ball.size() && ball[at].vertex == vertex ? &ball[at] : nullptr;
  }

  // `middle` leads from the tail's ball to the head's.
  void trace(const Subgraph& graph, Index middle, FlatArray<Index>& path) const {
    path.clear();
    for (Index arc = middle; arc >= 0; arc = balls_[0][place_[graph.from(arc)]].arc) {
      path.push_back(arc);
    }
    std::reverse(path.begin(), path.end());
    for (Index arc = balls_[1][place_[graph.to(middle)]].arc; arc >= 0;
         arc = balls_[1][place_[graph.from(arc)]].arc) {
      path.push_back(Arc::reverse(arc));
    }
  }

  std::array<FlatArray<Visit>, 2> balls_;  // Disjoint, in the order reached.
  std::vector<std::uint32_t> place_;       // A vertex's position in its ball; otherwise anything.
  std::int64_t work_ = 0;
};

}  // namespace incflow::detail
