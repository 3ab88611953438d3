// Both witnesses of a changing maximum-flow problem: a cut, and a flow that need not conserve.
//
// A node's excess is its inflow minus its outflow. Nothing flows into the source or out of the
// sink. Then, whatever the sides are,
//
//   lower = inflow of the sink - sum of the negative excesses  <=  optimum  <=  upper = the cut,
//
// and a true flow of value `lower` lies within the pseudoflow (see plain_flow.hpp). The gap
// upper - lower is the *slack*, which is the room from the source's side to the sink's, plus the
// *stray* imbalance: positive excess on the sink side and negative excess on the source side.
// Imbalance of the other sign is *spare*: it costs nothing, and absorbs stray imbalance as a
// terminal does. A capacity can fall in O(1), since the flow that no longer fits becomes imbalance.
//
// Nodes go by their stored numbers (see stored_graph.hpp), except as the ends of a ScaledEdge.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/edge_log.hpp"
#include "incflow/maxflow/first_cut.hpp"
#include "incflow/maxflow/levels.hpp"
#include "incflow/maxflow/node_order.hpp"
#include "incflow/maxflow/stored_graph.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/prefetch.hpp"

namespace incflow::maxflow {

template <class W>
class Pseudoflow {
 public:
  using Amount = typename W::Amount;
  using Sum = typename W::Sum;
  using Edges = ScaledEdges<Amount>;

  // From a true flow without cycles, by edge, and a cut, by node.
  Pseudoflow(const Edges& edges, std::span<const Amount> flow, std::span<const Side> sides) {
    grow_at_once(std::max<Vertex>(2, static_cast<Vertex>(sides.size())));
    levels_[kSource] = kSourceSide;
    levels_[kSink] = kSinkSide;
    graph_.lay_out(edges, flow);
    for (const Vertex terminal : {kSink, kSource}) {
      queue_.push_back(terminal);
      place_from_queue(edges.interrupt);
    }
    for (Vertex v = 2; v < graph_.num_nodes(); ++v) levels_[v] = sides[v] * std::abs(levels_[v]);
    edges.for_each([&](Edge e, const ScaledEdge<Amount>& edge) {
      if (edge.u == kSink || edge.v == kSink) lower_ += edge.v == kSink ? flow[e] : -flow[e];
    });
    survey_cut(edges.interrupt);
  }

  const StoredGraph<W>& graph() const { return graph_; }
  const FlatArray<Level>& levels() const { return levels_; }
  const Sum& lower() const { return lower_; }  // It may be negative.
  const Sum& upper() const { return upper_; }
  const Sum& excess(Vertex v) const { return excess_[v]; }  // 0 at the terminals.
  Vertex slot(Vertex node) const { return graph_.slot(node); }
  std::int64_t volume(Side side) const { return volume_[side > 0 ? 1 : 0]; }

  // Negative where the imbalance is spare.
  Sum stray(Vertex v) const { return toward(side_of(levels_[v]), excess_[v]); }
  bool absorbs(Side side, Vertex v) const {
    return is_terminal(v) || toward(side, excess_[v]) < Sum{0};
  }

  // Whether an interrupt has come while the graph was being laid out. Nothing can mend that.
  bool is_torn() const { return is_torn_; }

  // Takes the log's next edge, which has the number e.
  void insert(Edge e, const ScaledEdge<Amount>& edge) {
    graph_.append_edge();
    open(e, edge);
  }

  // Adds the edges numbered `first` and above in one pass over the whole graph.
  void insert_many(const Edges& edges, Edge first) {
    const auto flow = graph_.edge_flows({edges.log, edges.scale, first, edges.interrupt});
    is_torn_ = true;
    grow_at_once(edges.log.num_vertices());
    if (first == 0) graph_.take_order(edges);
    graph_.lay_out(edges, flow);
    // The side with the wider terminal takes the new nodes, which makes the cut small.
    const Side wider = room_at(kSink) >= room_at(kSource) ? kSinkSide : kSourceSide;
    if (first == 0) {
      place_first(wider, edges.interrupt);
    } else {
      place_beside(wider, edges.interrupt);
      place_beside(-wider, edges.interrupt);
      survey_cut(edges.interrupt);
    }
    is_torn_ = false;
  }

