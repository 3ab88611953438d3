// Gaussian elimination on a Laplacian by star-mesh transforms, always at a vertex of the least
// degree. It subtracts nothing. A small or flat graph fills in little, and any other very much.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <queue>
#include <span>
#include <utility>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"

namespace incflow {

class ExactElimination {
 public:
  struct Arc {
    Vertex to;
    double weight;
  };

  ExactElimination(const Laplacian& graph, Interrupt& interrupt)
      : stars_(graph.num_vertices), places_(graph.num_vertices, kNone) {
    for_each_polled(graph.num_edges(), interrupt, [&](Edge e) {
      if (!graph.conducts(e)) return;
      stars_[graph.tails[e]].push_back({graph.heads[e], graph.conductances[e]});
      stars_[graph.heads[e]].push_back({graph.tails[e], graph.conductances[e]});
    });
    for_each_polled(graph.num_vertices, interrupt, [&](Vertex v) {
      merge_parallel(stars_[v]);
      arcs_made_ += stars_[v].size();
      queue_.emplace(stars_[v].size(), v);
    });
  }

  // The arcs visited so far.
  std::int64_t work() const { return work_; }

  // The edges that there have been so far. Each is in one star, of the past or to come.
  std::size_t edges() const { return arcs_made_ / 2; }

  // Eliminates the next vertex and returns it, or kNone when there is none left.
  Vertex eliminate(Interrupt& interrupt) {
    const Vertex pivot = pop();
    if (pivot == kNone) return kNone;
    star_ = std::exchange(stars_[pivot], {});
    double total = 0;
    for (std::size_t i = 0; i < star_.size(); ++i) {
      total += star_[i].weight;
      places_[star_[i].to] = static_cast<std::int32_t>(i);
    }
    met_.assign(star_.size(), kNone);
    for (const Arc& arc : star_) {
      const auto visits = static_cast<std::int64_t>(stars_[arc.to].size() + star_.size());
      work_ += visits;
      interrupt.poll(visits);
      mesh(arc.to, pivot, total > 0 ? arc.weight / total : 0);
    }
    for (const Arc& arc : star_) places_[arc.to] = kNone;
    return pivot;
  }

  // That of the last vertex to be eliminated.
  std::span<const Arc> star() const { return star_; }

 private:
  using Entry = std::pair<std::size_t, Vertex>;

  void merge_parallel(std::vector<Arc>& arcs) {
    std::int32_t count = 0;
    for (const Arc arc : arcs) {
      if (places_[arc.to] != kNone) {
        arcs[places_[arc.to]].weight += arc.weight;
      } else {
        places_[arc.to] = count;
        arcs[count++] = arc;
      }
    }
    arcs.resize(count);
    for (const Arc& arc : arcs) places_[arc.to] = kNone;
  }

  Vertex pop() {
    while (!queue_.empty()) {
      const auto [degree, v] = queue_.top();
      queue_.pop();
      if (places_[v] == kGone || stars_[v].size() < degree) continue;
      if (stars_[v].size() > degree) {
        queue_.emplace(stars_[v].size(), v);
        continue;
      }
      places_[v] = kGone;
      return v;
    }
    return kNone;
  }

  // Replaces the arc from `v` to the pivot by this share of each of the pivot's others.
  void mesh(Vertex v, Vertex pivot, double share) {
    std::vector<Arc>& arcs = stars_[v];
    const std::size_t degree = arcs.size();
    std::size_t count = 0;
    for (Arc arc : arcs) {
      if (arc.to == pivot) continue;
      if (const std::int32_t i = places_[arc.to]; i != kNone) {
        arc.weight += share * star_[i].weight;
        met_[i] = v;
      }
      arcs[count++] = arc;
    }
    arcs.resize(count);
    for (std::size_t i = 0; i < star_.size(); ++i) {
      if (met_[i] != v && star_[i].to != v) arcs.push_back({star_[i].to, share * star_[i].weight});
    }
    arcs_made_ += arcs.size() - count;
    if (arcs.size() < degree) queue_.emplace(arcs.size(), v);
  }

  static constexpr std::int32_t kGone = -2;

  std::vector<std::vector<Arc>> stars_;
  std::vector<std::int32_t> places_;  // In star_ while it is meshed, else kNone or kGone.
  std::vector<Arc> star_;
  std::vector<Vertex> met_;  // By place in star_: the last vertex that had an arc there.
  std::int64_t work_ = 0;
  std::size_t arcs_made_ = 0;

  // Each vertex that is left has an entry for at most its degree.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace incflow
