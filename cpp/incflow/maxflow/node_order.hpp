// An order of the nodes in which neighbours lie close, at the scale of cache lines and of pages.
//
// Small balls are grown inside large ones. Unlike breadth-first order, that serves a search
// equally well in every direction.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/prefetch.hpp"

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
  static constexpr std::size_t kAhead = 3;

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
    FlatArray<Vertex>& frontier = frontiers_[kDepth];
    frontier.clear();
    frontier.push_back(centre);
    std::size_t done = 0;
    for (; done < frontier.size() && ranked_ < stop; ++done) {
      const Vertex v = frontier[done];
      if (done + kAhead < frontier.size()) {
        prefetch(graph_.links(frontier[done + kAhead]).data());
      }
      if constexpr (kDepth < 2) {
        grow<kDepth + 1>(v, ranked_ + (kDepth == 0 ? kLargeBall : kSmallBall));
      } else if (rank_[v] == kNone) {
        rank_[v] = ranked_++;
        const std::span<const Link> links = graph_.links(v);
        list_unranked(frontier, links.size(), [&](std::size_t i) {
          graph_.prefetch_slice(head_of(links[i]));
          return head_of(links[i]);
        });
      }
    }
    if constexpr (kDepth > 0) {
      list_unranked(frontiers_[kDepth - 1], frontier.size() - done,
                    [&](std::size_t i) { return frontier[done + i]; });
    }
  }

  // Without a branch on the rank, which is hard to predict.
  template <class NodeAt>
  void list_unranked(FlatArray<Vertex>& list, std::size_t count, NodeAt node_at) {
    interrupt_.poll(static_cast<std::int64_t>(count) + 1);
    std::size_t size = list.size();
    list.resize_for_overwrite(size + count);
    Vertex* const nodes = list.data();
    const Vertex* const rank = rank_.data();
    for (std::size_t i = 0; i < count; ++i) {
      const Vertex v = node_at(i);
      nodes[size] = v;
      size += rank[v] == kNone ? 1 : 0;
    }
    list.resize_for_overwrite(size);
  }

  const Adjacency& graph_;
  Interrupt& interrupt_;
  FlatArray<Vertex> rank_;
  Vertex ranked_ = 2;
  std::array<FlatArray<Vertex>, 3> frontiers_;
};

}  // namespace incflow::maxflow