  // Must come before change(). O(m) the first time.
  void index(const Edges& edges) { graph_.index(edges); }

  // Gives edge e new capacities. O(1) amortised.
  void change(Edge e, const ScaledEdge<Amount>& before, const ScaledEdge<Amount>& after) {
    const std::int32_t offset = graph_.offset(e);
    if (offset == kNone) return open(e, after);
    const Vertex u = slot(after.u);
    const Vertex v = slot(after.v);
    const ArcIndex arc = graph_.slice(u).begin + offset;
    const Sum flow = before.capacity - graph_.room(kSinkSide, arc);
    const Sum kept = std::clamp<Sum>(flow, -after.reverse, after.capacity);
    graph_.set_rooms(u, arc, after.capacity - kept, after.reverse + kept);
    graph_.count_closed((before.is_open() ? 1 : 0) - (after.is_open() ? 1 : 0));
    if (kept != flow) {
      add_excess(u, flow - kept);
      add_excess(v, kept - flow);
    }
    if ((levels_[u] ^ levels_[v]) >= 0) return;
    upper_ += levels_[u] < 0 ? after.capacity - before.capacity : after.reverse - before.reverse;
    if (graph_.room(-side_of(levels_[u]), arc) > Sum{0}) slack_.push_back({u, offset});
  }

  // Whether rearrange() is due.
  bool is_cluttered() const { return graph_.is_cluttered(slack_.size() + strays_.size()); }

  // Stores the graph afresh, in NodeOrder and without holes or closed edges.
  void rearrange(const Edges& edges) {
    slack_.shrink_to_fit();
    strays_.shrink_to_fit();
    FlatArray<Vertex> rank = NodeOrder::ranks(graph_, edges.interrupt);
    is_torn_ = true;
    permute(excess_, rank);  // The larger first, while the heap has no hole from the other.
    permute(levels_, rank);
    for (Vertex& v : strays_) v = rank[v];
    for (Slack& slack : slack_) slack.tail = rank[slack.tail];
    graph_.rearrange(edges, std::move(rank));
    if (graph_.is_indexed()) survey_cut(edges.interrupt);
    is_torn_ = false;
  }

  // Moves spare imbalance along an arc within one side. The bounds hold again once every node that
  // gave more than it had has drawn that much, and so on up to the terminal.
  void shift_spare(Vertex tail, ArcIndex arc, const Sum& amount) {
    const Sum flow = toward(-side_of(levels_[tail]), amount);
    graph_.add_flow(tail, arc, flow);
    excess_[graph_.head(arc)] += flow;
    if (!is_terminal(tail)) excess_[tail] -= flow;
  }

  // Moves stray imbalance from `start` along a path within its side.
  void pass_along(Vertex start, std::span<const ArcIndex> path, const Sum& amount) {
    const Sum flow = toward(side_of(levels_[start]), amount);
    Vertex v = start;
    for (const ArcIndex arc : path) graph_.add_flow(std::exchange(v, graph_.head(arc)), arc, flow);
    add_excess(start, -flow);
    add_excess(v, flow);
  }

  // Turns the slack into stray imbalance at both ends of each arc. Returns the arcs scanned.
  std::int64_t saturate_cut() {
    for (const auto [tail, offset] : slack_) {
      const ArcIndex arc = graph_.slice(tail).begin + offset;
      const Side side = side_of(levels_[graph_.head(arc)]);
      if (side * levels_[tail] < 0) send(tail, arc, toward(side, graph_.room(side, arc)));
    }
    const auto scanned = static_cast<std::int64_t>(slack_.size());
    slack_.clear();
    return scanned;
  }

