// Usage: spanner_bench FAMILY EDGES [ATTACK]
//
// Builds a DynamicSpanner, applies a batch of each kind of update, audits the outcome, and prints
// the costs as JSON. Times are processor time.
//
// With ATTACK, an adversary instead removes the busiest edge, EDGES / 2 times. `default` leaves
// max_load alone, and `fixed` pins it at the default's value, which switches the credit off.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <queue>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bench/clock.hpp"
#include "incflow/structures/spanner/dynamic_spanner.hpp"
#include "incflow/support/random.hpp"
#include "tests/check.hpp"

namespace {

using incflow::Random;
using Spanner = incflow::DynamicSpanner<>;

// bundle: two vertices, so loops and parallel edges only.
// sparse, dense: random, with 4 and 50 edges per vertex.
// hubs: 10 edges per vertex, and degrees that follow a power law.
// wide: 10 edges per vertex, and lengths over 100 orders of magnitude instead of a factor of 4.
// core: a grid with each 4 x 4 block contracted, so mostly loops and parallel edges.
class Family {
 public:
  Family(const std::string& name, int edges)
      : hubs_(name == "hubs"), octaves_(name == "wide" ? 332 : 2) {
    if (name == "core") {
      side_ = std::max(2, static_cast<int>(std::sqrt(edges / 32)));
      vertices_ = side_ * side_;
    } else if (name == "bundle") {
      vertices_ = 2;
    } else if (name == "sparse" || name == "dense") {
      vertices_ = std::max(2, edges / (name == "dense" ? 50 : 4));
    } else if (name == "hubs" || name == "wide") {
      vertices_ = std::max(2, edges / 10);
    } else {
      throw std::invalid_argument("unknown family: " + name);
    }
  }

  int vertices() const { return vertices_; }

  Spanner::Link draw(int edge) {
    const double length = std::exp2(random_.uniform() * octaves_);
    if (side_ == 0) return {edge, vertex(), vertex(), length};
    const int x = random_.below(4 * side_ - 1);
    const int y = random_.below(4 * side_ - 1);
    const int right = random_.below(2);
    return {edge, x / 4 * side_ + y / 4, (x + right) / 4 * side_ + (y + 1 - right) / 4, length};
  }

 private:
  int vertex() { return static_cast<int>(std::pow(random_.uniform(), hubs_ ? 4 : 1) * vertices_); }

