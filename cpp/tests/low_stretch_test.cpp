// LowStretchTree and LowStretchForest against naive models, on seeded random multigraphs.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <vector>

#include "check.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/structures/low_stretch/low_stretch_collection.hpp"
#include "low_stretch_model.hpp"

namespace {

using incflow::GraphView;
using incflow::LowStretchForest;
using incflow::LowStretchTree;
using incflow::Random;
using incflow::tests::ForestModel;
using incflow::tests::TreeModel;

template <class Index, class Scalar>
struct Sample {
  Index vertices;
  std::vector<Index> tail, head;
  std::vector<Scalar> length, weight;

  // Paths, stars and expanders, often disconnected; lengths from equal to the type's whole range.
  Sample(Random& random, int most, int widest = std::numeric_limits<Scalar>::max_exponent)
      : vertices(static_cast<Index>(1 + random.below(most))) {
    const int shape = random.below(4);
    const int spreads[] = {0, 3, 20, widest};
    const int spread = spreads[random.below(4)];
    const bool weighted = random.below(2) == 0;
    for (auto e = random.below(4 * vertices); e > 0; --e) {
      const Index u = random.below(vertices);
      const Index ends[] = {random.below(vertices), static_cast<Index>((u + 1) % vertices),
                            static_cast<Index>((u + random.below(4)) % vertices),
                            static_cast<Index>(u / 8)};
      tail.push_back(u);
      head.push_back(ends[shape]);
      length.push_back(static_cast<Scalar>(std::exp2(spread * (2 * random.uniform() - 1))));
      if (weighted) weight.push_back(static_cast<Scalar>(std::pow(random.below(5), 6)));
    }
  }