  // Moves a node to the other side, whatever that does to the cut.
  void flip(Vertex v) {
    const Side side = side_of(levels_[v]);
    const Slice slice = graph_.slice(v);
    upper_ -= toward(side, excess_[v]);
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      if (side * levels_[graph_.head(arc)] < 0) {
        upper_ -= graph_.room(-side, arc);
      } else if ((graph_.link(arc) & way_on(side)) != 0) {
        upper_ += graph_.room(side, arc);
        slack_.push_back({v, arc - slice.begin});
      }
    }
    const Level height = height_above_neighbours(graph_, levels_, -side, v);
    change_side(v, height == kUnknown || toward(side, excess_[v]) > Sum{0} ? 1 : height);
    if (excess_[v] != Sum{0}) strays_.push_back(v);
  }

 private:
  template <class>
  friend class PushRelabel;
  template <class>
  friend class TreeSolver;

  // An arc that may cross the cut unsaturated.
  struct Slack {
    Vertex tail;
    std::int32_t offset;  // In the tail's slice.
  };

  std::int64_t& volume_of(Vertex v) { return volume_[levels_[v] > 0 ? 1 : 0]; }

  void change_side(Vertex v, Level height) {
    volume_of(v) -= graph_.degree(v);
    levels_[v] = -side_of(levels_[v]) * height;
    volume_of(v) += graph_.degree(v);
  }

  // Gives edge e its arcs, without flow, if it is open. A component that it connects to a terminal
  // joins that side at no cost to the cut.
  void open(Edge e, const ScaledEdge<Amount>& edge) {
    if (!edge.is_open()) return;
    grow(std::max(edge.u, edge.v) + 1);
    const Vertex u = slot(edge.u);
    const Vertex v = slot(edge.v);
    if (levels_[u] == kUnplaced) {
      if (levels_[v] != kUnplaced) place(u, levels_[v]);
    } else if (levels_[v] == kUnplaced) {
      place(v, levels_[u]);
    }
    const std::int32_t offset = graph_.open(e, u, v, edge.capacity, edge.reverse);
    if (levels_[u] == kUnplaced) return;
    ++volume_of(u);
    ++volume_of(v);
    if ((levels_[u] ^ levels_[v]) >= 0) return;
    const Sum across = levels_[u] < 0 ? edge.capacity : edge.reverse;
    upper_ += across;
    if (across > Sum{0}) slack_.push_back({u, offset});
  }

  void send(Vertex tail, ArcIndex arc, const Sum& flow) {
    graph_.add_flow(tail, arc, flow);
    add_excess(graph_.head(arc), flow);
    add_excess(tail, -flow);
  }

  void add_excess(Vertex v, const Sum& amount) {
    if (v == kSink) lower_ += amount;
    if (is_terminal(v)) return;
    const Sum before = std::exchange(excess_[v], excess_[v] + amount);
    lower_ += std::min(excess_[v], Sum{0}) - std::min(before, Sum{0});
    const Side side = side_of(levels_[v]);
    if (toward(side, excess_[v]) > Sum{0} && toward(side, before) <= Sum{0}) strays_.push_back(v);
  }

  void grow(Vertex nodes) {
    for (Vertex v = graph_.num_nodes(); v < nodes; ++v) {
      graph_.append_node();
      levels_.push_back(kUnplaced);
      excess_.push_back(Sum{0});
    }
  }

  void grow_at_once(Vertex nodes) {
    if (nodes <= graph_.num_nodes()) return;
    graph_.append_nodes(nodes);
    levels_.resize(nodes, kUnplaced);
    excess_.resize(nodes, Sum{0});
  }

