// The part of a growing graph in which flow can run between vertices 0 and 1: its core.
//
// Other components, and trees that hang from the core, are left out. So the core grows by ears:
// paths that leave it and return to it, or to themselves. Core vertices have numbers of their own,
// in order of arrival. All insertions together take linear time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"

namespace incflow::maxflow {

class EarDecomposition {
 public:
  // An edge of the core, in core numbers and in its own direction.
  struct Link {
    Edge origin;
    Vertex tail;
    Vertex head;
    double capacity;
  };

  // The inner vertices take the next unused numbers, in order from `from`. `to` may be one of them.
  struct Ear {
    Vertex from;
    Vertex to;
    std::span<const Link> links;
  };

  // Takes the next edge, and calls admit(ear) for each ear that it completes.
  template <class Admit>
  void insert(Vertex u, Vertex v, double capacity, Admit admit) {
    const auto e = static_cast<Edge>(edges_.size());
    edges_.push_back({u, v, capacity});
    if (std::max(u, v) >= std::ssize(vertices_)) vertices_.resize(std::max(u, v) + 1);
    if (u == v || capacity == 0) return;
    if (is_attached(u) && is_attached(v)) return close_ear(e, admit);
    if (is_attached(u) || is_attached(v)) return attach(is_attached(u) ? v : u, e, admit);
    edges_[e].next_at_u = std::exchange(vertices_[u].waiting, e);
    edges_[e].next_at_v = std::exchange(vertices_[v].waiting, e);
  }

  // By core number, the vertex.
  std::span<const Vertex> members() const { return members_; }

  // Extends value(core number) to all vertices, so that only core edges join unequal values.
  template <class Value>
  std::vector<double> spread(Value value) const {
    std::vector<double> values(vertices_.size());
    for (const Vertex v : attached_) {
      const Node& node = vertices_[v];
      values[v] = node.number != kNone ? value(node.number) : values[across(node.stalk, v)];
    }
    return values;
  }

 private:
  struct Entry {
    Vertex u;
    Vertex v;
    double capacity;
    Edge next_at_u = kNone;  // In the lists of waiting edges.
    Edge next_at_v = kNone;
  };
  struct Node {
    Vertex number = kNone;
    Edge stalk = kNone;    // Leads towards the core.
    Edge waiting = kNone;  // Its edges from before it was attached.
  };

  bool is_attached(Vertex v) const { return v < 2 || vertices_[v].stalk != kNone; }
  Vertex across(Edge e, Vertex v) const { return edges_[e].u == v ? edges_[e].v : edges_[e].u; }

  // Hangs a whole component from the edge `stalk`, breadth first.
  template <class Admit>
  void attach(Vertex start, Edge stalk, Admit& admit) {
    vertices_[start].stalk = stalk;
    attached_.push_back(start);
    for (std::size_t i = attached_.size() - 1; i < attached_.size(); ++i) {
      const Vertex v = attached_[i];
      for (Edge e = vertices_[v].waiting; e != kNone;
           e = edges_[e].u == v ? edges_[e].next_at_u : edges_[e].next_at_v) {
        const Vertex other = across(e, v);
        if (!is_attached(other)) {
          vertices_[other].stalk = e;
          attached_.push_back(other);
        } else if (e != vertices_[v].stalk && vertices_[other].waiting != kNone) {
          close_ear(e, admit);
        }
      }
      vertices_[v].waiting = kNone;
    }
  }

  // Lists in climb_ the vertices from v up to the core. Returns the number at which they end.
  Vertex climb(Vertex v) {
    climb_.clear();
    for (; vertices_[v].number == kNone; v = across(vertices_[v].stalk, v)) climb_.push_back(v);
    return vertices_[v].number;
  }

  void enrol(Vertex v) {
    vertices_[v].number = static_cast<Vertex>(members_.size());
    members_.push_back(v);
  }

  void add_link(Edge e) {
    const Entry& edge = edges_[e];
    links_.push_back({e, vertices_[edge.u].number, vertices_[edge.v].number, edge.capacity});
  }

  template <class Admit>
  void close_ear(Edge e, Admit& admit) {
    links_.clear();
    const Vertex from = climb(edges_[e].u);
    for (const Vertex v : climb_ | std::views::reverse) {
      enrol(v);
      add_link(vertices_[v].stalk);
    }
    const Vertex to = climb(edges_[e].v);
    for (const Vertex v : climb_) enrol(v);
    add_link(e);
    for (const Vertex v : climb_) add_link(vertices_[v].stalk);
    admit(Ear{from, to, links_});
  }

  std::vector<Entry> edges_;
  std::vector<Node> vertices_{{.number = 0}, {.number = 1}};
  std::vector<Vertex> attached_{0, 1};  // Each after the vertex that it hangs from.
  std::vector<Vertex> members_{0, 1};

  // Scratch.
  std::vector<Vertex> climb_;
  std::vector<Link> links_;
};

}  // namespace incflow::maxflow
