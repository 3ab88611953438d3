// The part of a growing circuit that can carry current: what is left of the terminals' components
// once dangling trees are cut off. It has its own numbers for vertices and edges.
//
// A vertex is first floating (no path to a terminal), then hanging (in a tree off the backbone),
// then in the backbone. It never moves back, so an insertion takes amortised constant time. The
// backbone grows by ears: paths of new edges from an old vertex to an old vertex or to themselves.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/resistance/circuit.hpp"

namespace incflow::resistance {

// The backbone's edges [first, end), each directed from `from` towards `to`.
struct Ear {
  Edge first;
  Edge end;
  Vertex from;
  Vertex to;
  double resistance;
};

class Backbone {
 public:
  static constexpr std::int32_t kStretch = 4096;  // Arcs.

  // Takes in the circuit's edge `e`, the next in order, and calls on_ear for each ear it adds.
  // Requires that no component is left half hung.
  template <class OnEar>
  void insert(const Circuit& circuit, Edge e, OnEar on_ear) {
    const Vertex u = circuit.tails[e];
    const Vertex v = circuit.heads[e];
    if (sites_.size() < static_cast<std::size_t>(circuit.num_vertices)) {
      sites_.resize(circuit.num_vertices);
    }
    if (u == v || circuit.conductance(e) == 0) return;
    if (sites_[u].floats() && sites_[v].floats()) {
      wait(u, e);
      wait(v, e);
    } else if (sites_[u].floats() || sites_[v].floats()) {
      hang(sites_[u].floats() ? u : v, e);
      go_on_hanging(circuit, on_ear);
    } else {
      on_ear(close_ear(circuit, e));
    }
  }

  // A large component is hung in stretches, so that the caller can stop between them. Meanwhile
  // the backbone lacks only ears within that component, which carry no current.
  bool is_half_hung() const { return searched_ < hung_.size(); }

  // A stretch of a breadth-first search. An edge outside its tree closes an ear once both ends are
  // searched.
  template <class OnEar>
  void go_on_hanging(const Circuit& circuit, OnEar on_ear) {
    for (std::int32_t work = 0; is_half_hung() && work < kStretch; ++searched_) {
      const Vertex v = hung_[searched_];
      for (auto at = std::exchange(sites_[v].waiting, kNone); at != kNone; at = waiting_[at].next) {
        const Edge e = waiting_[at].edge;
        const Vertex w = circuit.other_end(e, v);
        if (sites_[w].floats()) {
          hang(w, e);
        } else if (sites_[w].waiting == kNone && e != sites_[v].parent) {
          on_ear(close_ear(circuit, e));
        }
        ++work;
      }
    }
  }

  // The terminals keep their numbers. Shorts have infinite conductance.
  Laplacian graph() const { return {num_vertices_, tails_, heads_, conductances_}; }

  // A value for each vertex of the circuit. Hanging trees share that of their root.
  std::vector<double> spread_over_vertices(const Circuit& circuit, std::span<const double> values,
                                           double floating) const {
    std::vector<double> spread(circuit.num_vertices, floating);
    for (const Vertex terminal : {kSource, kSink}) spread[terminal] = values[terminal];
    for (const Vertex v : hung_) {
      const Site& site = sites_[v];
      spread[v] = site.id != kNone ? values[site.id] : spread[circuit.other_end(site.parent, v)];
    }
    return spread;
  }

  // The backbone's number for a vertex of the circuit, or kNone.
  Vertex id(Vertex v) const { return sites_[v].id; }

  // The circuit's number for an edge of the backbone, and 1 or -1 as their directions agree.
  std::pair<Edge, int> origin(Edge e) const {
    return origins_[e] >= 0 ? std::pair(origins_[e], 1) : std::pair(-1 - origins_[e], -1);
  }

 private:
  struct Site {
    Vertex id = kNone;
    Edge parent = kNone;           // The edge by which it was hung.
    std::int32_t waiting = kNone;  // Heads the list of the edges it got while floating.

    bool floats() const { return id == kNone && parent == kNone; }
  };

  struct Waiting {
    Edge edge;
    std::int32_t next;
  };

  void wait(Vertex v, Edge e) {
    waiting_.push_back({e, sites_[v].waiting});
    sites_[v].waiting = static_cast<std::int32_t>(waiting_.size() - 1);
  }

  void hang(Vertex v, Edge by) {
    sites_[v].parent = by;
    hung_.push_back(v);
  }

  // Down the tree to the tail of `e`, across it, and up the tree from its head.
  Ear close_ear(const Circuit& circuit, Edge e) {
    Vertex v = circuit.tails[e];
    path_.assign(1, e);
    while (sites_[v].id == kNone) {
      path_.push_back(sites_[v].parent);
      v = circuit.other_end(sites_[v].parent, v);
    }
    Ear ear{static_cast<Edge>(tails_.size()), 0, sites_[v].id, 0, 0};
    for (bool open = true; open;) {
      const Edge step = path_.empty() ? sites_[v].parent : path_.back();
      if (!path_.empty()) path_.pop_back();
      const Vertex w = circuit.other_end(step, v);
      open = sites_[w].id == kNone;
      if (open) sites_[w].id = num_vertices_++;
      tails_.push_back(sites_[v].id);
      heads_.push_back(sites_[w].id);
      conductances_.push_back(circuit.conductance(step));
      origins_.push_back(circuit.tails[step] == v ? step : -1 - step);
      ear.resistance += 1 / conductances_.back();
      v = w;
    }
    ear.end = static_cast<Edge>(tails_.size());
    ear.to = sites_[v].id;
    return ear;
  }

  // By the circuit's numbers.
  std::vector<Site> sites_{{kSource}, {kSink}};
  std::vector<Waiting> waiting_;
  std::vector<Vertex> hung_;  // All that do not float but the terminals, parents first.
  std::size_t searched_ = 0;  // So many of those have no edges waiting.
  std::vector<Edge> path_;

  // By the backbone's numbers.
  Vertex num_vertices_ = 2;
  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<double> conductances_;
  std::vector<Edge> origins_;  // -1 - the number where the direction is reversed.
};

}  // namespace incflow::resistance
