// The proof that the terminals are disconnected: a set of whole components with one terminal in it.
//
// An edge that leaves, or one that arrives within the set or outside it, costs nothing. One that
// arrives across its border costs time linear in the smallest of four components: those of its two
// ends, which can change sides, and those of the terminals, which can become the set.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/budget.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::resistance {

class Separation {
 public:
  // Takes time linear in the members.
  void assign(Vertex num_vertices, std::span<const Vertex> members) {
    epochs_.resize(num_vertices);
    ++epoch_;
    for (const Vertex v : members) epochs_[v] = epoch_;
  }

  // Takes in the new edge `e`, which `arcs` has already. Returns false if the proof is lost: the
  // edge joins the terminals, or all four components are too large to search.
  bool survives(const Laplacian& graph, const Adjacency& arcs, Edge e, Stats& stats) {
    epochs_.resize(graph.num_vertices);
    const std::array<Vertex, 2> ends{graph.tails[e], graph.heads[e]};
    if (contains(ends[0]) == contains(ends[1])) return true;
    is_found_.resize(graph.num_vertices);
    std::array<bool, 2> has_terminal{ends[0] <= kSink, ends[1] <= kSink};
    for (std::int64_t limit = 16; static_cast<double>(limit) < kGreatestVolume; limit *= 4) {
      for (const int i : {0, 1}) {
        if (has_terminal[i]) continue;
        const Finding finding = explore(arcs, ends[i], e, limit, stats);
        has_terminal[i] = finding == Finding::kTerminal;
        if (finding != Finding::kWhole) continue;
        for (const Vertex v : found_) epochs_[v] = contains(v) ? 0 : epoch_;
        return true;
      }
      if (has_terminal[0] && has_terminal[1]) return false;
      for (const Vertex terminal : {kSource, kSink}) {
        const Finding finding = explore(arcs, terminal, kNone, limit, stats);
        if (finding == Finding::kWhole) assign(graph.num_vertices, found_);
        if (finding != Finding::kTooLarge) return finding == Finding::kWhole;
      }
    }
    return false;
  }

 private:
  enum class Finding { kWhole, kTerminal, kTooLarge };

  bool contains(Vertex v) const { return epochs_[v] == epoch_; }

  // Lists in found_ the component of `start` without the edge `barred`, unless that meets a
  // terminal other than `start`, or takes more than `limit` arcs.
  Finding explore(const Adjacency& arcs, Vertex start, Edge barred, std::int64_t limit,
                  Stats& stats) {
    for (const Vertex v : found_) is_found_[v] = false;
    found_.assign(1, start);
    is_found_[start] = true;
    for (std::size_t next = 0; next < found_.size(); ++next) {
      for (const Adjacency::Arc& arc : arcs[found_[next]]) {
        ++stats.edge_visits;
        if (--limit < 0) return Finding::kTooLarge;
        if (arc.edge == barred || is_found_[arc.to]) continue;
        if (arc.to <= kSink) return Finding::kTerminal;
        found_.push_back(arc.to);
        is_found_[arc.to] = true;
      }
    }
    return Finding::kWhole;
  }

  std::vector<std::int64_t> epochs_;  // The members have the present one.
  std::int64_t epoch_ = 1;
  std::vector<Vertex> found_;
  std::vector<bool> is_found_;
};

}  // namespace incflow::resistance
