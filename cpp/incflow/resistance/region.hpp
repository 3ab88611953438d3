// A neighbourhood of an ear's two ends: two trees of least resistance, which take turns to grow.
// Heavy clusters are thus taken whole, and the smaller of two is finished first.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/backbone.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::resistance {

class Region {
 public:
  struct Member {
    Vertex vertex;
    std::int32_t parent;  // A place; kNone at a root.
    Edge edge;            // To the parent.
    std::uint8_t side;    // 0 in the tree at the ear's `from`, 1 in that at its `to`.
    bool is_free;         // Terminals and vertices with too many arcs are not; they end the tree.
  };

  // Starts again from the ear's ends, which take places 0 and 1, and grows as `grow` does.
  void plant(const Adjacency& arcs, Vertex num_vertices, const Ear& ear, std::size_t limit,
             Stats& stats) {
    for (const Member& member : members_) places_[member.vertex] = kNone;
    places_.resize(num_vertices, kNone);
    members_.clear();
    for (Side& side : sides_) {
      side.frontier.clear();
      side.volume = 0;
    }
    admit(arcs, {0, ear.from, kNone, kNone}, 0, limit);
    admit(arcs, {0, ear.to, kNone, kNone}, 1, limit);
    grow(arcs, limit);
    stats.edge_visits += static_cast<std::int64_t>(volume());
  }

  const std::vector<Member>& members() const { return members_; }

  // The vertex's index among the members, or kNone.
  std::int32_t place(Vertex v) const { return places_[v]; }

  // The number of arcs at free members.
  std::size_t volume() const { return sides_[0].volume + sides_[1].volume; }

  // Whether the side's tree spans a component of its own, which has no terminal.
  bool is_island(const Adjacency& arcs, std::uint8_t side) const {
    const auto stays = [&](const Adjacency::Arc& arc) {
      return places_[arc.to] != kNone && members_[places_[arc.to]].side == side;
    };
    return sides_[side].frontier.empty() && std::ranges::all_of(members_, [&](const Member& m) {
             return m.side != side || (m.is_free && std::ranges::all_of(arcs[m.vertex], stays));
           });
  }

 private:
  struct Candidate {
    double distance;
    Vertex vertex;
    std::int32_t parent;
    Edge edge;

    // The heap's top is the nearest. Ties are broken alike by every library.
    bool operator<(const Candidate& other) const {
      return distance != other.distance ? distance > other.distance : edge > other.edge;
    }
  };

  struct Side {
    std::vector<Candidate> frontier;
    std::size_t volume = 0;
  };

  // Until the volume reaches `limit`, which it passes by at most a half.
  void grow(const Adjacency& arcs, std::size_t limit) {
    while (volume() < limit) {
      std::uint8_t side = sides_[1].volume < sides_[0].volume ? 1 : 0;
      if (sides_[side].frontier.empty()) side ^= 1U;
      std::vector<Candidate>& frontier = sides_[side].frontier;
      if (frontier.empty()) return;
      std::pop_heap(frontier.begin(), frontier.end());
      const Candidate nearest = frontier.back();
      frontier.pop_back();
      if (places_[nearest.vertex] == kNone) admit(arcs, nearest, side, limit);
    }
  }

  void admit(const Adjacency& arcs, const Candidate& found, std::uint8_t side, std::size_t limit) {
    const auto place = static_cast<std::int32_t>(members_.size());
    const bool is_free = found.vertex > kSink && 2 * arcs[found.vertex].size() <= limit;
    places_[found.vertex] = place;
    members_.push_back({found.vertex, found.parent, found.edge, side, is_free});
    if (!is_free) return;
    std::vector<Candidate>& frontier = sides_[side].frontier;
    sides_[side].volume += arcs[found.vertex].size();
    for (const Adjacency::Arc& arc : arcs[found.vertex]) {
      if (places_[arc.to] != kNone) continue;
      frontier.push_back({found.distance + 1 / arc.conductance, arc.to, place, arc.edge});
      std::push_heap(frontier.begin(), frontier.end());
    }
  }

  std::vector<Member> members_;  // Parents first.
  std::vector<std::int32_t> places_;
  std::array<Side, 2> sides_;
};

}  // namespace incflow::resistance
