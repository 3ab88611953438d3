// One level of a tree chain: a low-stretch forest F of the level's graph, the core graph that is
// left when the components of F are contracted, and a spanner H of the core. H is the graph of the
// next level. Each core edge outside H closes a cycle with its path in H: a candidate.
//
// A core edge is as long as the edge plus a bound on its route in F, so lifting a core cycle never
// makes it longer. F only loses edges and H only gains them. An edge cut from F joins H as the
// bridge between the halves of the core vertex that it splits.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/structures/low_stretch/low_stretch_forest.hpp"
#include "incflow/structures/min_ratio/chain_graph.hpp"
#include "incflow/structures/spanner/dynamic_spanner.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class ChainLevel {
  using Forest = LowStretchForest<Index, Scalar>;
  using Spanner = DynamicSpanner<Index, Scalar>;
  using Graph = ChainGraph<Index, Scalar>;
  using Batch = ChainBatch<Index, Scalar>;
  using Update = typename Batch::Update;
  using Kind = typename Batch::Kind;

 public:
  // What an update writes to.
  struct Output {
    Batch& next;                  // The updates of H.
    std::vector<Index>& changed;  // Edges that became candidates, ceased to be, or got new paths.
    Stats& stats;
  };

  const Forest& forest() const { return forest_; }
  const Spanner& spanner() const { return spanner_; }
  bool in_forest(Index e) const { return e < forest_.num_edges() && forest_.in_forest(e); }
  bool is_candidate(Index e) const { return !in_forest(e) && below_[e] == kNone; }

  // The number of an edge of H at the next level.
  Index below(Index e) const { return below_[e]; }

  void build(const Graph& graph, std::span<const Scalar> weight, int shrink, std::uint64_t seed,
             Interrupt interrupt) {
    forest_.assign(graph.view(weight), static_cast<Scalar>(shrink), seed, interrupt);
    incidence_.clear();
    route_.resize(graph.edges());
    links_.clear();
    stretch_cap_ = 0;
    for (Index e = 0; e < graph.edges(); ++e) {
      route_[e] = (forest_.stretch(e) - 1) * graph.length[e];
      stretch_cap_ += 2 * forest_.stretch(e) / static_cast<Scalar>(graph.edges());
      if (!forest_.in_forest(e)) links_.push_back(core_link(graph, e));
    }
    const SpannerOptions options{.max_stretch = spanner_stretch(forest_.num_components())};
    if (spanner_.limits().max_stretch != options.max_stretch) spanner_ = Spanner(0, options);
    spanner_.assign(forest_.num_components(), links_, interrupt);
    below_.assign(graph.edges(), kNone);
    kept_.clear();
    for (const auto& link : links_) {
      if (spanner_.contains(link.edge)) keep(link.edge);
    }
  }

  // Writes out H as it is now.
  void export_subgraph(const Graph& graph, Graph& next) const {
    next.reset(spanner_.num_vertices());
    for (const Index e : kept_) {
      const auto link = spanner_.link(e);
      next.add(link.tail, link.head, graph.origin[e], link.length);
    }
  }

  // Whether the update may add roots to F or edges to H, and so counts towards a rebuild.
  bool is_wearing(const Graph& graph, const Update& update) const {
    if (update.kind != Kind::kLengthen) return update.kind != Kind::kVertex;
    const Index e = update.edge;
    if (e >= graph.edges()) return true;
    if (in_forest(e)) return graph.is_outgrown(e, update.length);
    return below_[e] != kNone && outgrows_core(e, update.length);
  }

  // Applies one update of the batch, to the graph too.
  void apply(Graph& graph, const Batch& batch, const Update& update, Output out) {
    incidence_.extend(graph);
    switch (update.kind) {
      case Kind::kVertex:
        return add_vertex(graph, out);
      case Kind::kInsert:
        return insert(graph, update, out);
      case Kind::kLengthen:
        return lengthen(graph, update.edge, update.length, out);
      case Kind::kSplit:
        return split(graph, update, batch.moved(update), out);
    }
  }

 private:
  static constexpr Index kNone = -1;

  // Tighter than the spanner's default, for better cycles. Expanders need about log n.
  static double spanner_stretch(Index vertices) {
    return std::max(4.0,
                    0.75 * static_cast<double>(std::bit_width(static_cast<std::size_t>(vertices))));
  }

  Scalar core_length(Index e, Scalar length) const {
    return std::min(length + route_[e], std::numeric_limits<Scalar>::max());
  }

  bool outgrows_core(Index e, Scalar length) const {
    return core_length(e, length) >= Graph::kSlack * spanner_.link(e).length;
  }

  typename Spanner::Link core_link(const Graph& graph, Index e) const {
    return {e, forest_.component(graph.tail[e]), forest_.component(graph.head[e]),
            core_length(e, graph.length[e])};
  }

  Scalar reach(Index v) const { return forest_.is_root(v) ? 0 : forest_.reach(v); }

  void keep(Index e) {
    below_[e] = static_cast<Index>(kept_.size());
    kept_.push_back(e);
  }

  Index append(Graph& graph, const Update& update, Scalar route) {
    graph.add(update.tail, update.head, update.origin, update.length);
    route_.push_back(route);
    below_.push_back(kNone);
    return graph.edges() - 1;
  }

  void add_vertex(Graph& graph, Output out) {
    ++graph.vertices;
    forest_.add_vertex();
    spanner_.add_vertex();
    out.next.updates.push_back({.kind = Kind::kVertex});
  }

  // The ends become roots only if the edge would otherwise be stretched much more than the rest.
  void insert(Graph& graph, const Update& update, Output out) {
    ++out.stats.forest_updates;
    for (const Index v : {update.tail, update.head}) {
      if (2 * reach(v) > stretch_cap_ * update.length) add_root(graph, v, out);
    }
    const Index e = append(graph, update, reach(update.tail) + reach(update.head));
    const auto link = core_link(graph, e);
    spanner_.insert(e, link.tail, link.head, link.length);
    pass_on(graph, out);
  }

  // An edge outside F needs no new root, since its route stays as it is.
  void lengthen(Graph& graph, Index e, Scalar length, Output out) {
    if (in_forest(e)) {
      if (!graph.is_outgrown(e, length)) return;
      ++out.stats.forest_updates;
      graph.length[e] = length;
      return cut(graph, e, out, e);
    }
    graph.length[e] = length;
    if (!outgrows_core(e, length)) return;
    length = core_length(e, length);
    spanner_.increase_length(e, length);
    if (below_[e] != kNone) {
      out.next.updates.push_back({.kind = Kind::kLengthen, .edge = below_[e], .length = length});
    }
    pass_on(graph, out);
  }

  // Both halves become roots, and the new one is alone in its component.
  void split(Graph& graph, const Update& bridge, std::span<const Index> moved, Output out) {
    ++out.stats.forest_updates;
    const auto [old_vertex, new_vertex] = std::minmax(bridge.tail, bridge.head);
    add_root(graph, old_vertex, out);
    for (const Index end : moved) cut(graph, end / 2, out);
    ++graph.vertices;
    forest_.add_vertex();
    const Index e = append(graph, bridge, 0);
    incidence_.extend(graph);
    ends_.clear();
    for (const Index end : moved) {
      (end % 2 == 1 ? graph.head : graph.tail)[end / 2] = new_vertex;
      incidence_.move(end, old_vertex, new_vertex);
      ends_.push_back({end / 2, end % 2 == 1});
    }
    split_core(graph, forest_.component(old_vertex), e, bridge.lengthened, out);
  }

  // Makes roots until the edge is out of F.
  void cut(const Graph& graph, Index e, Output out, Index lengthened = kNone) {
    for (const Index v : {graph.tail[e], graph.head[e]}) {
      if (in_forest(e)) add_root(graph, v, out, lengthened);
    }
  }

  void add_root(const Graph& graph, Index root, Output out, Index lengthened = kNone) {
    forest_.add_root(root, [&](const typename Forest::Split& split) {
      ends_.clear();
      for (const Index v : split.moved) {
        incidence_.for_each_end(v, [&](Index end) {
          if (spanner_.has_edge(end / 2)) ends_.push_back({end / 2, end % 2 == 1});
        });
      }
      split_core(graph, split.old_component, split.edge, split.edge == lengthened, out);
    });
  }

  // Moves ends_ to a new core vertex.
  void split_core(const Graph& graph, Index vertex, Index bridge, bool lengthened, Output out) {
    ++out.stats.vertex_splits;
    const std::size_t first_end = out.next.ends.size();
    for (const auto [e, head] : ends_) {
      if (below_[e] != kNone) out.next.ends.push_back(2 * below_[e] + (head ? 1 : 0));
    }
    const auto link = core_link(graph, bridge);
    spanner_.split(vertex, ends_, link);
    keep(bridge);
    out.next.updates.push_back({Kind::kSplit, below_[bridge], link.tail, link.head,
                                graph.origin[bridge], link.length, first_end, out.next.ends.size(),
                                lengthened});
    pass_on(graph, out);
  }

  // Reports what the spanner's last update did.
  void pass_on(const Graph& graph, Output out) {
    ++out.stats.spanner_updates;
    for (const Index e : spanner_.changes().joined) {
      if (below_[e] != kNone) continue;
      keep(e);
      const auto link = spanner_.link(e);
      out.next.updates.push_back(
          {Kind::kInsert, below_[e], link.tail, link.head, graph.origin[e], link.length});
      out.changed.push_back(e);
    }
    const std::vector<Index>& rerouted = spanner_.changes().rerouted;
    out.changed.insert(out.changed.end(), rerouted.begin(), rerouted.end());
  }

  Forest forest_;    // Knows the edges of the last build, and their ends at that time.
  Spanner spanner_;  // Its vertices are the components of F, and its edges those outside F.
  Incidence<Index> incidence_;  // Filled at the first update.
  std::vector<Scalar> route_;   // Bounds the length of an edge's route in F, now and later.
  std::vector<Index> below_;    // kNone outside H.
  std::vector<Index> kept_;     // The edges of H, by their numbers below.
  Scalar stretch_cap_ = 0;      // Twice the mean stretch at the last build.

  // Scratch.
  std::vector<typename Spanner::Link> links_;
  std::vector<typename Spanner::End> ends_;
};

}  // namespace incflow::detail
