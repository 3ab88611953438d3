// What docs/structures.md promises of a tree chain, beyond the audit: that core lengths bound the
// routes, and that levels are rebuilt when they wear out or decay, and at no other time.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "check.hpp"
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"
#include "incflow/support/random.hpp"

namespace incflow::tests {

// Measures every candidate of a chain that is up to date.
template <class Chain, class Edges>
double steepest_candidate(Chain chain, Edges edges) {
  chain.revise(edges);
  typename Chain::Cycle cycle;
  double steepest = 0;
  for (int i = 0; i <= chain.hierarchy().depth(); ++i) {
    for (int e = 0; e < chain.hierarchy().graph(i).edges(); ++e) {
      if (!chain.is_candidate(i, e)) continue;
      chain.list_steps(i, e, cycle);
      steepest = std::max<double>(steepest, chain.measure(edges, chain.tree(), cycle));
    }
  }
  return steepest;
}

// The lengths of routes in a level's forest, by walking them.
template <class Graph, class Level>
class Routes {
 public:
  Routes(const Graph& graph, const Level& level) : graph_(graph), steps_(graph.vertices) {
    for (int v = 0; v < graph.vertices; ++v) steps_[v].depth = level.forest().is_root(v) ? 0 : -1;
    for (bool grew = true; std::exchange(grew, false);) {
      for (int e = 0; e < graph.edges(); ++e) {
        auto [above, below] = std::pair(graph.tail[e], graph.head[e]);
        if (steps_[above].depth < 0) std::swap(above, below);
        if (!level.in_forest(e) || steps_[above].depth < 0 || steps_[below].depth >= 0) continue;
        steps_[below] = {above, steps_[above].depth + 1, graph.length[e]};
        grew = true;
      }
    }
  }

  double length(int e) const {
    double sum = 0;
    for (std::int64_t u = graph_.tail[e], v = graph_.head[e]; u != v; u = steps_[u].parent) {
      if (steps_[u].depth < steps_[v].depth) std::swap(u, v);
      if (steps_[u].depth == 0) break;
      sum += steps_[u].length;
    }
    return sum;
  }

 private:
  struct Step {
    std::int64_t parent = -1;
    int depth = 0;
    double length = 0;
  };

  const Graph& graph_;
  std::vector<Step> steps_;
};

// A core edge is as long as the edge and its route, up to a lag of 2, and no longer than the bound
// on its stretch allows. A new edge's bound is twice the mean. Forest edges are as they were built.
template <class Graph, class Level>
void check_core_lengths(const Graph& graph, const Level& level) {
  constexpr double kRounding = 1 + 1e-4;
  const auto& forest = level.forest();
  const Routes routes(graph, level);
  double mean = 0;
  for (int e = 0; e < forest.num_edges(); ++e) {
    mean += forest.stretch(e) / static_cast<double>(forest.num_edges());
  }
  for (int e = 0; e < graph.edges(); ++e) {
    const double length = graph.length[e];
    if (level.in_forest(e)) {
      CHECK(length == forest.length(e));
      continue;
    }
    const double core = level.spanner().link(e).length;
    CHECK(routes.length(e) < core * kRounding && length + routes.length(e) < 2 * core * kRounding);
    const bool is_old = e < forest.num_edges();
    const double most = is_old ? (forest.stretch(e) - 1) * forest.length(e) : 2 * mean * length;
    CHECK(core <= (length + most) * kRounding);
  }
  CHECK(level.spanner().limits().max_stretch <= std::max(4.0, std::log2(graph.vertices)));
}

// Gives a single chain one update or query at a time, and keeps its own tally of the wear.
class RebuildWatch {
  using Structure = MinRatioCycle<>;
  using Chain = Structure::Chain;

 public:
  struct Counts {
    std::int64_t worn = 0;
    std::int64_t decayed = 0;
  };

  RebuildWatch(const ChainOptions& options, int vertices, int edges, Counts& counts)
      : options_(options),
        random_(options.seed),
        structure_(options),
        stages_(options.depth + 1),
        counts_(counts) {
    structure_.assign(vertices, edges, [&](int) { return draw_edge(); });
    structure_.chain(0);
    note_built(0);
  }

  // Half of the updates lengthen the last answer, which makes the bottom tree decay.
  void step() {
    const int choice = random_.below(16);
    int e = random_.below(structure_.num_edges());
    if (choice < 8 && !last_walk_.empty()) e = last_walk_[random_.below(last_walk_.size())];
    const Chain before = structure_.chain(0);
    if (choice < 13) {
      const double factors[] = {1.25, 2, 3, 16};
      structure_.increase_length(e, factors[random_.below(4)] * structure_.edge(e).length);
      follow(before, e);
    } else if (choice < 15) {
      insert(before, choice == 13);
    } else {
      structure_.grow(structure_.num_vertices() + 1);
      follow(before, -1);
    }
    query(random_.below(2) == 0);
  }

 private:
  struct Stage {
    int wear = 0;
    int lifetime = 0;
  };

