// A neighbourhood of an ear's two ends: two trees of least resistance, which take turns to grow.
// Heavy clusters are thus taken whole, and the smaller of two is finished first.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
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
    double distance;  // From its root.
    Vertex vertex;
    std::int32_t parent;  // A place; kNone at a root.
    Edge edge;            // To the parent.
    std::uint8_t side;    // 0 in the tree at the ear's `from`, 1 in that at its `to`.
    bool is_free;         // Terminals and vertices with too many arcs are not; they end the tree.
  };

  // Starts again from the ear's ends, which take places 0 and 1.
  void plant(Vertex num_vertices, const Ear& ear) {
    for (const Member& member : members_) places_[member.vertex] = kNone;
    places_.resize(num_vertices, kNone);
    members_.clear();
    for (Side& side : sides_) {
      side.frontier.clear();
      side.volume = 0;
    }
    admit({0, ear.from, kNone, kNone}, 0);
    admit({0, ear.to, kNone, kNone}, 1);
  }

  // Goes on until the volume reaches `limit`. The arcs must be the same since plant().
  void grow(const Adjacency& arcs, std::size_t limit, Stats& stats) {
    for (std::size_t i = 0; i < members_.size() && volume() < limit; ++i) {
      if (!members_[i].is_free) try_to_free(arcs, i, limit);
    }
    while (volume() < limit) {
      std::uint8_t side = sides_[1].volume < sides_[0].volume ? 1 : 0;
      if (sides_[side].frontier.empty()) side ^= 1U;
      std::vector<Candidate>& frontier = sides_[side].frontier;
      if (frontier.empty()) break;
      std::pop_heap(frontier.begin(), frontier.end());
      const Candidate nearest = frontier.back();
      frontier.pop_back();
      if (!frontier.empty()) arcs.prefetch_arcs(frontier.front().vertex);
      if (places_[nearest.vertex] != kNone) continue;
      admit(nearest, side);
      try_to_free(arcs, members_.size() - 1, limit);
    }
    stats.edge_visits += static_cast<std::int64_t>(volume());
  }

  const std::vector<Member>& members() const { return members_; }

  // The vertex's index among the members, or kNone.
  std::int32_t place(Vertex v) const { return places_[v] >= kNone ? places_[v] : held(places_[v]); }

  // The same, but kNone unless it is free.
  std::int32_t free_place(Vertex v) const { return std::max(places_[v], kNone); }

  // The number of arcs at free members.
  std::size_t volume() const { return sides_[0].volume + sides_[1].volume; }

  // Whether the side's tree spans a component of its own, which has no terminal.
  bool is_island(const Adjacency& arcs, std::uint8_t side) const {
    const auto stays = [&](const Adjacency::Arc& arc) {
      return places_[arc.to] != kNone && members_[place(arc.to)].side == side;
    };
    return sides_[side].frontier.empty() && std::ranges::all_of(members_, [&](const Member& m) {
             return m.side != side || (m.is_free && std::ranges::all_of(arcs[m.vertex], stays));
           });
  }

 private:
  struct Candidate {
    // The leading half of the distance, and then the edge, so that every library breaks ties alike.
    std::uint64_t key;
    Vertex vertex;
    std::int32_t parent;

    Candidate(double distance, Vertex reached, std::int32_t from, Edge edge)
        : key((std::bit_cast<std::uint64_t>(distance) & kLeading) |
              static_cast<std::uint32_t>(edge)),
          vertex(reached),
          parent(from) {}

    double distance() const { return std::bit_cast<double>(key & kLeading); }
    Edge edge() const { return static_cast<Edge>(key); }

    // The heap's top is the nearest.
    bool operator<(const Candidate& other) const { return key > other.key; }
  };

  static constexpr std::uint64_t kLeading = 0xffffffff00000000U;

  // Turns the place of a member that is not free into its entry in places_, and back.
  static std::int32_t held(std::int32_t place) { return -2 - place; }

  struct Side {
    std::vector<Candidate> frontier;
    std::size_t volume = 0;
  };

  void admit(const Candidate& found, std::uint8_t side) {
    places_[found.vertex] = held(static_cast<std::int32_t>(members_.size()));
    members_.push_back({found.distance(), found.vertex, found.parent, found.edge(), side, false});
  }

  // So the volume passes the limit by at most a half.
  void try_to_free(const Adjacency& arcs, std::size_t place, std::size_t limit) {
    Member& member = members_[place];
    if (member.vertex <= kSink || 2 * arcs[member.vertex].size() > limit) return;
    member.is_free = true;
    places_[member.vertex] = static_cast<std::int32_t>(place);
    Side& side = sides_[member.side];
    side.volume += arcs[member.vertex].size();
    for (const Adjacency::Arc& arc : arcs[member.vertex]) {
      if (places_[arc.to] != kNone) continue;
      arcs.prefetch(arc.to);
      side.frontier.emplace_back(member.distance + 1 / arc.conductance, arc.to,
                                 static_cast<std::int32_t>(place), arc.edge);
      std::push_heap(side.frontier.begin(), side.frontier.end());
    }
  }

  std::vector<Member> members_;  // Parents first.
  std::vector<std::int32_t> places_;
  std::array<Side, 2> sides_;
};

}  // namespace incflow::resistance
