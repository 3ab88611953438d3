// The edges that lie on a simple path between the terminals. No others carry current, so a solve
// needs only these. They form the biconnected blocks along any one such path, which a depth-first
// search finds in time linear in the source's component.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/flat_array.hpp"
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
    list_edges(whole, interrupt);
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

  // A vertex to enter, unless the search has got there another way by then.
  struct Lead {
    Vertex vertex;
    std::int32_t parent;
  };

  // The neighbours that a vertex finds ranked when it is entered are all its ancestors. So its arcs
  // are read just once.
  void search(Vertex num_vertices, const Adjacency& arcs, Interrupt& interrupt) {
    for (const Vertex v : reached_) ranks_[v] = kNone;
    ranks_.resize(num_vertices, kNone);
    reached_.clear();
    nodes_.clear();
    links_.clear();
    leads_.clear();
    leads_.push_back({kSource, kNone});
    while (!leads_.empty()) {
      const Lead lead = leads_.back();
      leads_.pop_back();
      if (ranks_[lead.vertex] == kNone) enter(arcs, lead, interrupt);
    }
    for (std::size_t rank = nodes_.size() - 1; rank > 0; --rank) {
      Node& parent = nodes_[nodes_[rank].parent];
      parent.low = std::min(parent.low, nodes_[rank].low);
    }
  }

  // Writes each arc to both lists and keeps it in one, since a branch would be mispredicted.
  void enter(const Adjacency& arcs, Lead lead, Interrupt& interrupt) {
    const auto around = arcs[lead.vertex];
    interrupt.poll(static_cast<std::int64_t>(around.size()));
    const auto rank = static_cast<std::int32_t>(reached_.size());
    reached_.push_back(lead.vertex);
    ranks_[lead.vertex] = rank;
    std::size_t links = links_.size();
    std::size_t leads = leads_.size();
    links_.resize_for_overwrite(links + around.size());
    leads_.resize_for_overwrite(leads + around.size());
    auto low = static_cast<std::uint32_t>(rank);  // Unsigned, so that kNone is the greatest.
    for (const Adjacency::Arc& arc : around) {
      arcs.prefetch(arc.to);
      const std::int32_t other = ranks_[arc.to];
      links_[links] = {rank, other, arc.edge};
      leads_[leads] = {arc.to, rank};
      links += other != kNone ? 1 : 0;
      leads += other == kNone ? 1 : 0;
      low = std::min(low, static_cast<std::uint32_t>(other));
    }
    links_.resize_for_overwrite(links);
    leads_.resize_for_overwrite(leads);
    nodes_.push_back({lead.parent, static_cast<std::int32_t>(low), kNone});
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

  void list_edges(const Laplacian& whole, Interrupt& interrupt) {
    tails_.resize(links_.size());
    heads_.resize(links_.size());
    conductances_.resize(links_.size());
    origins_.resize(links_.size());
    std::size_t count = 0;
    for_each_polled(links_.size(), interrupt, [&](std::size_t i) {
      const Link& link = links_[i];
      const std::array<Vertex, 2> ends{nodes_[link.lower].id, nodes_[link.upper].id};
      const int tail = whole.tails[link.edge] == reached_[link.lower] ? 0 : 1;
      tails_[count] = ends[tail];
      heads_[count] = ends[1 - tail];
      conductances_[count] = whole.conductances[link.edge];
      origins_[count] = link.edge;
      count += ends[0] != kNone ? 1 : 0;
    });
    tails_.resize(count);
    heads_.resize(count);
    conductances_.resize(count);
    origins_.resize(count);
  }

  std::vector<std::int32_t> ranks_;  // By vertex; kNone unless it is in reached_.
  std::vector<Vertex> reached_;      // By rank.
  std::vector<Node> nodes_;
  FlatArray<Link> links_;
  FlatArray<Lead> leads_;

  Vertex num_vertices_ = 2;
  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<double> conductances_;
  std::vector<Edge> origins_;  // The circuit's numbers. The directions agree.
};

}  // namespace incflow::resistance
