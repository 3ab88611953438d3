// A graph as circulations see it. Trees that hang from it carry nothing, and are left out. A path
// through vertices of degree 2 carries one amount, and becomes one edge: a strand.
//
// The vertices that remain are numbered breadth first, which keeps neighbours close in memory. A
// later edge brings back what it touches: the way from its ends to the skeleton, and the single
// edges of a strand in which that way ends. Between two builds all of this takes linear time.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <vector>

#include "incflow/graph/buckets.hpp"
#include "incflow/graph/ids.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

class Skeleton {
 public:
  struct Graph {
    Vertex vertices;
    std::span<const Vertex> tail;
    std::span<const Vertex> head;

    Edge edges() const { return static_cast<Edge>(tail.size()); }
    Vertex across(Edge e, Vertex v) const { return tail[e] == v ? head[e] : tail[e]; }
  };
  struct Member {
    Edge edge;
    bool forward;
  };
  struct Strand {
    Vertex tail;  // In the skeleton's numbers.
    Vertex head;
    Edge begin;  // Its members, from tail to head.
    Edge end;
    Edge whole = kNone;  // The strand that it was a member of.
  };

  void build(const Graph& graph, Interrupt& interrupt) {
    places_.assign(graph.vertices, {});
    junctions_.clear();
    strands_.clear();
    members_.clear();
    edges_ = graph.edges();
    peel(graph, interrupt);
    list_junction_edges(graph, interrupt);
    for (Edge e = 0; e < edges_; ++e) {
      for (const Vertex end : {graph.tail[e], graph.head[e]}) {
        if (taken_[e] == 0 && is_junction(end)) spread_from(graph, end, interrupt);
      }
    }
    for (Edge e = 0; e < edges_; ++e) {
      if (taken_[e] == 0) follow(graph, graph.tail[e], e);  // A component that is one cycle.
    }
  }

  // Takes in the graph's next edge, and appends strands for it and for what it brings back.
  void insert(const Graph& graph) {
    const Edge e = edges_++;
    places_.resize(graph.vertices);
    bring_back(graph, graph.tail[e]);
    bring_back(graph, graph.head[e]);
    add_single(graph, e, kNone);
  }

  Edge num_edges() const { return edges_; }  // Of the graph.
  Vertex num_vertices() const { return static_cast<Vertex>(junctions_.size()); }
  Edge num_strands() const { return static_cast<Edge>(strands_.size()); }
  const Strand& strand(Edge s) const { return strands_[s]; }
  std::span<const Member> members(Edge s) const {
    return std::span(members_).subspan(strands_[s].begin, strands_[s].end - strands_[s].begin);
  }

  // Extends potentials from the skeleton to the graph, rising by gradient[e] along each edge that
  // hangs. Along a strand, what cannot rise so is shared out in proportion to resistance[e].
  void extend(const Graph& graph, std::span<const double> gradient,
              std::span<const double> resistance, std::span<const double> own,
              std::span<double> potentials) const {
    std::ranges::fill(potentials, 0);
    for (Vertex x = 0; x < num_vertices(); ++x) potentials[junctions_[x]] = own[x];
    for (Edge s = 0; s < num_strands(); ++s) {
      const auto path = members(s);
      if (path.size() == 1) continue;
      double lack = own[strands_[s].head] - own[strands_[s].tail];
      double total = 0;
      for (const auto [e, forward] : path) {
        lack -= forward ? gradient[e] : -gradient[e];
        total += resistance[e];
      }
      double potential = own[strands_[s].tail];
      for (const auto [e, forward] : path.first(path.size() - 1)) {
        potential += (forward ? gradient[e] : -gradient[e]) + lack * (resistance[e] / total);
        const Vertex v = forward ? graph.head[e] : graph.tail[e];
        if (places_[v].number == kNone) potentials[v] = potential;
      }
    }
    for (const Vertex v : peeled_ | std::views::reverse) {
      const Edge e = places_[v].stalk;
      if (e == kNone || places_[v].number != kNone) continue;
      potentials[v] =
          potentials[graph.across(e, v)] + (graph.head[e] == v ? gradient[e] : -gradient[e]);
    }
  }

 private:
  // Of a vertex. The first that is not kNone counts; a root of a whole tree has none.
  struct Place {
    Vertex number = kNone;
    Edge strand = kNone;
    Edge stalk = kNone;  // It hangs by this edge.
  };
  // The edges at a vertex that are not peeled. A loop counts as three.
  struct Left {
    std::uint32_t exclusive_or = 0;
    std::int32_t degree = 0;