  GraphView<Index, Scalar> view() const { return {vertices, tail, head, length, weight}; }
};

template <class Index, class Scalar>
void check_spans(const LowStretchTree<Index, Scalar>& tree, const GraphView<Index, Scalar>& graph) {
  incflow::UnionFind<Index> sets(graph.vertices);
  std::vector<bool> seen(graph.vertices);
  CHECK(std::ssize(tree.order()) == graph.vertices);
  for (const Index v : tree.order()) {
    const Index parent = tree.parent(v);
    const Index e = tree.parent_edge(v);
    CHECK(!seen[v] && (parent < 0) == (e < 0));
    seen[v] = true;
    if (parent < 0) continue;
    CHECK(seen[parent] && sets.unite(v, parent));
    CHECK(std::minmax(v, parent) == std::minmax(graph.tail[e], graph.head[e]));
  }
  for (Index e = 0; e < graph.edges(); ++e) CHECK(sets.same(graph.tail[e], graph.head[e]));
}

template <class Index, class Scalar>
void random_update(LowStretchForest<Index, Scalar>& forest, ForestModel<Index, Scalar>& model,
                   Random& random) {
  const auto on_split = [&](const auto& split) {
    model.apply(split);
    CHECK(forest.component(split.moved[0]) == split.new_component && !forest.in_forest(split.edge));
  };
  const Index u = random.below(forest.num_vertices());
  const Index v = random.below(forest.num_vertices());
  const auto e = static_cast<Index>(random.below(forest.num_edges() + 1));
  const int kind = random.below(6);
  if (kind == 0) {
    CHECK(forest.add_vertex() == forest.num_vertices() - 1);
    model.add_vertex();
  } else if (kind == 1) {
    forest.add_root(v, on_split);
    CHECK(forest.is_root(v));
  } else if (kind == 5) {
    std::vector<Index> ends;
    for (Index end = 0; end < 2 * forest.num_edges(); ++end) {
      if (model.vertex_at(end) == v && random.below(2) == 0) ends.push_back(end);
    }
    const Index twin = forest.split_vertex(v, ends, on_split);
    model.add_vertex();
    for (const Index end : ends) model.vertex_at(end) = twin;
  } else if (kind == 2 || !forest.contains(e)) {
    const auto length = static_cast<Scalar>(0.01 + random.uniform());
    CHECK(forest.insert(u, v, length, on_split) == std::ssize(model.edges));
    model.edges.push_back({u, v, length});
  } else if (kind == 3) {
    forest.remove(e, on_split);
    model.edges[e].alive = false;
  } else {
    model.edges[e].length += 1;
    model.edges[e].stretch = 1;
    forest.increase_length(e, model.edges[e].length, on_split);
  }
}

template <class Index, class Scalar>
long random_sequences(int count, int most) {
  long operations = 0;
  LowStretchForest<Index, Scalar> forest;
  for (int seed = 0; seed < count; ++seed) {
    Random random(seed);
    const Sample<Index, Scalar> sample(random, most);
    const auto k = static_cast<Scalar>(std::exp2(10 * random.uniform()));
    forest.assign(sample.view(), k, seed);
    check_spans(forest.tree(), sample.view());
    ForestModel<Index, Scalar> model(forest, sample.view());
    model.check(forest);
    for (int step = 0; step < sample.vertices; ++step, ++operations) {
      if (step == 5) forest = LowStretchForest<Index, Scalar>(forest);
      random_update(forest, model, random);
      model.check(forest);
    }
  }
  return operations;
}

void cuts_are_least_congested(int seed) {
  Random random(seed);
  const Sample<int, double> sample(random, 60, 400);
  LowStretchForest<> forest(sample.view(), std::exp2(8 * random.uniform()), seed);
  const TreeModel model(forest.tree(), sample.view());
  for (int step = 0; step < 10; ++step) {
    model.check_cuts(forest);
    forest.add_root(random.below(sample.vertices), [](const auto&) {});
  }
}

// Some pair of new roots gives each edge the very stretch that was foreseen.
void overestimates_are_attained(int seed) {
  Random random(seed);
  const Sample<int, double> sample(random, 16, 400);
  const LowStretchForest<> first(sample.view(), 100, seed);
  std::vector<long double> worst(sample.tail.size());
  for (int pair = 0; pair < sample.vertices * sample.vertices; ++pair) {
    LowStretchForest<> forest = first;
    forest.add_root(pair / sample.vertices, [](const auto&) {});
    forest.add_root(pair % sample.vertices, [](const auto&) {});
    const incflow::LowStretchAudit audit(forest);
    for (int e = 0; e < first.num_edges(); ++e) worst[e] = std::max(worst[e], audit.stretch(e));
  }
  for (int e = 0; e < first.num_edges(); ++e)
    CHECK(std::abs(worst[e] / first.stretch(e) - 1) < 1e-12);
}

void distances_are_accurate(int seed) {
  Random random(seed);
  const Sample<int, double> sample(random, 100, 1000);
  const LowStretchTree<> tree(sample.view(), seed);
  const TreeModel model(tree, sample.view());
  const incflow::detail::TreeHierarchy<int, double> regions(tree, sample.view());
  for (int e = 0; e < sample.view().edges(); ++e) {
    double sum = 0;
    for (const int f : model.path(sample.tail[e], sample.head[e])) sum += sample.length[f];
    const int x = regions.position(sample.tail[e]);
    CHECK(std::abs(regions.distance(x, regions.position(sample.head[e])) - sum) <= 1e-13 * sum);
  }
}

// The rounds leave it only large graphs, so it is given small ones directly.
void stars_span_every_component(int seed) {
  Random random(seed);
  Sample<int, double> sample(random, 400);
  for (double& length : sample.length) length = 1 + std::fmod(std::abs(std::log(length)), 30);
  std::vector<int> chosen;
  incflow::detail::StarDecomposition<int>::span(incflow::detail::ClusterGraph<int>(sample.view()),
                                                chosen);
  incflow::UnionFind<int> sets(sample.vertices);
  for (const int e : chosen) CHECK(sets.unite(sample.tail[e], sample.head[e]));
  for (int e = 0; e < sample.view().edges(); ++e) CHECK(sets.same(sample.tail[e], sample.head[e]));
}

// Shapes on which recursion would overflow the stack, or a scan would take quadratic time.
void long_cycle_and_large_star() {
  constexpr int kSize = 100'000;
  std::vector<int> tail(kSize);
  std::vector<int> head(kSize);
  const std::vector<double> length(kSize, 1);
  for (const bool star : {false, true}) {
    for (int v = 0; v < kSize; ++v) {
      tail[v] = v;
      head[v] = star ? 0 : (v + 1) % kSize;
    }
    LowStretchForest<> forest({kSize, tail, head, length}, 1e9, 0);
    double moved = 0;
    for (int v = 0; v < kSize; ++v) {
      int splits = 0;
      forest.add_root(v, [&](const auto& split) {
        moved += static_cast<double>(split.moved.size());
        ++splits;
      });
      CHECK(splits <= 2 * std::log2(3 * kSize));
    }
    CHECK(forest.num_components() == kSize && moved <= kSize * std::log2(kSize));
  }
}

// Every spoke of a hub leads on to heavier and heavier vertices.
void hub_with_heavy_spokes() {
  constexpr int kSpokes = 100'000;
  std::vector<int> tail;
  std::vector<int> head;
  std::vector<double> length;
  for (int v = 1; v < 3 * kSpokes; v += 3) {
    tail.insert(tail.end(), {0, v, v + 1});
    head.insert(head.end(), {v, v + 1, v + 2});
    length.insert(length.end(), {1, 1e-9, 1e-9});
  }
  const GraphView<> graph{3 * kSpokes + 1, tail, head, length};
  check_spans(LowStretchTree<>(graph, 0), graph);
}

}  // namespace

int main() {
  const long operations = random_sequences<int, double>(1000, 40) +
                          random_sequences<int, double>(12, 600) +
                          random_sequences<std::int64_t, float>(200, 40);
  for (int seed = 0; seed < 300; ++seed) {
    cuts_are_least_congested(seed);
    overestimates_are_attained(seed);
    distances_are_accurate(seed);
    stars_span_every_component(seed);
  }
  long_cycle_and_large_star();
  hub_with_heavy_spokes();
  CHECK(incflow::low_stretch_forests(GraphView<>{}, 4, 3, 0).size() == 3);
  std::printf("%ld operations checked\n", operations);
}
