// The one layout on which the flows between many pairs are found.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/scale.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::pairs {

using Arc = std::int32_t;
using Node = std::int32_t;

// More than any sum of capacities.
template <class Int>
Int endless() {
  return Int{1} << (kValueBits<Int> - 1);
}

// Edges on the vertices 0 .. num_vertices - 1. `back` is empty if every edge is two-way.
struct Edges {
  Vertex num_vertices;
  std::span<const Vertex> u;
  std::span<const Vertex> v;
  std::span<const maxflow::Capacity> forth;
  std::span<const maxflow::Capacity> back;

  maxflow::Capacity way_back(Edge e) const { return back.empty() ? forth[e] : back[e]; }
};

struct Ends {
  Node u;
  Node v;
};

// Each edge is two arcs, one in each end's slice.
struct Topology {
  struct Slice {
    Arc begin = 0;
    Arc end = 0;
  };

  std::vector<Slice> slices;
  std::vector<Node> head;
  std::vector<Arc> mate;
  std::vector<Vertex> vertex;  // By node: the vertex that it stands for, or kNone.

  Node num_nodes() const { return static_cast<Node>(slices.size()); }
  Arc num_arcs() const { return static_cast<Arc>(head.size()); }

  std::vector<Vertex> vertices_of(std::span<const Node> nodes) const {
    std::vector<Vertex> vertices(nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) vertices[i] = vertex[nodes[i]];
    return vertices;
  }

  // Replaces the arcs. Returns each edge's arc from u to v.
  [[gnu::noinline]] std::vector<Arc> lay_out(Node count, std::span<const Ends> edges,
                                             Interrupt& interrupt) {
    slices.assign(count, {});
    for (const auto [u, v] : edges) {
      interrupt.poll();
      ++slices[u].end;
      ++slices[v].end;
    }
    Arc total = 0;
    for (Slice& slice : slices) {
      const Arc degree = slice.end;
      slice = {total, total};
      total += degree;
    }
    head.resize(total);
    mate.resize(total);
    std::vector<Arc> arcs;
    arcs.reserve(edges.size());
    for (const auto [u, v] : edges) {
      interrupt.poll();
      const Arc forth = slices[u].end++;
      const Arc back = slices[v].end++;
      head[forth] = v;
      head[back] = u;
      mate[forth] = back;
      mate[back] = forth;
      arcs.push_back(forth);
    }
    return arcs;
  }
};

// The edges that can carry flow. Nodes are numbered breadth first, so that a search stays within
// little memory.
struct Layout {
  Topology topology;
  std::vector<Node> node;  // By vertex.
  std::vector<Edge> open;
  std::vector<Arc> arcs;  // Beside `open`.

  Layout(const Edges& edges, Interrupt& interrupt) : node(edges.num_vertices, kNone) {
    std::vector<Ends> ends;
    for (Edge e = 0; e < std::ssize(edges.u); ++e) {
      interrupt.poll();
      if (edges.u[e] == edges.v[e]) continue;
      if (edges.forth[e].is_zero() && edges.way_back(e).is_zero()) continue;
      open.push_back(e);
      ends.push_back({edges.u[e], edges.v[e]});
    }
    topology.lay_out(edges.num_vertices, ends, interrupt);
    number_nodes(interrupt);
    for (Ends& pair : ends) pair = {node[pair.u], node[pair.v]};
    arcs = topology.lay_out(edges.num_vertices, ends, interrupt);
  }

 private:
  void number_nodes(Interrupt& interrupt) {
    std::vector<Vertex>& queue = topology.vertex;
    const auto reach = [&](Vertex v) {
      if (node[v] != kNone) return;
      node[v] = static_cast<Node>(queue.size());
      queue.push_back(v);
    };
    std::size_t next = 0;
    for (Vertex start = 0; start < topology.num_nodes(); ++start) {
      for (reach(start); next < queue.size(); ++next) {
        const auto [begin, end] = topology.slices[queue[next]];
        interrupt.poll(1 + end - begin);
        for (Arc a = begin; a < end; ++a) reach(topology.head[a]);
      }
    }
  }
};

// A network with one sink, which may be several nodes.
template <class Int>
struct Network : Topology {
  std::vector<Int> capacity;  // By arc, in units.
  std::vector<Int> strength;  // By node: at most its maximum flow to the sink. endless() there.

  Network() = default;
  Network(const Edges& edges, const Layout& layout, const maxflow::Scale& scale,
          Interrupt& interrupt)
      : Topology(layout.topology), capacity(head.size()), strength(slices.size()) {
    for (std::size_t i = 0; i < layout.open.size(); ++i) {
      interrupt.poll();
      const Edge e = layout.open[i];
      const Arc a = layout.arcs[i];
      capacity[a] = scale.units<Int>(edges.forth[e]);
      capacity[mate[a]] = scale.units<Int>(edges.way_back(e));
    }
  }

  // The sum of `amounts` over the arcs that leave v.
  Int total(const std::vector<Int>& amounts, Node v) const {
    Int sum{0};
    for (Arc a = slices[v].begin; a < slices[v].end; ++a) sum += amounts[a];
    return sum;
  }
};

}  // namespace incflow::pairs
