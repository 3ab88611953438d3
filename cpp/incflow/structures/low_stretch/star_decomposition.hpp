// Spans a ClusterGraph from the top down, by the star decomposition of Elkin, Emek, Spielman and
// Teng. A part with a root is split into a ball around the root, and cones. A cone starts at a node
// next to the ball, and holds what can be reached from there almost as directly as from the root.
// Each cone is tied to the ball by one arc, and then all are split in the same way.
//
// Radii are chosen where the least load is cut. They fall by a constant factor with each level, so
// if the spans are within a polynomial factor of each other, all takes O(m log^2 n) time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

#include "incflow/structures/low_stretch/cluster_graph.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::detail {

template <class Index>
class StarDecomposition {
 public:
  // Appends the edges of a spanning tree of each component to `chosen`.
  static void span(const ClusterGraph<Index>& graph, std::vector<Index>& chosen,
                   Interrupt interrupt = {}) {
    StarDecomposition stars(graph, chosen, interrupt);
    for (Index x = 0; x < graph.num_nodes(); ++x) {
      if (stars.nodes_[x].part == 0) stars.span_component(x);
    }
  }

 private:
  using Arc = typename ClusterGraph<Index>::Arc;
  static constexpr Index kNone = -1;

  // As shares of the part's radius. A cone's radius is at most 1 - kLeastBall + kConeSlack of it.
  static constexpr double kLeastBall = 0.25;
  static constexpr double kGreatestBall = 0.5;
  static constexpr double kConeSlack = 0.2;
  // A cone looks ahead for a better cut up to this multiple of its arcs, which bounds wasted work.
  static constexpr std::size_t kLookAhead = 6;
  static constexpr std::size_t kSmallPart = 4;  // These just take their shortest paths.

  struct Node {
    std::size_t part = 0;
    std::size_t search = 0;  // The latest one that gave it a key.
    double key = 0;
    double distance = 0;  // From the root of its part, by way of `parent` and `edge`.
    Index parent = kNone;
    Index edge = kNone;
  };

  StarDecomposition(const ClusterGraph<Index>& graph, std::vector<Index>& chosen,
                    Interrupt interrupt)
      : graph_(graph), chosen_(chosen), interrupt_(interrupt), nodes_(graph.num_nodes()) {}

  void span_component(Index x) {
    // The first root is the middle of a long shortest path.
    find_distances(x);
    find_distances(order_.back());
    Index root = order_.back();
    while (nodes_[root].distance > nodes_[order_.back()].distance / 2) root = nodes_[root].parent;
    ++parts_;
    for (const Index y : order_) nodes_[y].part = parts_;
    roots_.push_back(root);
    while (!roots_.empty()) {
      find_distances(roots_.back());
      roots_.pop_back();
      while (order_.size() > kSmallPart) split();
      for (std::size_t i = 1; i < order_.size(); ++i) chosen_.push_back(nodes_[order_[i]].edge);
    }
  }

  void start_search(Index x) {
    ++searches_;
    heap_.clear();
    offer(x, 0);
  }

  bool offer(Index x, double key) {
    Node& node = nodes_[x];
    if (node.search == searches_ && node.key <= key) return false;
    node.search = searches_;
    node.key = key;
    heap_.emplace_back(key, x);
    std::ranges::push_heap(heap_, std::greater{}, &Entry::first);
    return true;
  }

  // The node of least key that has not been taken yet, or kNone.
  Index take() {
    interrupt_.poll();
    while (!heap_.empty()) {
      std::ranges::pop_heap(heap_, std::greater{}, &Entry::first);
      const auto [key, x] = heap_.back();
      heap_.pop_back();
      if (key == nodes_[x].key) return x;
    }
    return kNone;
  }

