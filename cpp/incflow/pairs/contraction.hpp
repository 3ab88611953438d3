// Copies some nodes out of a topology, and contracts them in place, in the time of their own arcs.
#pragma once

#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// A contracted node is dead: it stands for no vertex, and no arc of a live node leads to it.
class Contraction {
 public:
  // The arc `to` of a copy has the capacities of all its arcs `from`, and so does its mate.
  struct Origin {
    Arc from;
    Arc to;
  };

  // Starts on another topology.
  [[gnu::noinline]] void reset(Node count) {
    place_.assign(count, kNone);
    merged_.assign(count, kNone);
  }

  // A dead node means the live one that has replaced it. contract() or reset() must come between
  // two calls.
  [[gnu::noinline]] void select(std::span<const Node> nodes) {
    members_.clear();
    for (Node v : nodes) {
      while (merged_[v] != kNone) v = merged_[v];
      if (place_[v] != kNone) continue;
      place_[v] = static_cast<Node>(members_.size());
      members_.push_back(v);
    }
  }

  std::span<const Node> members() const { return members_; }
  Node place(Node member) const { return place_[member]; }

  // Lays out the members in an empty topology, with parallel edges joined. All other nodes become
  // one last node, which stands for no vertex.
  [[gnu::noinline]] std::vector<Origin> copy(const Topology& whole, Topology& part,
                                             Interrupt& interrupt) const {
    const auto rest = static_cast<Node>(members_.size());
    std::vector<Ends> edges;
    std::vector<Origin> origins;
    std::vector<Edge> latest(rest + 1, kNone);  // By node: the last edge that ends there.
    for (Node i = 0; i < rest; ++i) {
      const auto [begin, end] = whole.slices[members_[i]];
      interrupt.poll(1 + end - begin);
      part.vertex.push_back(whole.vertex[members_[i]]);
      for (Arc a = begin; a < end; ++a) {
        const Node j = place_[whole.head[a]] == kNone ? rest : place_[whole.head[a]];
        if (j < i) continue;
        if (latest[j] == kNone || edges[latest[j]].u != i) {
          latest[j] = static_cast<Edge>(edges.size());
          edges.push_back({i, j});
        }
        origins.push_back({a, latest[j]});
      }
    }
    part.vertex.push_back(kNone);
    const std::vector<Arc> arcs = part.lay_out(rest + 1, edges, interrupt);
    for (Origin& origin : origins) origin.to = arcs[origin.to];
    return origins;
  }

  // Replaces the members by a new last node. Returns the arcs that its own, new last arcs replace.
  [[gnu::noinline]] std::vector<Arc> contract(Topology& whole, Vertex vertex,
                                              Interrupt& interrupt) {
    const Node node = whole.num_nodes();
    const Arc first = whole.num_arcs();
    std::vector<Arc> replaced;
    for (const Node v : members_) {
      const auto [begin, end] = whole.slices[v];
      interrupt.poll(1 + end - begin);
      for (Arc a = begin; a < end; ++a) {
        const Node w = whole.head[a];
        if (place_[w] != kNone) continue;
        const Arc mate = whole.mate[a];
        whole.head[mate] = node;
        whole.mate[mate] = whole.num_arcs();
        whole.head.push_back(w);
        whole.mate.push_back(mate);
        replaced.push_back(a);
      }
      whole.vertex[v] = kNone;
      merged_[v] = node;
    }
    whole.slices.push_back({first, whole.num_arcs()});
    whole.vertex.push_back(vertex);
    place_.push_back(kNone);
    merged_.push_back(kNone);
    return replaced;
  }

 private:
  std::vector<Node> members_;
  std::vector<Node> place_;   // By node: its position in members_. kNone at other live nodes.
  std::vector<Node> merged_;  // By node: the one that has replaced it, else kNone.
};

}  // namespace incflow::pairs
