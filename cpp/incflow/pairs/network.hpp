// The one layout on which the flows between many pairs are found.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/maxflow/capacity.hpp"
#include "incflow/maxflow/scale.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/wide_int.hpp"

namespace incflow::pairs {

using Arc = std::int32_t;
using Node = std::int32_t;
using Group = std::vector<Node>;

// Edges on the vertices 0 .. num_vertices - 1. `back` is empty if every edge is two-way.
struct Edges {
  Vertex num_vertices;
  std::span<const Vertex> u;
  std::span<const Vertex> v;
  std::span<const maxflow::Capacity> forth;
  std::span<const maxflow::Capacity> back;

  maxflow::Capacity way_back(Edge e) const { return back.empty() ? forth[e] : back[e]; }

  // Whether no finite cut parts its ends.
  bool is_unlimited(Edge e) const { return forth[e].is_infinite() && way_back(e).is_infinite(); }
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

// The edges that can carry flow. The ends of an unlimited edge share a node, which stands for one
// of its vertices. Nodes are numbered breadth first, so that a search stays within little memory.
struct Layout {
  Topology topology;
  std::vector<Node> node;  // By vertex.
  std::vector<Edge> open;
  std::vector<Arc> arcs;  // Beside `open`.

  [[gnu::cold]] Layout(const Edges& edges, Interrupt& interrupt) : node(edges.num_vertices, kNone) {
    UnionFind<> joined(edges.num_vertices);
    for (Edge e = 0; e < std::ssize(edges.u); ++e) {
      interrupt.poll();
      if (edges.is_unlimited(e)) joined.unite(edges.u[e], edges.v[e]);
    }
    std::vector<Ends> ends;
    for (Edge e = 0; e < std::ssize(edges.u); ++e) {
      interrupt.poll();
      const Ends pair{joined.find(edges.u[e]), joined.find(edges.v[e])};
      if (pair.u == pair.v || (edges.forth[e].is_zero() && edges.way_back(e).is_zero())) continue;
      open.push_back(e);
      ends.push_back(pair);
    }
    topology.lay_out(edges.num_vertices, ends, interrupt);
    number_nodes(interrupt);
    for (Ends& pair : ends) pair = {node[pair.u], node[pair.v]};
    arcs = topology.lay_out(edges.num_vertices, ends, interrupt);
    for (Vertex v = 0; v < edges.num_vertices; ++v) {
      if (joined.find(v) != v) topology.vertex[node[v]] = kNone;
      node[v] = node[joined.find(v)];
    }
  }

  // Group i has the nodes, each once, of the members from ends[i - 1] to ends[i].
  [[gnu::cold]] std::vector<Group> groups_of(std::span<const Vertex> members,
                                             std::span<const std::int64_t> ends) const {
    std::vector<Group> groups(ends.size());
    std::vector<std::int32_t> latest(node.size(), kNone);  // By node: the last group that has it.
    std::int32_t g = 0;
    for (std::int64_t i = 0; i < std::ssize(members); ++i) {
      while (i == ends[g]) ++g;
      if (const Node v = node[members[i]]; std::exchange(latest[v], g) != g) groups[g].push_back(v);
    }
    return groups;
  }

 private:
  [[gnu::cold]] void number_nodes(Interrupt& interrupt) {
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
struct Network : Topology {
  Counts capacity;  // By arc.
  Counts strength;  // By node: at most its maximum flow to the sink, where it is endless.

  explicit Network(std::size_t width) : capacity(width), strength(width) {}

  [[gnu::cold]] Network(const Edges& edges, const Layout& layout, const maxflow::Scale& scale,
                        std::size_t width, Interrupt& interrupt)
      : Topology(layout.topology), capacity(width, head.size()), strength(width, slices.size()) {
    for (std::size_t i = 0; i < layout.open.size(); ++i) {
      interrupt.poll(static_cast<std::int64_t>(width));
      set_capacity(layout.arcs[i], edges.forth[layout.open[i]], scale);
      set_capacity(mate[layout.arcs[i]], edges.way_back(layout.open[i]), scale);
    }
  }

  // By node: the size_class of the sum of `amounts` over the arcs that leave it.
  [[gnu::cold]] std::vector<int> size_classes(const Counts& amounts, Interrupt& interrupt) const {
    std::vector<int> classes(slices.size());
    Counts sum(amounts.width(), 1);
    for (Node v = 0; v < num_nodes(); ++v) {
      interrupt.poll(1 + slices[v].end - slices[v].begin);
      sum.set(0, sum.zero());
      for (Arc a = slices[v].begin; a < slices[v].end; ++a) sum.add(0, amounts[a]);
      classes[v] = size_class(sum[0]);
    }
    return classes;
  }

 private:
  [[gnu::noinline]] void set_capacity(Arc a, maxflow::Capacity given, const maxflow::Scale& scale) {
    if (capacity.width() <= kWidth<Int128>) {
      capacity.put(a, scale.units<Int128>(given));
    } else {
      capacity.put(a, scale.units<maxflow::Big>(given));
    }
  }
};

}  // namespace incflow::pairs
