// A ResidualGraph that knows which of its arcs belong to which edge of the log, and that can be
// laid out afresh from the log. Only open edges get arcs.
//
// Until an edge changes, replaying the insertions finds each edge's arcs, and no map is stored.
// Nodes are stored in NodeOrder, for locality; slot(node) gives the stored number.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/residual_graph.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::maxflow {

template <class W>
class StoredGraph : public ResidualGraph<W> {
 public:
  using Amount = typename W::Amount;
  using Sum = typename W::Sum;
  using Edges = ScaledEdges<Amount>;
  using Adjacency::degree;
  using Adjacency::num_arcs;
  using Adjacency::num_nodes;
  using Adjacency::slice;

  Vertex slot(Vertex node) const { return slots_[node]; }
  bool is_indexed() const { return is_indexed_; }

  // Where edge e's arc lies in the slice of its first end, or kNone. Requires index().
  std::int32_t offset(Edge e) const { return offsets_[e]; }

  void append_node() {
    slots_.push_back(num_nodes());
    this->add_node();
  }

  // Takes the log's next edge, as yet without arcs.
  void append_edge() {
    if (is_indexed_) offsets_.push_back(kNone);
  }

  // Gives an edge its arcs, between stored nodes and without flow. Returns their offset.
  std::int32_t open(Edge e, Vertex u, Vertex v, const Sum& capacity, const Sum& reverse) {
    const std::int32_t at = degree(u);
    if (is_indexed_) offsets_[e] = at;
    this->add_edge(u, v, capacity, reverse);
    return at;
  }

  // An edge keeps its arcs while it is closed, until the next layout.
  void count_closed(int edges) { closed_arcs_ += 2 * edges; }

  // Starts to keep the offsets. O(m) the first time.
  void index(const Edges& edges) {
    if (is_indexed_) return;
    offsets_ = {static_cast<std::size_t>(edges.count), kNone};
    for_each_flow(edges, [&](Edge e, ArcIndex arc, const Sum&) {
      offsets_[e] = arc - slice(slots_[edges.log.node(edges.log.u(e))]).begin;
    });
    is_indexed_ = true;
  }

  // Calls visit(edge, its arc from its first end, its flow) for the open edges.
  template <class Visit>
  void for_each_flow(const Edges& edges, Visit visit) const {
    FlatArray<ArcIndex> next(num_nodes(), 0);
    for (Vertex v = 0; v < num_nodes(); ++v) next[v] = slice(v).begin;
    edges.for_each([&](Edge e, const ScaledEdge<Amount>& edge) {
      const Vertex u = slots_[edge.u];
      const ArcIndex arc = is_indexed_ ? next[u] + offsets_[e] : next[u]++;
      if (!is_indexed_) ++next[slots_[edge.v]];
      visit(e, arc, edge.capacity - this->room(kSinkSide, arc));
    });
  }

  FlatArray<Amount> edge_flows(const Edges& edges) const {
    FlatArray<Amount> flows(edges.count, Amount{0});
    for_each_flow(edges,
                  [&](Edge e, ArcIndex, const Sum& flow) { flows[e] = static_cast<Amount>(flow); });
    return flows;
  }

  // Whether free slots, closed edges or that many stale notes are enough to pay for a layout.
  bool is_cluttered(std::size_t notes) const {
    if (this->pool_size() > num_arcs() + spare_slots(num_arcs())) return true;
    if (!is_indexed_) return false;
    const auto pass = num_arcs() + static_cast<std::int64_t>(offsets_.size()) + 4096;
    return 6 * closed_arcs_ > pass || std::cmp_greater(notes, 2 * pass);
  }

  // Stores these edges, with this flow, and no free slots.
  void lay_out(const Edges& edges, std::span<const Amount> flow) {
    refill(edges, flow, count_arcs(edges));
  }

  // Stores the edges held, with this flow, and with stored node v as rank[v]. Half of the free
  // slots go to the slices now, and half to those that will move.
  void lay_out(const Edges& edges, std::span<const Amount> flow, std::span<const Vertex> rank) {
    for (Vertex& v : slots_) v = rank[v];
    FlatArray<std::int32_t> room(num_nodes(), 0);
    for (Vertex v = 0; v < num_nodes(); ++v) room[rank[v]] = degree(v);
    if (closed_arcs_ > 0) room = count_arcs(edges);
    const std::int64_t arcs = num_arcs() - closed_arcs_;
    const std::int64_t share = std::min<std::int64_t>(6, 8 * spare_slots(arcs) / (arcs + 1));
    const int round = share == 6 ? 15 : 0;
    for (std::int32_t& size : room) size += static_cast<std::int32_t>((size * share + round) / 16);
    refill(edges, flow, room);
  }

 private:
  // Free slots save moving slices and rebuilding. A large graph gets what is left of 100 bytes an
  // edge, and so fewer when it has many nodes.
  std::int64_t spare_slots(std::int64_t arcs) const {
    const std::int64_t left = arcs - 7 * std::int64_t{num_nodes()} / 2;
    return std::max({left, arcs / 6, std::min(2 * arcs + 4096, (std::int64_t{1} << 23) - arcs)});
  }

  FlatArray<std::int32_t> count_arcs(const Edges& edges) const {
    FlatArray<std::int32_t> degrees(num_nodes(), 0);
    edges.for_each([&](Edge, const ScaledEdge<Amount>& edge) {
      ++degrees[slots_[edge.u]];
      ++degrees[slots_[edge.v]];
    });
    return degrees;
  }

  void refill(const Edges& edges, std::span<const Amount> flow,
              std::span<const std::int32_t> room) {
    this->reset(room);
    closed_arcs_ = 0;
    offsets_ = {is_indexed_ ? static_cast<std::size_t>(edges.count) : 0, kNone};
    edges.for_each([&](Edge e, const ScaledEdge<Amount>& edge) {
      const Vertex u = slots_[edge.u];
      const Sum carried = flow[e];
      if (is_indexed_) offsets_[e] = degree(u);
      this->refill_edge(u, slots_[edge.v], edge.capacity - carried, edge.reverse + carried);
    });
  }

  FlatArray<Vertex> slots_;
  FlatArray<std::int32_t> offsets_;  // By edge, if is_indexed_.
  std::int64_t closed_arcs_ = 0;
  bool is_indexed_ = false;
};

}  // namespace incflow::maxflow