  Sum room_at(Vertex terminal) const {
    Sum total{0};
    const Slice slice = graph_.slice(terminal);
    for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
      total += graph_.room(-side_of(levels_[terminal]), arc);
    }
    return total;
  }

  // Places v's component beside a node of the given level.
  void place(Vertex v, Level beside) {
    levels_[v] = beside + side_of(beside);
    if (graph_.degree(v) == 0) return;
    queue_.push_back(v);
    Interrupt never;
    place_from_queue(never);
  }

  // Places the nodes of a new graph. No search is needed, since its first solve takes no heights.
  void place_first(Side side, Interrupt& interrupt) {
    if constexpr (sizeof(Sum) == sizeof(std::int64_t)) {  // Longer sums are solved in rounds.
      if (FirstCut<W>::pays(graph_)) {
        const FirstCut<W> cut(graph_, excess_, levels_, interrupt);
        lower_ = cut.lower();
        survey_cut(interrupt);
        if (upper_ - lower_ <= cut.one_sided_gap()) return;
        side = cut.better_side();
      }
    }
    for (Vertex v = 2; v < graph_.num_nodes(); ++v) {
      if (graph_.degree(v) > 0) levels_[v] = 2 * side;
    }
    survey_cut(interrupt);
  }

  void place_beside(Side side, Interrupt& interrupt) {
    queue_.reserve(graph_.num_nodes());
    for (Vertex v = 0; v < graph_.num_nodes(); ++v) {
      if (side * levels_[v] > 0) queue_.push_back(v);
    }
    place_from_queue(interrupt);
  }

  void place_from_queue(Interrupt& interrupt) {
    for (std::size_t i = 0; i < queue_.size(); ++i) {
      const Vertex v = queue_[i];
      interrupt.poll();
      if (i + 16 < queue_.size()) {
        graph_.prefetch_slice(queue_[i + 16]);
        prefetch(graph_.links(queue_[i + 8]).data());
      }
      volume_of(v) += graph_.degree(v);
      for (const Link link : graph_.links(v)) {
        if (levels_[head_of(link)] != kUnplaced) continue;
        levels_[head_of(link)] = levels_[v] + side_of(levels_[v]);
        queue_.push_back(head_of(link));
      }
    }
    queue_.clear();
    if (queue_.capacity() > 1 << 16) queue_ = {};
  }

  // Works out upper_, slack_, strays_ and volume_ from the sides.
  void survey_cut(Interrupt& interrupt) {
    upper_ = lower_;
    slack_.clear();
    strays_.clear();
    volume_ = {};
    for (Vertex v = 0; v < graph_.num_nodes(); ++v) {
      if (levels_[v] != kUnplaced) volume_of(v) += graph_.degree(v);
      if (stray(v) <= Sum{0}) continue;
      upper_ += stray(v);
      strays_.push_back(v);
    }
    const Side smaller = volume(kSinkSide) < volume(kSourceSide) ? kSinkSide : kSourceSide;
    for (Vertex v = 0; v < graph_.num_nodes(); ++v) {
      if (smaller * levels_[v] <= 0) continue;
      interrupt.poll();
      const Slice slice = graph_.slice(v);
      for (ArcIndex arc = slice.begin; arc < slice.end; ++arc) {
        if (smaller * levels_[graph_.head(arc)] > 0) continue;
        if ((graph_.link(arc) & way_on(-smaller)) == 0) continue;
        upper_ += graph_.room(-smaller, arc);
        slack_.push_back({v, arc - slice.begin});
      }
    }
  }

  template <class T>
  static void permute(FlatArray<T>& values, const FlatArray<Vertex>& rank) {
    FlatArray<T> moved;
    moved.resize_for_overwrite(values.size());
    for (std::size_t v = 0; v < values.size(); ++v) moved[rank[v]] = values[v];
    values.swap(moved);
  }

  StoredGraph<W> graph_;
  FlatArray<Level> levels_;
  FlatArray<Sum> excess_;
  Sum lower_{0};
  Sum upper_{0};
  std::array<std::int64_t, 2> volume_{};  // The arcs that leave the nodes of each side.
  std::vector<Slack> slack_;              // Covers all slack.
  std::vector<Vertex> strays_;            // Outside a solve, covers every stray imbalance.
  FlatArray<Vertex> queue_;               // Empty between calls.
  bool is_torn_ = false;
};

}  // namespace incflow::maxflow
