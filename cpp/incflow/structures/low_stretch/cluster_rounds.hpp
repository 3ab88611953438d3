// Chooses the edges of a low-stretch tree, in rounds after Alon, Karp, Peleg and West. A round
//   1. grows balls, layer by layer, until the load that leaves one is small beside that within;
//   2. keeps the centres of all balls but the slivers that were squeezed in between others;
//   3. searches from these centres at once, which gives round cells with a tree in each;
//   4. contracts the cells.
//
// Searches enter a node only by a strong arc: one whose load is near the greatest at that node.
// This takes the place of length classes. It needs no sorting and no heap, and where lengths
// differ widely it yields the minimum spanning tree. A round takes linear time and at least halves
// the nodes that have arcs, so all take O(m log n), and O(m) if arcs dwindle as nodes do.
//
// Each round roughens the paths and borders of the one before, and that compounds. So once the
// graph is small and its spans are alike, the slower StarDecomposition finishes it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "incflow/structures/low_stretch/cluster_graph.hpp"
#include "incflow/structures/low_stretch/star_decomposition.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow::detail {

template <class Index>
class ClusterRounds {
 public:
  ClusterRounds(ClusterGraph<Index> graph, std::uint64_t seed, Interrupt interrupt)
      : graph_(std::move(graph)), random_(seed), interrupt_(interrupt) {}

  // The edges of a spanning tree of each component.
  std::vector<Index> run() && {
    chosen_.reserve(graph_.num_nodes());
    const std::size_t few_arcs = graph_.num_arcs() / kShrinkForStars;
    for (double strength = kFirstStrength; graph_.num_arcs() > 0; strength = kLaterStrength) {
      if (graph_.num_arcs() <= few_arcs && has_even_spans()) {
        StarDecomposition<Index>::span(graph_, chosen_, interrupt_);
        break;
      }
      weigh_nodes(strength);
      interrupt_.poll(graph_.num_nodes());
      grow_balls();
      grow_cells();
      contract();
    }
    return std::move(chosen_);
  }

 private:
  using Arc = typename ClusterGraph<Index>::Arc;
  static constexpr Index kNone = -1;

  // These were chosen by measurement, on lattices and expanders with even and uneven lengths.
  static constexpr double kFirstStrength = 0.75;
  static constexpr double kLaterStrength = 0.5;  // Merged loads vary even where lengths do not.
  static constexpr double kBoundaryShare = 0.5;
  static constexpr double kSliverShare = 0.5;
  static constexpr std::size_t kShrinkForStars = 8;
  static constexpr double kEvenSpans = 1024;
  static constexpr int kClimbingSteps = 4;
  static constexpr std::size_t kShuffledRun = 2048;  // Its nodes and arcs stay in the cache.

  struct Node {
    Index ball = kNone;
    Index queued_by = kNone;
    Index cell = kNone;
    Index next = kNone;  // In its cell's list, which starts at the centre.
    Coarse volume;       // The load of all its arcs.
    Coarse threshold;    // The least load of a strong arc.
    Coarse distance;     // From its cell's centre.
    bool climbed = false;
    bool reached = false;
  };
  // Lesser balls get a cell only if the cells of the better ones cannot reach their centre.
  enum Grade : std::uint8_t { kRound, kSliver, kSingle, kGrades };

  // Whether all spans are alike, and no sum of them can overflow.
  bool has_even_spans() const {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (Index x = 0; x < graph_.num_nodes(); ++x) {
      for (const Arc& arc : graph_.arcs(x)) {
        least = std::min<double>(least, arc.span);
        most = std::max<double>(most, arc.span);
      }
    }
    return most / least <= kEvenSpans && std::isnormal(least) &&
           std::isfinite(2 * most * static_cast<double>(graph_.num_nodes()));
  }

  void weigh_nodes(double strength) {
    nodes_.assign(graph_.num_nodes(), Node{});
    for (Index x = 0; x < graph_.num_nodes(); ++x) {
      double volume = 0;
      double greatest = 0;
      for (const Arc& arc : graph_.arcs(x)) {
        volume += arc.load;
        greatest = std::max<double>(greatest, arc.load);
      }
      nodes_[x].volume = volume;
      nodes_[x].threshold = strength * greatest;
    }
    queue_.resize(nodes_.size() + 1);
  }

  void grow_balls() {
    for (auto& centres : candidates_) centres.clear();
    for (std::size_t first = 0; first < nodes_.size(); first += kShuffledRun) {
      seeds_.resize(std::min(kShuffledRun, nodes_.size() - first));
      std::iota(seeds_.begin(), seeds_.end(), static_cast<Index>(first));
      random_.shuffle(seeds_);
      for (const Index seed : seeds_) {
        while (nodes_[seed].ball == kNone && !graph_.arcs(seed).empty()) {
          const Index centre = heavy_node_near(seed);
          candidates_[grow_ball(centre)].push_back(centre);
        }
      }
    }
  }