  // Fills order_ with the root's part, by increasing distance.
  void find_distances(Index root) {
    order_.clear();
    start_search(root);
    for (Index x = take(); x != kNone; x = take()) {
      Node& node = nodes_[x];
      node.distance = node.key;
      order_.push_back(x);
      for (const Arc& arc : graph_.arcs(x)) {
        Node& to = nodes_[arc.to];
        if (to.part != node.part || !offer(arc.to, node.distance + arc.span)) continue;
        to.parent = x;
        to.edge = arc.edge;
      }
    }
  }

  // Moves x to the newest part. Returns the change in load between that and the part it leaves.
  double absorb(Index x) {
    const std::size_t rest = std::exchange(nodes_[x].part, parts_);
    double change = 0;
    for (const Arc& arc : graph_.arcs(x)) {
      const std::size_t part = nodes_[arc.to].part;
      change += arc.load.masked(part == rest) - arc.load.masked(part == parts_);
    }
    return change;
  }

  // Splits the part in order_, and leaves its ball there, with distances that are still right.
  void split() {
    const std::size_t rest = nodes_[order_[0]].part;
    const double radius = nodes_[order_.back()].distance;
    const std::size_t ball = grow_ball(rest, radius);
    for (std::size_t i = order_.size(); i-- > ball;) {
      Index tip = order_[i];
      if (nodes_[tip].part != rest) continue;
      while (nodes_[nodes_[tip].parent].part == rest) tip = nodes_[tip].parent;
      chosen_.push_back(nodes_[tip].edge);
      if (grow_cone(tip, rest, kConeSlack * radius) > 1) roots_.push_back(tip);
    }
    order_.resize(ball);
  }

  std::size_t grow_ball(std::size_t rest, double radius) {
    ++parts_;
    std::size_t size = 0;
    std::size_t best = 0;
    double cut = 0;
    double least = 0;
    while (nodes_[order_[size]].distance <= kGreatestBall * radius) {
      cut += absorb(order_[size++]);
      if (nodes_[order_[size]].distance < kLeastBall * radius) continue;
      if (best > 0 && !(cut < least)) continue;
      best = size;
      least = cut;
    }
    for (std::size_t i = best; i < size; ++i) nodes_[order_[i]].part = rest;
    return best;
  }

  // A node's key is its detour by way of the tip. Equal keys stay together, so a cone takes all
  // whose shortest path from the root runs through it, and the rest keep theirs.
  std::size_t grow_cone(Index tip, std::size_t rest, double slack) {
    ++parts_;
    cone_.clear();
    std::size_t best = 0;
    std::size_t arcs = 0;
    std::size_t best_arcs = 0;
    double cut = 0;
    double least = 0;
    start_search(tip);
    for (Index x = take(); x != kNone;) {
      arcs += graph_.arcs(x).size();
      if (best > 0 && arcs > kLookAhead * best_arcs) break;
      cone_.push_back(x);
      cut += absorb(x);
      const Node& node = nodes_[x];
      for (const Arc& arc : graph_.arcs(x)) {
        const Node& to = nodes_[arc.to];
        if (to.part != rest) continue;
        const double detour = to.parent == x ? 0 : node.distance + arc.span - to.distance;
        if (node.key + detour <= slack) offer(arc.to, node.key + detour);
      }
      x = take();
      if (x != kNone && nodes_[x].key == node.key) continue;
      if (best > 0 && !(cut < least)) continue;
      best = cone_.size();
      best_arcs = arcs;
      least = cut;
    }
    for (std::size_t i = best; i < cone_.size(); ++i) nodes_[cone_[i]].part = rest;
    return best;
  }

  using Entry = std::pair<double, Index>;

  const ClusterGraph<Index>& graph_;
  std::vector<Index>& chosen_;
  Interrupt interrupt_;
  std::vector<Node> nodes_;
  std::vector<Entry> heap_;
  std::vector<Index> order_;
  std::vector<Index> cone_;
  std::vector<Index> roots_;  // Of the cones that are still to be split.
  std::size_t parts_ = 0;
  std::size_t searches_ = 0;
};

}  // namespace incflow::detail
