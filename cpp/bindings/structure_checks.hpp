// The checks that the bindings of the dynamic structures share. `owner` names the structure.
//
// These bindings are called through incflow/structures/_guard.py. It lets in one call at a time,
// and none after an update has run out of memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "bindings/common.hpp"
#include "incflow/graph/ids.hpp"

namespace incflow::bindings {

using Integer = std::int64_t;
using Ends = std::vector<std::pair<Integer, int>>;  // Side -1 means each end that is at the vertex.

inline std::string edge_name(Integer e) { return "edge " + std::to_string(e); }

inline void require_room(const std::string& owner, Integer count, const char* what) {
  if (count >= 0 && count <= kMaxEdges) return;
  throw py::value_error("a " + owner + " cannot have " + std::to_string(count) + " " + what +
                        ": it holds 0 to " + std::to_string(kMaxEdges));
}

inline Vertex vertex_below(const char* owner, Integer count, Integer v) {
  if (v >= 0 && v < count) return static_cast<Vertex>(v);
  throw py::value_error("vertex " + std::to_string(v) + " does not exist: the " + owner + " has " +
                        std::to_string(count));
}

// The ends of a structure's first edges, given as two columns of one length.
struct CheckedEnds {
  Vertex vertices;
  std::vector<Vertex> tail;
  std::vector<Vertex> head;

  CheckedEnds(const char* owner, Integer count, const Array<Integer>& u, const Array<Integer>& v)
      : vertices(static_cast<Vertex>(count)) {
    require_room(owner, count, "vertices");
    require_room(owner, u.size(), "edges");
    for (py::ssize_t e = 0; e < u.size(); ++e) {
      tail.push_back(vertex_below(owner, count, u.data()[e]));
      head.push_back(vertex_below(owner, count, v.data()[e]));
    }
  }
};

// One of the `added` edges so far, for which is_alive(e) holds.
template <class IsAlive>
Edge live_edge(Integer added, Integer e, IsAlive is_alive) {
  const bool known = e >= 0 && e < added;
  if (known && is_alive(static_cast<Edge>(e))) return static_cast<Edge>(e);
  throw py::value_error(edge_name(e) + (known ? " was removed" : " does not exist"));
}

// Those of the first `added` edges that are `wanted`, in increasing order.
template <class Wanted>
std::vector<Edge> edges_where(Edge added, Wanted wanted) {
  std::vector<Edge> edges;
  for (Edge e = 0; e < added; ++e) {
    if (wanted(e)) edges.push_back(e);
  }
  return edges;
}

inline void require_no_fall(Integer e, double old_length, double length) {
  if (length >= old_length) return;
  throw py::value_error(py::str("the length of edge {} cannot fall from {} to {}")
                            .format(e, old_length, length)
                            .cast<std::string>());
}

// The listed ends at v, as 2e for a tail and 2e + 1 for a head. They are sorted, so that no outcome
// depends on the order of the list. ends_of(e) checks e, and returns its tail and head.
template <class EndsOf>
std::vector<Edge> ends_at(Vertex v, const Ends& ends, EndsOf ends_of) {
  std::vector<Edge> moved;
  for (const auto& [e, side] : ends) {
    const auto [tail, head] = ends_of(e);
    const std::size_t before = moved.size();
    if (side != 1 && tail == v) moved.push_back(static_cast<Edge>(2 * e));
    if (side != 0 && head == v) moved.push_back(static_cast<Edge>(2 * e + 1));
    if (moved.size() > before) continue;
    throw py::value_error((side < 0 ? "" : "end " + std::to_string(side) + " of ") + edge_name(e) +
                          " is not at vertex " + std::to_string(v));
  }
  std::ranges::sort(moved);
  const auto twice = std::ranges::adjacent_find(moved);
  if (twice == moved.end()) return moved;
  throw py::value_error("an end of " + edge_name(*twice / 2) + " is moved twice");
}

}  // namespace incflow::bindings