  // Most paths of a cell pass its centre, so a node of great volume serves best. No node is
  // climbed from twice, or a hub would be scanned once for each of its neighbours.
  Index heavy_node_near(Index x) {
    for (int step = 0; step < kClimbingSteps; ++step) {
      if (std::exchange(nodes_[x].climbed, true)) break;
      const Index from = x;
      for (const Arc& arc : graph_.arcs(from)) {
        const Node& to = nodes_[arc.to];
        const bool open = to.ball == kNone && arc.load >= nodes_[from].threshold;
        if (open && to.volume > nodes_[x].volume) x = arc.to;
      }
      if (x == from) break;
    }
    return x;
  }

  Grade grow_ball(Index centre) {
    double inner = 0;   // The load of arcs within the ball,
    double outer = 0;   // of those that led to a free node, even if it has joined since,
    double shared = 0;  // and of those to earlier balls.
    queue_[0] = centre;
    std::size_t size = 0;
    for (std::size_t end = 1; size < end && (size <= 1 || outer > (1 + kBoundaryShare) * inner);) {
      for (const std::size_t layer_end = end; size < layer_end; ++size) {
        interrupt_.poll();
        nodes_[queue_[size]].ball = centre;
        for (const Arc& arc : graph_.arcs(queue_[size])) {
          // Without branches, which could not be predicted.
          Node& to = nodes_[arc.to];
          const bool is_free = to.ball == kNone;
          const bool is_own = to.ball == centre;
          inner += arc.load.masked(is_own);
          outer += arc.load.masked(is_free);
          shared += arc.load.masked(!is_free & !is_own);
          const bool is_new = is_free & (to.queued_by != centre);
          const bool enters = is_new & (arc.load >= to.threshold);
          to.queued_by = enters ? centre : to.queued_by;
          queue_[end] = arc.to;
          end += enters;
        }
      }
    }
    if (size == 1) return kSingle;
    return shared > kSliverShare * inner ? kSliver : kRound;
  }

  void grow_cells() {
    centres_.clear();
    for (const auto& candidates : candidates_) {
      std::size_t end = 0;
      for (const Index x : candidates) {
        if (nodes_[x].reached) continue;
        nodes_[x].reached = true;
        nodes_[x].cell = static_cast<Index>(centres_.size());
        centres_.push_back(x);
        queue_[end++] = x;
      }
      for (std::size_t i = 0; i < end; ++i) {
        interrupt_.poll();
        if (nodes_[queue_[i]].cell == kNone) join_cell(queue_[i]);
        for (const Arc& arc : graph_.arcs(queue_[i])) {
          Node& to = nodes_[arc.to];
          const bool enters = !to.reached & (arc.load >= to.threshold);
          to.reached |= enters;
          queue_[end] = arc.to;
          end += enters;
        }
      }
    }
  }

  // The way to the centre is walked by the load of x's other arcs, and spared that of its own.
  void join_cell(Index x) {
    Node& node = nodes_[x];
    const Arc* best = nullptr;
    double least = 0;
    for (const Arc& arc : graph_.arcs(x)) {
      const Node& to = nodes_[arc.to];
      if (to.cell == kNone) continue;
      const double cost = (to.distance + arc.span) * (node.volume - 2 * arc.load);
      if (best != nullptr && !(cost < least)) continue;
      best = &arc;
      least = cost;
    }
    node.cell = nodes_[best->to].cell;
    node.distance = nodes_[best->to].distance + best->span;
    node.next = std::exchange(nodes_[centres_[node.cell]].next, x);
    chosen_.push_back(best->edge);
  }

  void contract() {
    contracted_.clear(static_cast<Index>(centres_.size()), graph_.num_arcs());
    for (const Index centre : centres_) {
      for (Index x = centre; x != kNone; x = nodes_[x].next) {
        interrupt_.poll();
        const Node& from = nodes_[x];
        for (const Arc& arc : graph_.arcs(x)) {
          const Node& to = nodes_[arc.to];
          if (to.cell == from.cell) continue;
          contracted_.add_arc(
              {to.cell, arc.edge, from.distance + to.distance + arc.span, arc.load});
        }
      }
      contracted_.close_node();
    }
    std::swap(graph_, contracted_);
  }

  ClusterGraph<Index> graph_;
  ClusterGraph<Index> contracted_;
  Random random_;
  Interrupt interrupt_;
  std::vector<Node> nodes_;
  std::vector<Index> seeds_;
  std::vector<Index> queue_;
  std::array<std::vector<Index>, kGrades> candidates_;
  std::vector<Index> centres_;  // By cell.
  std::vector<Index> chosen_;
};

}  // namespace incflow::detail