  bool hubs_;
  int octaves_;
  int side_ = 0;
  int vertices_ = 0;
  Random random_{1};
};

void print_shape(const char* name, const Spanner& spanner, int edge_numbers) {
  const int stride = std::max(1, edge_numbers / 50'000);  // Paths are sampled in a large graph.
  double paths = 0, hops = 0, stretch = 0;
  int most_load = 0;
  for (int edge = 0; edge < edge_numbers; ++edge) {
    most_load = std::max(most_load, spanner.load(edge));
    if (edge % stride != 0 || !spanner.has_edge(edge) || spanner.contains(edge)) continue;
    const auto path = spanner.path(edge);
    paths += !path.empty();
    hops += static_cast<double>(path.size());
    for (const auto step : path) {
      stretch += spanner.link(step.edge).length / spanner.link(edge).length;
    }
  }
  paths = std::max(paths, 1.0);
  std::printf(
      ",\n\"%s\": {\"vertices\": %d, \"edges\": %d, \"kept\": %d, \"hops\": %.3f, "
      "\"stretch\": %.3f, \"most_load\": %d}",
      name, spanner.num_vertices(), spanner.num_edges(), spanner.subgraph_size(), hops / paths,
      stretch / paths, most_load);
}

// Calls `update(i)` for each i below `count`, and prints the means.
template <class Update>
void measure(const char* name, const Spanner& spanner, int count, Update update) {
  const std::int64_t work = spanner.work();
  std::size_t recourse = 0, rerouted = 0, reembedded = 0;
  const double seconds = incflow::bench::mean_seconds(count, [&](int i) {
    update(i);
    recourse += spanner.changes().joined.size() + spanner.changes().left.size();
    rerouted += spanner.changes().rerouted.size();
    reembedded += spanner.changes().reembedded.size();
  });
  const auto mean = [&](auto total) { return static_cast<double>(total) / count; };
  std::printf(
      ",\n\"%s\": {\"seconds\": %.4g, \"work\": %.2f, \"recourse\": %.3f, \"rerouted\": %.3f, "
      "\"reembedded\": %.3f}",
      name, seconds, mean(spanner.work() - work), mean(recourse), mean(rerouted), mean(reembedded));
}

// Splits distinct vertices. Each gives up half of its ends, but at most 16, and gains a bridge.
void measure_splits(Spanner& spanner, int edge_numbers, int count, Random& random) {
  std::vector<std::vector<Spanner::End>> moved(spanner.num_vertices());
  for (int edge = 0; edge < edge_numbers; ++edge) {
    if (!spanner.has_edge(edge)) continue;
    moved[spanner.link(edge).tail].push_back({edge, false});
    moved[spanner.link(edge).head].push_back({edge, true});
  }
  std::vector<Spanner::Link> bridges;
  for (int vertex = 0; vertex < spanner.num_vertices(); ++vertex) {
    auto& ends = moved[vertex];
    if (ends.size() < 2) continue;
    random.shuffle(ends);
    ends.erase(ends.begin() + std::min<std::ptrdiff_t>(std::ssize(ends) / 2, 16), ends.end());
    bridges.push_back({0, vertex, 0, spanner.link(ends[0].edge).length});
  }
  random.shuffle(bridges);
  measure("split", spanner, std::min(count, static_cast<int>(bridges.size())), [&](int i) {
    const Spanner::Link& bridge = bridges[i];
    spanner.split(bridge.tail, moved[bridge.tail],
                  {edge_numbers + i, bridge.tail, spanner.num_vertices(), bridge.length});
  });
}

// Knows the busiest edge. Its time is part of what is measured, but its reads are no counted work.
class Adversary {
 public:
  explicit Adversary(const Spanner& spanner) : spanner_(spanner) {}

  // Call it once after each update. `spare` must exist.
  int busiest_edge(int spare) {
    for (const int edge : spanner_.changes().rerouted) {
      for (const auto step : spanner_.path(edge)) raised_.push_back(step.edge);
    }
    ++turn_;
    for (const int edge : raised_) {
      if (edge >= std::ssize(seen_)) seen_.resize(edge + 1);
      if (std::exchange(seen_[edge], turn_) != turn_) heap_.emplace(spanner_.load(edge), edge);
    }
    raised_.clear();
    while (!heap_.empty()) {
      const auto [load, edge] = heap_.top();
      if (load == spanner_.load(edge)) return edge;
      heap_.pop();
      if (spanner_.load(edge) > 0) heap_.emplace(spanner_.load(edge), edge);
    }
    return spare;
  }

 private:
  const Spanner& spanner_;
  std::priority_queue<std::pair<int, int>> heap_;  // Each loaded edge, with its load or more.
  std::vector<int> raised_;
  std::vector<int> seen_;
  int turn_ = 0;
};

void attack(int vertices, std::span<const Spanner::Link> links, bool fixed) {
  Spanner spanner(vertices, links);
  if (fixed) spanner = Spanner(vertices, links, {.max_load = spanner.limits().max_load});
  const auto edges = static_cast<int>(links.size());
  print_shape("built", spanner, edges);
  Adversary adversary(spanner);
  int spare = 0;
  int most_kept = 0;
  measure("attack", spanner, edges / 2, [&](int) {
    while (!spanner.has_edge(spare)) ++spare;
    spanner.remove(adversary.busiest_edge(spare));
    most_kept = std::max(most_kept, spanner.subgraph_size());
  });
  CHECK(spanner.invariants_hold());
  print_shape("updated", spanner, edges);
  std::printf(",\n\"peak\": {\"kept\": %d}}\n", most_kept);
}

}  // namespace

int main(int argc, char** argv) {
  CHECK(argc == 3 || argc == 4);
  const int edges = std::stoi(argv[2]);
  CHECK(edges >= 100);
  Family family(argv[1], edges);
  const int batch = edges / 20;
  const int small_batch = std::max(10, family.vertices() / 50);
  std::vector<Spanner::Link> links(edges + batch);
  for (int edge = 0; edge < edges + batch; ++edge) links[edge] = family.draw(edge);
  const auto initial = std::span(links).first(edges);

  std::printf("{\"graph\": {\"family\": \"%s\"}", argv[1]);
  if (argc == 4) {
    attack(family.vertices(), initial, std::string(argv[3]) == "fixed");
    return 0;
  }

  Spanner spanner;
  measure("assign", spanner, std::max(1, 300'000 / edges),
          [&](int) { spanner.assign(family.vertices(), initial); });
  print_shape("built", spanner, edges);
  measure("insert", spanner, batch, [&](int i) {
    const Spanner::Link& link = links[edges + i];
    spanner.insert(link.edge, link.tail, link.head, link.length);
  });
  // The edges were drawn independently, so the first ones are a random sample.
  measure("remove", spanner, batch, [&](int i) { spanner.remove(i); });

  // An adversary that reads the paths, and so meets an edge in proportion to its load.
  Random random(2);
  const auto busy_edge = [&] {
    while (true) {
      const int edge = batch + random.below(edges);
      if (!spanner.has_edge(edge)) continue;
      const auto path = spanner.path(edge);
      if (!path.empty()) return path[random.below(static_cast<int>(path.size()))].edge;
    }
  };
  measure("lengthen_busy", spanner, small_batch, [&](int) {
    const int edge = busy_edge();
    spanner.increase_length(edge, 2 * spanner.link(edge).length);
  });
  measure("remove_busy", spanner, small_batch, [&](int) { spanner.remove(busy_edge()); });
  measure_splits(spanner, edges + batch, small_batch, random);
  CHECK(spanner.invariants_hold());
  print_shape("updated", spanner, edges + batch + small_batch);

  spanner.assign(family.vertices(), {});
  measure("grow", spanner, edges,
          [&](int i) { spanner.insert(i, links[i].tail, links[i].head, links[i].length); });
  print_shape("grown", spanner, edges);
  std::printf("}\n");
}