    void toggle(Edge e, std::int32_t change) {
      exclusive_or ^= static_cast<std::uint32_t>(e);
      degree += change;
    }
    Edge beside(Edge e) const {
      return static_cast<Edge>(exclusive_or ^ static_cast<std::uint32_t>(e));
    }
  };

  bool is_junction(Vertex v) const { return left_[v].degree > 2; }

  void peel(const Graph& graph, Interrupt& interrupt) {
    left_.assign(graph.vertices, {});
    taken_.assign(edges_, 0);
    for (Edge e = 0; e < edges_; ++e) {
      interrupt.poll();
      left_[graph.tail[e]].toggle(e, 1);
      left_[graph.head[e]].toggle(e, graph.tail[e] == graph.head[e] ? 2 : 1);
    }
    peeled_.clear();
    for (Vertex v = 0; v < graph.vertices; ++v) {
      if (left_[v].degree == 1) peeled_.push_back(v);
    }
    for (std::size_t i = 0; i < peeled_.size(); ++i) {
      const Vertex v = peeled_[i];
      if (left_[v].degree == 0) continue;
      const Edge e = places_[v].stalk = left_[v].beside(0);
      const Vertex other = graph.across(e, v);
      taken_[e] = 1;
      left_[other].toggle(e, -1);
      if (left_[other].degree == 1) peeled_.push_back(other);
    }
  }

  void list_junction_edges(const Graph& graph, Interrupt& interrupt) {
    incident_.reset(graph.vertices);
    for (Vertex v = 0; v < graph.vertices; ++v) {
      if (is_junction(v)) incident_.count(v, left_[v].degree);
    }
    incident_.allocate();
    for (Edge e = 0; e < edges_; ++e) {
      interrupt.poll();
      if (taken_[e] != 0) continue;
      if (graph.tail[e] == graph.head[e]) incident_.put(graph.tail[e], e);
      for (const Vertex v : {graph.tail[e], graph.head[e]}) {
        if (is_junction(v)) incident_.put(v, e);
      }
    }
  }

  Vertex number(Vertex v) {
    if (places_[v].number == kNone) {
      places_[v].number = num_vertices();
      junctions_.push_back(v);
    }
    return places_[v].number;
  }

  void spread_from(const Graph& graph, Vertex root, Interrupt& interrupt) {
    for (Vertex x = number(root); x < num_vertices(); ++x) {
      interrupt.poll(8);
      const Vertex v = junctions_[x];
      for (const Edge e : incident_[v]) {
        if (taken_[e] == 0) follow(graph, v, e);
      }
    }
  }

  // Adds the strand that leaves `start` by the edge e.
  void follow(const Graph& graph, Vertex start, Edge e) {
    const Vertex tail = number(start);
    const auto begin = static_cast<Edge>(members_.size());
    Vertex v = start;
    while (true) {
      taken_[e] = 1;
      members_.push_back({e, graph.tail[e] == v});
      v = graph.across(e, v);
      if (v == start || is_junction(v)) break;
      places_[v].strand = num_strands();
      e = left_[v].beside(e);
    }
    strands_.push_back({tail, number(v), begin, static_cast<Edge>(members_.size())});
  }

  void add_single(const Graph& graph, Edge e, Edge whole) {
    const auto begin = static_cast<Edge>(members_.size());
    members_.push_back({e, true});
    strands_.push_back({number(graph.tail[e]), number(graph.head[e]), begin, begin + 1, whole});
  }

  void bring_back(const Graph& graph, Vertex v) {
    stalks_.clear();
    for (; places_[v].number == kNone && places_[v].stalk != kNone;
         v = graph.across(places_[v].stalk, v)) {
      stalks_.push_back(places_[v].stalk);
    }
    if (const Edge s = places_[v].strand; places_[v].number == kNone && s != kNone) {
      for (Edge at = strands_[s].begin; at < strands_[s].end; ++at) {
        add_single(graph, members_[at].edge, s);
      }
    }
    for (const Edge e : stalks_) add_single(graph, e, kNone);
  }

  Edge edges_ = 0;
  std::vector<Place> places_;
  std::vector<Vertex> junctions_;  // By number.
  std::vector<Strand> strands_;
  std::vector<Member> members_;
  std::vector<Vertex> peeled_;  // Each before the vertex that it hangs from.

  // Scratch.
  std::vector<Left> left_;
  std::vector<std::uint8_t> taken_;
  Buckets<Edge> incident_;
  std::vector<Edge> stalks_;
};

}  // namespace incflow
