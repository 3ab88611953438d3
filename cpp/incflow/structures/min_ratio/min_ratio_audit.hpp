// Checks the invariants of a MinRatioCycle from scratch, in O(s m log m) time.
#pragma once

#include <cmath>
#include <limits>
#include <span>
#include <vector>

#include "incflow/graph/union_find.hpp"
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"

namespace incflow {
namespace detail {

template <class Index, class Scalar>
class ChainAudit {
  using Chain = TreeChain<Index, Scalar>;
  using Edge = typename Chain::Edge;
  static constexpr Scalar kSlack = ChainGraph<Index, Scalar>::kSlack;

 public:
  // The chain must be up to date.
  ChainAudit(const Chain& chain, Index vertices, std::span<const Edge> edges)
      : chain_(chain), vertices_(vertices), edges_(edges), places_(edges.size()) {
    chain_.revise(edges);
  }

  const char* run() {
    if (!chain_.tree().invariants_hold(chain_.interrupt())) return "the link-cut forest is damaged";
    if (!tree_spans()) return "the tree is not a spanning forest of the present graph";
    if (!lengths_are_followed()) return "the top level has missed the growth of an edge";
    const int depth = chain_.hierarchy().depth();
    for (int i = 0; i <= depth; ++i) {
      if (i < depth && !core_is_right(i)) return "a core graph is not its level, contracted";
      if (i < depth && !next_is_subgraph(i)) return "a level is not the spanner above it";
      if (!candidates_are_ranked(i)) return "a candidate is missing, or its key is too low";
      if (i < depth && !lifts_are_short(i)) return "a lifted cycle is longer than its core cycle";
    }
    for (const int places : places_) {
      if (places != 1) return "an edge is not either in the tree or a candidate at one level";
    }
    return nullptr;
  }

 private:
  static Scalar tolerance() { return std::sqrt(std::numeric_limits<Scalar>::epsilon()); }

  bool tree_spans() {
    UnionFind<Index> sets(vertices_);
    for (Index e = 0; e < std::ssize(edges_); ++e) {
      if (!chain_.holds(e)) continue;
      chain_.interrupt().poll();
      const auto link = chain_.tree().state(e).link;
      const Edge& edge = edges_[e];
      if (link.tail != edge.tail || link.head != edge.head || link.length != edge.length ||
          link.gradient != edge.gradient || !sets.unite(edge.tail, edge.head)) {
        return false;
      }
      ++places_[e];
    }
    return chain_.tree().num_vertices() == vertices_ &&
           std::ranges::all_of(edges_, [&](const Edge& e) { return sets.same(e.tail, e.head); });
  }

  bool lengths_are_followed() const {
    const auto& graph = chain_.hierarchy().graph(0);
    if (graph.edges() != std::ssize(edges_)) return false;
    for (Index e = 0; e < graph.edges(); ++e) {
      if (graph.length[e] > edges_[e].length || graph.is_outgrown(e, edges_[e].length))
        return false;
    }
    return true;
  }

  bool core_is_right(int i) {
    const auto& graph = chain_.hierarchy().graph(i);
    const auto& level = chain_.hierarchy().level(i);
    const auto& spanner = level.spanner();
    UnionFind<Index> sets(graph.vertices);
    Index components = graph.vertices;
    for (Index e = 0; e < graph.edges(); ++e) {
      const Index tail = level.forest().component(graph.tail[e]);
      const Index head = level.forest().component(graph.head[e]);
      if (level.in_forest(e) == spanner.has_edge(e)) return false;
      if (level.in_forest(e)) {
        if (tail != head || !chain_.holds(graph.origin[e])) return false;
        components -= sets.unite(graph.tail[e], graph.head[e]) ? 1 : 0;
      } else if (spanner.link(e).tail != tail || spanner.link(e).head != head) {
        return false;
      }
    }
    return components == spanner.num_vertices() && spanner.invariants_hold(chain_.interrupt());
  }

  bool next_is_subgraph(int i) const {
    const auto& graph = chain_.hierarchy().graph(i);
    const auto& next = chain_.hierarchy().graph(i + 1);
    const auto& level = chain_.hierarchy().level(i);
    const bool follows_splits = i + 1 < chain_.hierarchy().depth();
    for (Index e = 0; e < graph.edges(); ++e) {
      if (!level.spanner().contains(e)) continue;
      const auto link = level.spanner().link(e);
      const Index x = level.below(e);
      if (x < 0 || x >= next.edges() || next.origin[x] != graph.origin[e]) return false;
      if (next.length[x] > link.length || next.is_outgrown(x, link.length)) return false;
      if (follows_splits && (next.tail[x] != link.tail || next.head[x] != link.head)) return false;
    }
    return next.vertices == level.spanner().num_vertices() &&
           next.edges() == level.spanner().subgraph_size();
  }

  bool candidates_are_ranked(int i) {
    const auto& graph = chain_.hierarchy().graph(i);
    const auto& heap = chain_.heap(i);
    Scalar steepest = 0;
    for (const Edge& edge : edges_) steepest = std::max(steepest, std::abs(edge.gradient));
    for (Index e = 0; e < graph.edges(); ++e) {
      if (heap.contains(e) != chain_.is_candidate(i, e)) return false;
      if (!heap.contains(e)) continue;
      ++places_[graph.origin[e]];
      const Scalar ratio = measure(i, e);
      if (heap.key(e) < ratio - tolerance() * (ratio + steepest / cycle_.length)) return false;
    }
    return heap.invariants_hold();
  }

  // Each level may be behind by kSlack in its forest, and again in its spanner.
  bool lifts_are_short(int i) {
    const auto& spanner = chain_.hierarchy().level(i).spanner();
    const auto lag = static_cast<Scalar>(std::pow(kSlack, 2 * (i + 1)));
    for (Index e = 0; e < chain_.hierarchy().graph(i).edges(); ++e) {
      if (!chain_.is_candidate(i, e)) continue;
      Scalar core_length = spanner.link(e).length;
      for (const auto step : spanner.path(e)) core_length += spanner.link(step.edge).length;
      measure(i, e);
      if (cycle_.length > lag * core_length * (1 + tolerance())) return false;
    }
    return true;
  }

  Scalar measure(int i, Index e) {
    chain_.interrupt().poll();
    chain_.list_steps(i, e, cycle_);
    return chain_.measure(edges_, chain_.tree(), cycle_);
  }

  Chain chain_;
  Index vertices_;
  std::span<const Edge> edges_;
  std::vector<int> places_;  // By edge: how often it was met in the tree or as a candidate.
  typename Chain::Cycle cycle_;
};

}  // namespace detail

// Brings a copy up to date, and describes its first broken invariant; or returns null.
template <class Index, class Scalar>
const char* broken_invariant(MinRatioCycle<Index, Scalar> copy) {
  for (int c = 0; c < copy.num_chains(); ++c) {
    detail::ChainAudit<Index, Scalar> audit(copy.chain(c), copy.num_vertices(), copy.edges());
    if (const char* fault = audit.run()) return fault;
  }
  return nullptr;
}

}  // namespace incflow
