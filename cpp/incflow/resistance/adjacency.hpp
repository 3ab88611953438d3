// The arcs at each vertex, contiguous, in amortised constant time per arc that comes or goes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow::resistance {

class Adjacency {
 public:
  struct Arc {
    Vertex to;
    Edge edge;
    double conductance;
  };

  // Catches up with the edges of `graph` that are numbered below `end`.
  void extend(const Laplacian& graph, Edge end) {
    grow(graph.num_vertices);
    for (; linked_ < end; ++linked_) {
      const double conductance = graph.conductances[linked_];
      append(graph.tails[linked_], {graph.heads[linked_], linked_, conductance});
      append(graph.heads[linked_], {graph.tails[linked_], linked_, conductance});
    }
  }

  void grow(Vertex num_vertices) { lists_.resize(num_vertices); }

  std::span<const Arc> operator[](Vertex v) const {
    return {arcs_.data() + lists_[v].begin, lists_[v].size};
  }

  // Hints that the arcs at `v` will be read: at some time, and next.
  void prefetch(Vertex v) const { incflow::prefetch(&lists_[v]); }
  void prefetch_arcs(Vertex v) const { incflow::prefetch(arcs_.data() + lists_[v].begin); }

  // Gives a vertex without arcs `count` blank ones, whose edge is kNone, to be filled in by at().
  void allot(Vertex v, std::uint32_t count) {
    lists_[v] = {arcs_.size(), count, count};
    arcs_.resize(arcs_.size() + count, {kNone, kNone, 0});
  }

  Arc& at(Vertex v, std::uint32_t slot) { return arcs_[lists_[v].begin + slot]; }

  // Returns the arc's slot: its index among those at `v`.
  std::uint32_t append(Vertex v, Arc arc) {
    List& list = lists_[v];
    if (list.size == list.room) {
      const std::uint32_t room = std::max(4U, 2 * list.room);
      const std::size_t begin = arcs_.size();
      arcs_.resize(begin + room);
      std::copy_n(arcs_.data() + list.begin, list.size, arcs_.data() + begin);
      list = {begin, list.size, room};
    }
    at(v, list.size) = arc;
    return list.size++;
  }

  // The last arc at `v` takes over the slot, and is returned.
  Arc remove(Vertex v, std::uint32_t slot) { return at(v, slot) = at(v, --lists_[v].size); }

 private:
  struct List {
    std::size_t begin = 0;
    std::uint32_t size = 0;
    std::uint32_t room = 0;
  };

  FlatArray<List> lists_;
  FlatArray<Arc> arcs_;
  Edge linked_ = 0;
};

}  // namespace incflow::resistance
