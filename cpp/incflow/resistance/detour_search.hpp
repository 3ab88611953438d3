// Looks for ways around an edge: two trees of least resistance grow in turns from its ends. Each
// edge that the search sees outside the trees is a chord, and a chord between the two is a way.
//
// Unlike a Region, it counts a vertex as soon as an arc reaches it, so on a random graph the trees
// meet after about the square root of n arcs. It also passes through terminals and hubs, of whose
// arcs it takes a few at a time.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/circuit.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::resistance {

class DetourSearch {
 public:
  // A leaf moves, even to the other tree, when a nearer way to it turns up.
  struct Node {
    double distance;  // From its root.
    Vertex vertex;
    std::int32_t parent;    // A place; kNone at a root.
    Edge edge;              // To the parent.
    std::int32_t side;      // 0 in the tail's tree, 1 in the head's.
    std::uint32_t scanned;  // So many of its arcs. While none, it is a leaf.
  };

  struct Chord {
    Edge edge;
    std::int32_t from;  // Places.
    std::int32_t to;
  };

  // Starts again. The edge must have no arcs. Its tail and head take places 0 and 1.
  void plant(const Laplacian& graph, Edge e) {
    for (const Node& node : nodes_) places_[node.vertex] = kNone;
    places_.resize(graph.num_vertices, kNone);
    nodes_.clear();
    chords_.clear();
    has_met_ = false;
    offset_ = static_cast<std::uint32_t>(Random(e).next() >> 33U);
    for (const std::int32_t side : {0, 1}) {
      sides_[side].frontier.clear();
      sides_[side].volume = 0;
      add({0, side == 0 ? graph.tails[e] : graph.heads[e], kNone, kNone, side, 0});
    }
  }

  // Goes on until it has scanned `least` arcs and the trees have met, but not beyond `most` arcs,
  // nor once it is plain that they never will meet.
  void grow(const Adjacency& arcs, std::size_t least, std::size_t most, Stats& stats) {
    const std::size_t before = volume();
    while (volume() < (has_met_ ? least : most)) {
      const std::array<bool, 2> ended{sides_[0].frontier.empty(), sides_[1].frontier.empty()};
      if (has_met_ ? ended[0] && ended[1] : ended[0] || ended[1]) break;
      scan_nearest(arcs, ended[0] || (!ended[1] && sides_[1].volume < sides_[0].volume) ? 1 : 0);
    }
    stats.edge_visits += static_cast<std::int64_t>(volume() - before);
  }

  bool has_met() const { return has_met_; }
  std::size_t volume() const { return sides_[0].volume + sides_[1].volume; }
  const FlatArray<Node>& nodes() const { return nodes_; }

  // Each once, by edge number.
  const std::vector<Chord>& chords() {
    std::ranges::sort(chords_, [](const Chord& a, const Chord& b) {
      return a.edge != b.edge ? a.edge < b.edge : a.from < b.from;
    });
    const auto is_same = [](const Chord& a, const Chord& b) { return a.edge == b.edge; };
    chords_.erase(std::unique(chords_.begin(), chords_.end(), is_same), chords_.end());
    return chords_;
  }

 private:
  static constexpr std::uint32_t kArcsPerTurn = 24;

  struct Candidate {
    double distance;
    std::int32_t place;

    // The heap's top is the nearest. Ties are broken alike by every library.
    bool operator<(const Candidate& other) const {
      return distance != other.distance ? distance > other.distance : place > other.place;
    }
  };

  struct Side {
    std::vector<Candidate> frontier;
    std::size_t volume = 0;
  };

  void add(Node node) {
    nodes_.push_back(node);
    places_[node.vertex] = static_cast<std::int32_t>(nodes_.size() - 1);
    enqueue(node.side, {node.distance, places_[node.vertex]});
  }

  void enqueue(std::int32_t side, Candidate candidate) {
    std::vector<Candidate>& frontier = sides_[side].frontier;
    frontier.push_back(candidate);
    std::push_heap(frontier.begin(), frontier.end());
  }

  // Each search starts elsewhere among a hub's arcs, so that detours do not pile up on a few.
  void scan_nearest(const Adjacency& arcs, std::int32_t side) {
    std::vector<Candidate>& frontier = sides_[side].frontier;
    std::pop_heap(frontier.begin(), frontier.end());
    const auto [turn, place] = frontier.back();
    frontier.pop_back();
    const Node node = nodes_[place];
    const auto around = arcs[node.vertex];
    const auto degree = static_cast<std::uint32_t>(around.size());
    if (node.side != side || node.scanned == degree) return;
    const std::uint32_t count = std::min(kArcsPerTurn, degree - node.scanned);
    nodes_[place].scanned += count;
    sides_[side].volume += count;
    std::uint32_t slot = count == degree ? 0 : (offset_ + node.scanned) % degree;
    double least = kInfinity;
    for (std::uint32_t i = 0; i < count; ++i, slot = slot + 1 == degree ? 0 : slot + 1) {
      const Adjacency::Arc& arc = around[slot];
      const double resistance = 1 / arc.conductance;
      least = std::min(least, resistance);
      if (arc.edge == node.edge) continue;
      arcs.prefetch(arc.to);
      reach({node.distance + resistance, arc.to, place, arc.edge, side, 0});
    }
    if (node.scanned + count < degree) enqueue(side, {turn + least, place});
    if (!frontier.empty()) arcs.prefetch_arcs(nodes_[frontier.front().place].vertex);
  }

  void reach(Node offer) {
    const std::int32_t place = places_[offer.vertex];
    if (place == kNone) return add(offer);
    Node& node = nodes_[place];
    has_met_ = has_met_ || node.side != offer.side;
    if (node.scanned == 0 && offer.distance < node.distance) {
      chords_.push_back({node.edge, node.parent, place});
      node = offer;
      enqueue(offer.side, {offer.distance, place});
    } else {
      chords_.push_back({offer.edge, offer.parent, place});
    }
  }

  FlatArray<Node> nodes_;
  std::vector<std::int32_t> places_;  // By vertex: its index among the nodes, or kNone.
  std::vector<Chord> chords_;         // One that was seen from both ends is here twice.
  std::array<Side, 2> sides_;
  bool has_met_ = false;  // Some chord joins the two trees.
  std::uint32_t offset_ = 0;
};

}  // namespace incflow::resistance
