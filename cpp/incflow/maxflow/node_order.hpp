// An order of the nodes in which neighbours lie close, at the scale of cache lines and of pages.
//
// Small balls are grown inside large ones. Unlike breadth-first order, that serves a search
// equally well in every direction.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

class NodeOrder {
 public:
  // Each node's place in the order. The terminals keep their numbers.
  static FlatArray<Vertex> ranks(const Adjacency& graph, Interrupt& interrupt) {
    NodeOrder order(graph, interrupt);
    for (Vertex root = 2; root < graph.num_nodes(); ++root) {
      order.grow<0>(root, std::numeric_limits<Vertex>::max());
    }
    return std::move(order.rank_);
  }

 private:
  static constexpr int kLargeBall = 2048;
  static constexpr int kSmallBall = 32;

  NodeOrder(const Adjacency& graph, Interrupt& interrupt)
      : graph_(graph), interrupt_(interrupt), rank_(graph.num_nodes(), kNone) {
    rank_[kSource] = kSource;
    rank_[kSink] = kSink;
  }

  // Ranks nodes around `centre` until `stop` are ranked. What it leaves on its frontier goes to
  // the ball that it lies in.
  template <int kDepth>
  void grow(Vertex centre, Vertex stop) {
    if (rank_[centre] != kNone) return;
    if constexpr (kDepth == 2) interrupt_.poll(kSmallBall);
    std::vector<Vertex>& frontier = frontiers_[kDepth];
    frontier.assign(1, centre);
    std::size_t done = 0;
    for (; done < frontier.size() && ranked_ < stop; ++done) {
      const Vertex v = frontier[done];
      if constexpr (kDepth < 2) {
        grow<kDepth + 1>(v, ranked_ + (kDepth == 0 ? kLargeBall : kSmallBall));
      } else if (rank_[v] == kNone) {
        rank_[v] = ranked_++;
        for (const Link link : graph_.links(v)) {
          if (rank_[head_of(link)] == kNone) frontier.push_back(head_of(link));
        }
      }
    }
    if constexpr (kDepth > 0) {
      for (; done < frontier.size(); ++done) {
        if (rank_[frontier[done]] == kNone) frontiers_[kDepth - 1].push_back(frontier[done]);
      }
    }
  }

  const Adjacency& graph_;
  Interrupt& interrupt_;
  FlatArray<Vertex> rank_;
  Vertex ranked_ = 2;
  std::array<std::vector<Vertex>, 3> frontiers_;
};

}  // namespace incflow::maxflow
