// Extracts a flow that conserves, and has no cycles, from a Pseudoflow. It only ever lowers flows.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/maxflow/counts.hpp"
#include "incflow/maxflow/pseudoflow.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::maxflow {

// A flow on a graph's arcs, each towards its head.
template <class W>
class ArcFlows {
 public:
  using Amount = typename W::Amount;
  using Sum = typename W::Sum;

  explicit ArcFlows(const ResidualGraph<W>& graph)
      : graph_(graph), flows_(graph.pool_size(), Amount{0}) {}

  const ResidualGraph<W>& graph() const { return graph_; }
  Sum operator[](ArcIndex arc) const { return flows_[arc]; }

  void add(ArcIndex arc, const Sum& amount) {
    flows_[arc] = static_cast<Amount>(flows_[arc] + amount);
    flows_[graph_.mate(arc)] = -flows_[arc];
  }

  bool carries(ArcIndex arc) const { return flows_[arc] > Amount{0}; }
  bool is_less(ArcIndex a, ArcIndex b) const { return flows_[a] < flows_[b]; }
  void lower(ArcIndex arc, ArcIndex by) { add(arc, -(*this)[by]); }

 private:
  const ResidualGraph<W>& graph_;
  FlatArray<Amount> flows_;
};

// Cancels every cycle of the flow. Returns the nodes, each after all that it sends flow to.
template <class Flows>
std::vector<Vertex> cancel_cycles(Flows& flows, Interrupt& interrupt) {
  const auto& graph = flows.graph();
  enum Mark : std::uint8_t { kNew, kOnPath, kDone };
  std::vector<Mark> marks(graph.num_nodes(), kNew);
  std::vector<ArcIndex> next(graph.num_nodes());
  for (Vertex v = 0; v < graph.num_nodes(); ++v) next[v] = graph.slice(v).begin;
  std::vector<Vertex> order;
  std::vector<Vertex> path;

  // The arcs next[v] close a cycle through `start`. Backs up to the first one that runs dry.
  const auto cancel = [&](Vertex start) {
    std::size_t first = path.size() - 1;
    while (path[first] != start) --first;
    std::size_t least = first;
    for (std::size_t i = first; i < path.size(); ++i) {
      if (flows.is_less(next[path[i]], next[path[least]])) least = i;
    }
    const ArcIndex dry = next[path[least]];
    for (std::size_t i = first; i < path.size(); ++i) {
      if (i != least) flows.lower(next[path[i]], dry);
    }
    flows.lower(dry, dry);
    interrupt.poll(static_cast<std::int64_t>(path.size() - first));
    for (; path.size() > least + 1; path.pop_back()) marks[path.back()] = kNew;
  };

  for (Vertex root = 0; root < graph.num_nodes(); ++root) {
    if (marks[root] == kNew) path.push_back(root);
    while (!path.empty()) {
      const Vertex v = path.back();
      marks[v] = kOnPath;
      interrupt.poll();
      if (next[v] == graph.slice(v).end) {
        marks[v] = kDone;
        order.push_back(v);
        path.pop_back();
      } else if (!flows.carries(next[v]) || marks[graph.head(next[v])] == kDone) {
        ++next[v];
      } else if (const Vertex w = graph.head(next[v]); marks[w] == kNew) {
        path.push_back(w);
      } else {
        cancel(w);
      }
    }
  }
  return order;
}

// Sends each excess of the given sign back the way it came, visiting `nodes` in turn.
template <class W>
void return_excess(ArcFlows<W>& flows, std::vector<typename W::Sum>& excess, Side sign,
                   const std::vector<Vertex>& nodes, Interrupt& interrupt) {
  using Sum = typename W::Sum;
  const Adjacency& graph = flows.graph();
  for (const Vertex v : nodes) {
    interrupt.poll();
    const Slice slice = graph.slice(v);
    for (ArcIndex arc = slice.begin; arc < slice.end && toward(sign, excess[v]) > Sum{0}; ++arc) {
      const Sum amount = std::min(toward(sign, excess[v]), toward(-sign, flows[arc]));
      if (amount <= Sum{0}) continue;
      flows.add(arc, toward(sign, amount));
      excess[v] -= toward(sign, amount);
      if (!is_terminal(graph.head(arc))) excess[graph.head(arc)] += toward(sign, amount);
    }
  }
}

// A flow of exactly the given value, which is 0 or at most net.lower(), by edge.
template <class W>
Counts plain_flow(const Pseudoflow<W>& net, const typename Pseudoflow<W>::Edges& edges,
                  const typename W::Sum& value) {
  using Sum = typename W::Sum;
  const ResidualGraph<W>& graph = net.graph();
  ArcFlows<W> flows(graph);
  std::vector<ArcIndex> arcs(edges.count, kNone);
  if (value > Sum{0}) {
    net.graph().for_each_flow(edges, [&](Edge e, ArcIndex arc, const Sum& flow) {
      if (flow == Sum{0}) return;
      arcs[e] = arc;
      flows.add(arc, flow);
    });
    std::vector<Sum> excess(graph.num_nodes());
    for (Vertex v = 0; v < graph.num_nodes(); ++v) excess[v] = net.excess(v);
    const std::vector<Vertex> order = cancel_cycles(flows, edges.interrupt);
    return_excess(flows, excess, -1, std::vector(order.rbegin(), order.rend()), edges.interrupt);
    const Slice last = graph.slice(kSink);
    excess[kSink] = -value;
    for (ArcIndex arc = last.begin; arc < last.end; ++arc) excess[kSink] -= flows[arc];
    return_excess(flows, excess, 1, order, edges.interrupt);
  }
  Counts result(edges.scale.unit, bit_length(value));
  result.reserve(edges.count);
  for (const ArcIndex arc : arcs) {
    edges.interrupt.poll();
    result.push_back(arc == kNone ? Sum{0} : flows[arc]);
  }
  return result;
}

}  // namespace incflow::maxflow
