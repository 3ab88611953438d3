// Finds paths in the subgraph of a DynamicSpanner without searching.
//
// Shallow trees of subgraph edges grow from about sqrt(n) centres, and one subgraph edge, a
// crossing, is remembered for each pair of trees. That takes O(n) edges. A path climbs one tree,
// takes the crossing and descends the other. A search needs about sqrt(n) steps for the same in an
// expander. All of this is advice: the spanner checks every path against its budget.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/structures/spanner/spanner_subgraph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class SpannerClusters {
  using Arc = SpannerArcs<Index>;
  using Subgraph = SpannerSubgraph<Index, Scalar>;

 public:
  // An edge that the trees may use. It is no loop.
  struct Candidate {
    Index edge;
    Index tail;
    Index head;
    Scalar length;
  };

  void reset(Index vertices) {
    nodes_.assign(vertices, Node{});
    labels_.assign(vertices, Label{});
    members_.clear();
    random_ = Random();
  }

  void add_vertex() {
    nodes_.emplace_back();
    labels_.emplace_back();
  }

  std::int64_t work() const { return work_; }

  // Replaces the trees by approximate shortest-path trees, about `depth` deep at most. Calls
  // `slot_for(candidate)` once for each edge chosen. Forgets all crossings. O(depth) passes over
  // the candidates.
  template <class SlotFor>
  void plant(std::span<const Candidate> candidates, Index depth, SlotFor slot_for,
             Interrupt interrupt = {}) {
    depth_ = depth;
    for (const Index vertex : members_) nodes_[vertex] = {};
    members_.clear();
    for (const Candidate& edge : candidates) {
      enlist(edge.tail);
      enlist(edge.head);
    }
    crossings_.reset(members_.size() / 2);
    if (candidates.empty()) return;
    grow(candidates, interrupt);
    for (const Index vertex : members_) {
      interrupt.poll();
      const Label& label = labels_[vertex];
      nodes_[vertex].centre = label.distance == 0;
      if (label.via < 0) continue;
      const Candidate& edge = candidates[label.via];
      const bool from_head = edge.head == vertex;
      hang(vertex, Arc::of(slot_for(edge), from_head), from_head ? edge.tail : edge.head);
    }
  }

  // Proposes a simple path of the subgraph. O(depth).
  bool propose(const Subgraph& graph, Index tail, Index head, FlatArray<Index>& path) {
    path.clear();
    const Index a = climb(tail, climbs_[0]);
    const Index b = climb(head, climbs_[1]);
    if (a == b) {
      append(climbs_[0], climbs_[1], path);
      return a >= 0;
    }
    if (a < 0 || b < 0) return false;
    const Index slot = crossings_.find(a, b);
    if (slot < 0 || graph[slot].edge < 0) return false;
    const Index x = climb(graph[slot].end[0], climbs_[2]);
    const Index y = climb(graph[slot].end[1], climbs_[3]);
    const bool backward = x != a;
    if (backward ? x != b || y != a : y != b) return false;
    append(climbs_[0], climbs_[backward ? 3 : 2], path);
    path.push_back(Arc::of(slot, backward));
    append(climbs_[backward ? 2 : 3], climbs_[1], path);
    return true;
  }

  // Makes use of a subgraph edge: it ties a tree that has lost its centre to one that has not, or
  // else becomes the crossing between their trees.
  void offer(const Subgraph& graph, Index slot) {
    const auto [tail, head] = graph[slot].end;
    const Index a = climb(tail, climbs_[0]);
    const Index b = climb(head, climbs_[1]);
    if (a == b || a < 0 || b < 0) return;
    if (nodes_[a].centre != nodes_[b].centre) {
      const bool from_head = nodes_[a].centre;
      if (climbs_[0].size() + climbs_[1].size() <= static_cast<std::size_t>(depth_)) {
        for (const Index arc : climbs_[from_head])
          hang(graph.to(arc), Arc::reverse(arc), graph.from(arc));
        const Index arc = Arc::of(slot, from_head);
        hang(graph.from(arc), arc, graph.to(arc));
        return;
      }
    }
    crossings_.put(a, b, slot);
  }

  // Takes a subgraph edge out of the trees. Returns the vertex that lost its parent, or -1.
  Index drop(const Subgraph& graph, Index slot) {
    for (const bool from_head : {false, true}) {
      const Index arc = Arc::of(slot, from_head);
      Node& node = nodes_[graph.from(arc)];
      if (node.arc != arc) continue;
      node.arc = -1;
      return graph.from(arc);
    }
    return -1;
  }

  // `arc` used to leave `vertex` and now leaves a new vertex.
  void moved(const Subgraph& graph, Index arc, Index vertex) {
    if (nodes_[vertex].arc == arc) {
      nodes_[vertex].arc = -1;
      hang(graph.from(arc), arc, graph.to(arc));
    } else if (nodes_[graph.to(arc)].arc == Arc::reverse(arc)) {
      nodes_[graph.to(arc)].parent = graph.from(arc);
    }
  }

  // Whether each tree arc is in the subgraph, and leads from its vertex to the parent.
  bool agree_with(const Subgraph& graph) const {
    for (Index vertex = 0; vertex < graph.num_vertices(); ++vertex) {
      const Node& node = nodes_[vertex];
      if (node.arc < 0) continue;
      if (node.centre || !node.listed || graph[Arc::slot(node.arc)].edge < 0) return false;
      if (graph.from(node.arc) != vertex || graph.to(node.arc) != node.parent) return false;
    }
    return true;
  }

 private:
  static constexpr Scalar kFar = std::numeric_limits<Scalar>::infinity();

  struct Node {
    Index arc = -1;  // Leads to the parent; -1 at a root. These arcs form no cycle.
    Index parent = -1;
    bool centre = false;  // Only at a root.
    bool listed = false;  // In members_.
  };
  struct Label {
    Scalar distance = kFar;
    Index depth = 0;
    Index via = -1;  // A position among the candidates.
  };

  void enlist(Index vertex) {
    if (nodes_[vertex].listed) return;
    nodes_[vertex].listed = true;
    labels_[vertex] = {};
    members_.push_back(vertex);
  }

  void hang(Index vertex, Index arc, Index parent) {
    enlist(vertex);
    nodes_[vertex].arc = arc;
    nodes_[vertex].parent = parent;
  }

  // The length below which there are about two edges per vertex. Added to every length, it keeps
  // the trees from winding along very short edges.
  Scalar toll(std::span<const Candidate> candidates) {
    std::array<Scalar, 64> sample{};
    for (Scalar& length : sample) length = pick(candidates).length;
    const std::size_t rank =
        std::min(sample.size() / 2, 2 * sample.size() * members_.size() / candidates.size());
    std::nth_element(sample.begin(), sample.begin() + rank, sample.end());
    return sample[rank];
  }

  const Candidate& pick(std::span<const Candidate> candidates) {
    return candidates[random_.next() % candidates.size()];
  }

  // Rounds of Bellman-Ford from centres drawn in proportion to degree. The last round makes
  // centres wherever the others have not reached.
  void grow(std::span<const Candidate> candidates, Interrupt& interrupt) {
    const auto centres = static_cast<std::size_t>(std::sqrt(static_cast<double>(members_.size())));
    for (std::size_t i = 0; i < centres; ++i) {
      const Candidate& edge = pick(candidates);
      labels_[i % 2 == 0 ? edge.tail : edge.head].distance = 0;
    }
    const Scalar extra = toll(candidates);
    std::size_t before = 0;
    for (Index round = 0; round < depth_; ++round) {
      interrupt.poll(std::ssize(candidates));
      const std::size_t changes = relax<false>(candidates, extra);
      if (changes <= before && changes <= members_.size() / 2) break;
      before = changes;
    }
    relax<true>(candidates, extra);
  }

  template <bool kLast>
  std::size_t relax(std::span<const Candidate> candidates, Scalar extra) {
    std::size_t changes = 0;
    Index position = 0;
    for (const Candidate& edge : candidates) {
      Label& tail = labels_[edge.tail];
      Label& head = labels_[edge.head];
      if (kLast && tail.distance == kFar && head.distance == kFar) tail.distance = 0;
      const Scalar through = std::min(tail.distance, head.distance) + (edge.length + extra);
      if (through < std::max(tail.distance, head.distance)) {
        const bool forward = tail.distance < head.distance;
        const Index depth = (forward ? tail : head).depth;
        if (depth < depth_) {
          (forward ? head : tail) = {through, depth + 1, position};
          ++changes;
        }
      }
      ++position;
    }
    work_ += position;
    return changes;
  }

  // Lists the arcs up to the root, and returns it; or -1 if it is too far.
  Index climb(Index vertex, FlatArray<Index>& arcs) {
    const std::size_t limit = 2 * static_cast<std::size_t>(depth_) + 2;
    arcs.resize_for_overwrite(limit);
    std::size_t count = 0;
    for (; count < limit && nodes_[vertex].arc >= 0; vertex = nodes_[vertex].parent) {
      arcs[count++] = nodes_[vertex].arc;
    }
    arcs.resize_for_overwrite(count);
    work_ += static_cast<std::int64_t>(count);
    return count < limit ? vertex : -1;
  }

  // Appends the tree path between the starts of two climbs to one root.
  static void append(const FlatArray<Index>& up, const FlatArray<Index>& down,
                     FlatArray<Index>& path) {
    std::size_t ups = up.size();
    std::size_t downs = down.size();
    for (; ups > 0 && downs > 0 && up[ups - 1] == down[downs - 1]; --ups) --downs;
    for (std::size_t i = 0; i < ups; ++i) path.push_back(up[i]);
    while (downs > 0) path.push_back(Arc::reverse(down[--downs]));
  }

  std::vector<Node> nodes_;
  std::vector<Label> labels_;   // Meaningful only during plant().
  std::vector<Index> members_;  // Includes every centre and every vertex with a parent.
  PairHints<Index> crossings_;  // By the roots of the two trees.
  std::array<FlatArray<Index>, 4> climbs_;
  Index depth_ = 1;
  Random random_;
  std::int64_t work_ = 0;
};

}  // namespace incflow::detail
