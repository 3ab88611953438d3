// A set of vertices of a PNormNetwork, grown around given ones within a budget of edges.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

class Neighbourhood {
 public:
  void clear(const PNormNetwork& network) {
    for (const Vertex v : members_) marks_[v].place = kNone;
    members_.clear();
    marks_.resize(network.num_vertices());
  }

  // Adds the vertices nearest to `seeds` under length(edge), until it has looked at `budget` edges.
  // It passes over hubs, which would use up that budget alone. Returns the edges looked at.
  template <class Length>
  std::int64_t grow(const PNormNetwork& network, std::span<const Vertex> seeds, std::int64_t budget,
                    Length length, Interrupt& interrupt) {
    ++searches_;
    fringe_.clear();
    for (const Vertex v : seeds) offer(0, v);
    std::int64_t visits = 0;
    while (!fringe_.empty() && visits < budget) {
      std::ranges::pop_heap(fringe_, std::greater{});
      const double distance = fringe_.back().first;
      const Vertex v = fringe_.back().second;
      fringe_.pop_back();
      if (std::exchange(marks_[v].search, searches_) == searches_) continue;
      std::int64_t degree = 0;
      const auto count = [&](Edge, Vertex) { return ++degree <= budget / kHubShare; };
      const bool is_hub = !network.visit_edges(v, count);
      visits += degree + 1;
      interrupt.poll(degree);
      if (is_hub) continue;
      if (place(v) == kNone) {
        members_.push_back(v);
        marks_[v].place = static_cast<Vertex>(members_.size() - 1);
      }
      network.visit_edges(v, [&](Edge e, Vertex other) {
        if (marks_[other].search != searches_) offer(distance + length(e), other);
        return true;
      });
    }
    return visits;
  }

  std::span<const Vertex> members() const { return members_; }
  Vertex place(Vertex v) const { return marks_[v].place; }  // In members(), or kNone.

 private:
  static constexpr std::int64_t kHubShare = 8;

  struct Mark {
    std::int64_t search = 0;  // The latest that took it.
    Vertex place = kNone;
  };

  void offer(double distance, Vertex v) {
    fringe_.emplace_back(distance, v);
    std::ranges::push_heap(fringe_, std::greater{});
  }

  std::vector<Vertex> members_;
  std::vector<Mark> marks_;
  std::int64_t searches_ = 0;
  std::vector<std::pair<double, Vertex>> fringe_;  // A heap.
};

}  // namespace incflow
