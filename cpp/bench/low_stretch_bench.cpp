// Usage: low_stretch_bench tree|forest|collection FAMILY EDGES
//
// Measures one structure on one graph, audits it, and prints the figures as JSON.
#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "bench/clock.hpp"
#include "bench/low_stretch_graphs.hpp"
#include "incflow/structures/low_stretch/low_stretch_audit.hpp"
#include "incflow/structures/low_stretch/low_stretch_collection.hpp"
#include "tests/check.hpp"

namespace {

using namespace incflow;
using namespace incflow::bench;
using Forest = LowStretchForest<>;

constexpr double kShrink = 32;

void print(const char* name, double value) { std::printf(", \"%s\": %.6g", name, value); }

int repeats(const EdgeList& graph) { return std::clamp(400'000 / graph.view().edges(), 3, 40); }

void measure_tree(const EdgeList& graph) {
  std::vector<LowStretchTree<>> trees(repeats(graph));
  print("seconds",
        mean_seconds(repeats(graph), [&](int i) { trees[i] = LowStretchTree<>(graph.view(), i); }));
  std::vector<int> kruskal;
  print("kruskal_seconds", mean_seconds(1, [&](int) { kruskal = kruskal_tree(graph); }));
  double stretch = 0;
  for (const auto& tree : trees) {
    const std::vector<int> edges = edges_of(tree);
    CHECK(edges.size() == kruskal.size());
    stretch += mean_stretch(graph, edges) / repeats(graph);
  }
  print("stretch", stretch);
  print("kruskal", mean_stretch(graph, kruskal));
  print("breadth_first", mean_stretch(graph, breadth_first_tree(graph)));
}

// As many updates as there are components at the start: insertions, removals and longer edges.
void measure_updates(Forest& forest) {
  const int edges = forest.num_edges();
  const int count = forest.num_components();
  Random random(3);
  double splits = 0;
  double moved = 0;
  const auto on_split = [&](const Forest::Split& split) {
    ++splits;
    moved += static_cast<double>(split.moved.size());
  };
  print("update_seconds", mean_seconds(count, [&](int i) {
          const int e = random.below(edges);
          if (i % 3 == 0 || !forest.contains(e)) {
            forest.insert(forest.tail(e), random.below(forest.num_vertices()), 1, on_split);
          } else if (i % 3 == 1) {
            forest.remove(e, on_split);
          } else {
            forest.increase_length(e, 2 * forest.length(e), on_split);
          }
        }));
  print("splits", splits / count);
  print("moved", moved / count);
  CHECK(LowStretchAudit(forest).invariants_hold());
}

void measure_forest(const EdgeList& graph) {
  Forest forest;
  print("seconds",
        mean_seconds(repeats(graph), [&](int i) { forest.assign(graph.view(), kShrink, i); }));
  const LowStretchAudit audit(forest);
  CHECK(audit.invariants_hold());
  double stretch = 0;
  double bound = 0;
  double greatest = 0;
  for (int e = 0; e < forest.num_edges(); ++e) {
    stretch += static_cast<double>(audit.stretch(e));
    bound += forest.stretch(e);
    greatest = std::max(greatest, forest.stretch(e));
  }
  print("components", forest.num_components());
  print("stretch", stretch / forest.num_edges());
  print("bound", bound / forest.num_edges());
  print("greatest", greatest);
  measure_updates(forest);
}

// The greatest mean that an edge's overestimates have.
double worst_mean(const std::vector<Forest>& forests) {
  double worst = 0;
  for (int e = 0; e < forests[0].num_edges(); ++e) {
    double sum = 0;
    for (const Forest& forest : forests) sum += forest.stretch(e);
    worst = std::max(worst, sum / static_cast<double>(forests.size()));
  }
  return worst;
}

void measure_collection(const EdgeList& graph) {
  constexpr int kCount = 16;
  constexpr double kWideShrink = 256;
  std::vector<Forest> forests = low_stretch_forests(graph.view(), kWideShrink, kCount, 0);
  for (const Forest& forest : forests) CHECK(LowStretchAudit(forest).invariants_hold());
  print("single", worst_mean({forests[0]}));
  print("weighted", worst_mean(forests));
  for (int i = 0; i < kCount; ++i) forests[i].assign(graph.view(), kWideShrink, i);
  print("independent", worst_mean(forests));
}

}  // namespace

int main(int argc, char** argv) {
  CHECK(argc == 4 && std::stoi(argv[3]) >= 100);
  const std::string part = argv[1];
  CHECK(part == "tree" || part == "forest" || part == "collection");
  const EdgeList graph = make_graph(argv[2], std::stoi(argv[3]));
  std::printf("{\"vertices\": %d, \"edges\": %d", graph.vertices, graph.view().edges());
  if (part == "tree") measure_tree(graph);
  if (part == "forest") measure_forest(graph);
  if (part == "collection") measure_collection(graph);
  std::printf("}\n");
}
