// The edges that lie on a simple path between the terminals. No others carry current, so a solve
// needs only these. They form the biconnected blocks along any one such path, which a depth-first
// search finds in time linear in the source's component.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::resistance {

class CarryingPart {
 public:
  // Returns whether the terminals are connected. If not, only component() is of use.
  bool find(const Laplacian& whole, const Adjacency& arcs, Stats& stats, Interrupt& interrupt) {
    search(whole.num_vertices, arcs, interrupt);
    stats.edge_visits += static_cast<std::int64_t>(links_.size());
    if (ranks_[kSink] == kNone) return false;
    number_vertices();
    tails_.clear();
    heads_.clear();
    conductances_.clear();
    origins_.clear();
    for_each_polled(links_.size(), interrupt, [&](std::size_t i) {
      const Link& link = links_[i];
      if (nodes_[link.lower].id == kNone) return;
      const bool climbs = whole.tails[link.edge] == reached_[link.lower];
      tails_.push_back(nodes_[climbs ? link.lower : link.upper].id);
      heads_.push_back(nodes_[climbs ? link.upper : link.lower].id);
      conductances_.push_back(whole.conductances[link.edge]);
      origins_.push_back(link.edge);
    });
    return true;
  }

  // The source's.
  std::span<const Vertex> component() const { return reached_; }

  // Under numbers of its own, in which the terminals keep theirs.
  Laplacian graph() const { return {num_vertices_, tails_, heads_, conductances_}; }

  // Outside the part a current only circulates, so inside it is conserved, and both bounds hold.
  // Potentials of infinite power are dropped.
  void narrow(const Witness& whole, Witness& part) const {
    part.potentials.assign(num_vertices_, kSinkPotential);
    part.potentials[kSource] = kSourcePotential;
    for (std::size_t rank = 0; rank < nodes_.size() && whole.power < kInfinity; ++rank) {
      const Vertex id = nodes_[rank].id;
      if (id != kNone) part.potentials[id] = whole.potentials[reached_[rank]];
    }
    part.currents.resize(origins_.size());
    for (std::size_t e = 0; e < origins_.size(); ++e)
      part.currents[e] = whole.currents[origins_[e]];
    part.power = whole.power;
    part.energy = whole.energy;
  }

  // The way back, which leaves no current or drop outside the part. `live` are the vertices with
  // an arc.
  void widen(const Witness& part, const Adjacency& arcs, std::span<const Vertex> live,
             Witness& whole) const {
    for (std::size_t rank = 0; rank < nodes_.size(); ++rank) {
      const Node& node = nodes_[rank];
      whole.potentials[reached_[rank]] =
          node.id != kNone ? part.potentials[node.id] : whole.potentials[reached_[node.parent]];
    }
    for (const Link& link : links_) {
      if (nodes_[link.lower].id == kNone) whole.currents[link.edge] = 0;
    }
    for (std::size_t e = 0; e < origins_.size(); ++e)
      whole.currents[origins_[e]] = part.currents[e];
    for (const Vertex v : live) {
      if (ranks_[v] != kNone) continue;
      whole.potentials[v] = kSinkPotential;
      for (const Adjacency::Arc& arc : arcs[v]) whole.currents[arc.edge] = 0;
    }
    whole.power = part.power;
    whole.energy = part.energy;
  }

 private:
  // Vertices are named here by their rank in the search, which starts at the source.
  struct Node {
    std::int32_t parent;
    std::int32_t low;  // The least rank that an edge reaches from its subtree.
    Vertex id;         // In the part, or kNone.
  };

  // An edge of the component, which belongs to the same block as its lower end's parent edge.
  struct Link {
    std::int32_t lower;
    std::int32_t upper;
    Edge edge;
  };

  struct Frame {
    std::int32_t rank;
    std::uint32_t next;  // The first slot that is yet to be looked at.
  };

  void search(Vertex num_vertices, const Adjacency& arcs, Interrupt& interrupt) {
    for (const Vertex v : reached_) ranks_[v] = kNone;
    ranks_.resize(num_vertices, kNone);
    reached_.clear();
    nodes_.clear();
    links_.clear();
    stack_.clear();
    enter(kSource, kNone);
    while (!stack_.empty()) {
      auto [rank, next] = stack_.back();
      const auto around = arcs[reached_[rank]];
      std::int32_t low = nodes_[rank].low;
      for (; next < around.size() && ranks_[around[next].to] != kNone; ++next) {
        const std::int32_t other = ranks_[around[next].to];
        if (other < rank) links_.push_back({rank, other, around[next].edge});
        low = std::min(low, other);
      }
      interrupt.poll(next + 1 - stack_.back().next);
      nodes_[rank].low = low;
      if (next < around.size()) {
        stack_.back().next = next + 1;
        enter(around[next].to, rank);
      } else {
        stack_.pop_back();
        const std::int32_t parent = nodes_[rank].parent;
        if (parent != kNone) nodes_[parent].low = std::min(nodes_[parent].low, low);
      }
    }
  }

  void enter(Vertex v, std::int32_t parent) {
    const auto rank = static_cast<std::int32_t>(reached_.size());
    reached_.push_back(v);
    ranks_[v] = rank;
    nodes_.push_back({parent, rank, kNone});
    stack_.push_back({rank, 0});
  }

  // The tree's path to the sink is in the part, and so is each child in its parent's block.
  void number_vertices() {
    for (auto rank = ranks_[kSink]; rank != kNone; rank = nodes_[rank].parent) nodes_[rank].id = 0;
    num_vertices_ = 2;
    for (std::size_t rank = 1; rank < nodes_.size(); ++rank) {
      Node& node = nodes_[rank];
      if (node.id != kNone || (nodes_[node.parent].id != kNone && node.low < node.parent)) {
        node.id = reached_[rank] == kSink ? kSink : num_vertices_++;
      }
    }
  }

  std::vector<std::int32_t> ranks_;  // By vertex; kNone unless it is in reached_.
  std::vector<Vertex> reached_;      // By rank.
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  std::vector<Frame> stack_;

  Vertex num_vertices_ = 2;
  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<double> conductances_;
  std::vector<Edge> origins_;  // The circuit's numbers. The directions agree.
};

}  // namespace incflow::resistance