  Structure::Edge draw_edge() {
    const int n = structure_.num_vertices();
    return {random_.below(n), random_.below(n), 2 * random_.uniform() - 1, 1 + random_.uniform()};
  }

  // An edge that is longer than all others together needs no new root.
  void insert(const Chain& before, bool is_long) {
    Structure::Edge edge = draw_edge();
    for (const auto& other : structure_.edges()) edge.length += is_long ? other.length : 0;
    structure_.insert(edge);
    if (follow(before, -1) == 0 || options_.depth == 0 || !is_long) return;
    CHECK(structure_.chain(0).hierarchy().level(0).forest().num_components() ==
          before.hierarchy().level(0).forest().num_components());
  }

  // The first level that has been built since the last call, or depth + 1.
  int first_built() {
    const std::int64_t earlier = std::exchange(rebuilds_, structure_.stats().rebuilds);
    CHECK(rebuilds_ - earlier <= options_.depth + 1);
    return options_.depth + 1 - static_cast<int>(rebuilds_ - earlier);
  }

  void note_built(int first) {
    rebuilds_ = structure_.stats().rebuilds;
    const Chain chain = structure_.chain(0);
    for (int i = first; i <= options_.depth; ++i) {
      const auto& graph = chain.hierarchy().graph(i);
      stages_[i] = {0, (graph.edges() + graph.vertices) / options_.shrink};
    }
    if (first <= options_.depth) record_ = steepest_candidate(chain, structure_.edges());
  }

  // Passes the update down, and returns the first level that it wore out.
  int follow(const Chain& before, int lengthened) {
    const Chain& after = structure_.chain(0);
    const int first = first_built();
    for (int i = 0; i <= std::min(first, options_.depth); ++i) {
      const auto& old = before.hierarchy().graph(i);
      const auto& graph = after.hierarchy().graph(i);
      Stage& stage = stages_[i];
      for (int x = old.edges(); x < graph.edges(); ++x) {
        const bool only_split = before.holds(graph.origin[x]) && graph.origin[x] != lengthened;
        stage.wear += i == options_.depth && only_split ? 0 : 1;
      }
      const auto x =
          static_cast<int>(std::ranges::find(old.origin, lengthened) - old.origin.begin());
      if (x < old.edges() && !before.is_candidate(i, x)) {
        stage.wear += i == first || has_grown(before, after, i, x) ? 1 : 0;
      }
      CHECK((stage.wear > stage.lifetime) == (i == first));
    }
    counts_.worn += first <= options_.depth ? 1 : 0;
    note_built(first);
    CHECK(after.hierarchy().is_bottom_worn() == (stages_.back().wear > 0));
    return first;
  }

  // Whether the level has acted on the growth of an edge. It waits for a factor of 2.
  bool has_grown(const Chain& before, const Chain& after, int i, int x) const {
    const bool in_core = i < options_.depth && !before.hierarchy().level(i).in_forest(x);
    const auto length_in = [&](const Chain& chain) {
      return in_core ? chain.hierarchy().level(i).spanner().link(x).length
                     : chain.hierarchy().graph(i).length[x];
    };
    CHECK(length_in(after) == length_in(before) || length_in(after) >= 2 * length_in(before));
    return length_in(after) > length_in(before);
  }

  // The chain knows its answer and its record only to within kTolerance.
  void query(bool targeted) {
    const double steepest = steepest_candidate(structure_.chain(0), structure_.edges());
    const double target = steepest * (0.5 + random_.uniform());
    const Structure::Cycle* cycle = targeted ? structure_.find(target) : structure_.best();
    last_walk_.clear();
    const double found = cycle == nullptr ? 0 : measure_walk(*cycle);

    const int first = first_built();
    const bool may_decay = stages_.back().wear > 0 && !(targeted && target < steepest);
    const double answer = Chain::kDecay * (targeted ? target : steepest);
    const double doubt = Chain::kTolerance * (1 + 1e-9);
    if (first > options_.depth) {
      CHECK(!may_decay || answer * doubt >= record_);
    } else {
      CHECK(first == options_.depth && may_decay && answer < record_ * doubt);
      ++counts_.decayed;
    }
    note_built(first);
    const double present = first > options_.depth ? steepest : record_;
    CHECK(cycle == nullptr ? present <= (targeted ? target : 0) : found * doubt >= present);
    CHECK(cycle == nullptr || !targeted || found > target);
  }

  // Fills last_walk_, and returns the cycle's steepness.
  double measure_walk(const Structure::Cycle& cycle) {
    double length = 0;
    structure_.walk([&](int e, bool) {
      last_walk_.push_back(e);
      length += structure_.edge(e).length;
    });
    CHECK(std::abs(length - cycle.length) <= 1e-12 * length);
    return cycle.steepness();
  }

  ChainOptions options_;
  Random random_;
  Structure structure_;
  std::vector<Stage> stages_;
  Counts& counts_;
  std::int64_t rebuilds_ = 0;
  double record_ = 0;  // The steepest candidate when the bottom was built.
  std::vector<int> last_walk_;
};

}  // namespace incflow::tests
