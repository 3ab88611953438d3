// The combinatorial side of a tree chain: graphs G_0 ... G_d, of which G_0 is the input and each
// other is the spanner of the level above, and a low-stretch tree of G_d. It knows no gradients.
//
// The levels' forests and that bottom tree together span the input: the chain's tree. Any other
// edge is a candidate at exactly one level. An edge that leaves a forest stays in the tree at some
// lower level, so the tree changes only when levels are rebuilt or two components are joined.
//
// A level is rebuilt, with all below it, once the updates that wear it exceed 1 / k of its size.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/structures/low_stretch/low_stretch_tree.hpp"
#include "incflow/structures/min_ratio/chain_graph.hpp"
#include "incflow/structures/min_ratio/chain_level.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

struct ChainOptions {
  int depth = 1;   // Levels of forest and spanner above the bottom tree; 0 gives plain trees.
  int chains = 4;  // At least 1.
  int shrink = 8;  // k >= 2: a forest has about m / k components, and lasts m / k updates.
  std::uint64_t seed = 0;
  Interrupt interrupt = {};  // Polled by queries. If it throws, call discard_chains().
};

namespace detail {

template <class Index, class Scalar>
class ChainHierarchy {
 public:
  using Graph = ChainGraph<Index, Scalar>;
  using Batch = ChainBatch<Index, Scalar>;
  using Level = ChainLevel<Index, Scalar>;
  using Kind = typename Batch::Kind;

  explicit ChainHierarchy(const ChainOptions& options)
      : shrink_(options.shrink),
        random_(options.seed),
        interrupt_(options.interrupt),
        stages_(options.depth + 1),
        levels_(options.depth) {}

  int depth() const { return static_cast<int>(levels_.size()); }
  const Graph& graph(int i) const { return stages_[i].graph; }
  const Level& level(int i) const { return levels_[i]; }
  Interrupt& interrupt() { return interrupt_; }

  // Whether the bottom tree has had a wearing update since it was built.
  bool is_bottom_worn() const { return stages_.back().wear > 0; }

  // G_0, to be filled before build(0).
  Graph& input() { return stages_[0].graph; }

  // The updates of G_0, to be filled before update().
  Batch& batch() { return batches_[0]; }

  // The edges of a level above the bottom whose standing as candidates the last update() changed.
  std::span<const Index> changed(int i) const { return stages_[i].changed; }

  // Appends the origins of the edges of a level's forest.
  void list_forest(int i, std::vector<Index>& tree) const {
    for (Index e = 0; e < graph(i).edges(); ++e) {
      if (levels_[i].in_forest(e)) tree.push_back(graph(i).origin[e]);
    }
  }

  // Rebuilds level `first` and those below, and appends the origins of their tree edges to `tree`.
  // `weight` is for the edges of that level, or empty.
  void build(int first, std::span<const Scalar> weight, std::vector<Index>& tree, Stats& stats) {
    for (int i = first; i <= depth(); ++i, weight = {}) {
      Graph& graph = stages_[i].graph;
      if (i > 0) levels_[i - 1].export_subgraph(stages_[i - 1].graph, graph);
      stages_[i].wear = 0;
      stages_[i].lifetime = (std::int64_t{graph.edges()} + graph.vertices) / shrink_;
      ++stats.rebuilds;
      if (i < depth()) {
        levels_[i].build(graph, weight, shrink_, random_.next(), interrupt_);
        list_forest(i, tree);
        continue;
      }
      const LowStretchTree<Index, Scalar> bottom(graph.view(weight), random_.next(), interrupt_);
      for (Index v = 0; v < graph.vertices; ++v) {
        if (bottom.parent(v) >= 0) tree.push_back(graph.origin[bottom.parent_edge(v)]);
      }
    }
  }

  // Passes the batch down as far as the first level that it would wear out, and returns that
  // level, which must then be rebuilt; or depth() + 1. in_tree(origin) tests the chain's tree.
  template <class InTree>
  int update(InTree in_tree, Stats& stats) {
    for (int i = 0; i < depth(); ++i) {
      Stage& stage = stages_[i];
      const Batch& batch = batches_[i % 2];
      for (const auto& update : batch.updates) {
        stage.wear += levels_[i].is_wearing(stage.graph, update) ? 1 : 0;
      }
      if (stage.wear > stage.lifetime) return i;
      Batch& next = batches_[1 - i % 2];
      next.clear();
      stage.changed.clear();
      for (const auto& update : batch.updates) {
        interrupt_.poll();
        levels_[i].apply(stage.graph, batch, update, {next, stage.changed, stats});
      }
    }
    return update_bottom(batches_[depth() % 2], in_tree) ? depth() + 1 : depth();
  }

 private:
  struct Stage {
    Graph graph;
    std::int64_t wear = 0;  // Wearing updates since it was built.
    std::int64_t lifetime = 0;
    std::vector<Index> changed;
  };

  // A split and its bridge leave every fundamental cycle as it is, so the bottom tree does not
  // follow splits, and the ends in its graph are those of the last build.
  template <class InTree>
  bool update_bottom(const Batch& batch, InTree in_tree) {
    auto& [graph, wear, lifetime, changed] = stages_.back();
    for (const auto& update : batch.updates) {
      if (update.kind == Kind::kLengthen) {
        const Index e = update.edge;
        if (!graph.is_outgrown(e, update.length)) continue;
        graph.length[e] = update.length;
        wear += in_tree(graph.origin[e]) ? 1 : 0;
        continue;
      }
      graph.vertices += update.kind == Kind::kInsert ? 0 : 1;
      if (update.kind == Kind::kVertex) continue;
      graph.add(update.tail, update.head, update.origin, update.length);
      wear += update.kind == Kind::kInsert || update.lengthened ? 1 : 0;
    }
    return wear <= lifetime;
  }

  int shrink_;
  Random random_;
  Interrupt interrupt_;
  std::vector<Stage> stages_;
  std::vector<Level> levels_;
  std::array<Batch, 2> batches_;  // A level reads one and writes the other.
};

}  // namespace detail
}  // namespace incflow
