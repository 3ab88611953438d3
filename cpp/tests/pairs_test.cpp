// Checks cut trees and matrices of flows against all subsets of small graphs, and that the work on
// dense graphs and on infinite edges stays near linear.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <span>
#include <thread>
#include <utility>
#include <vector>

#include "check.hpp"
#include "incflow/pairs/cut_tree.hpp"
#include "incflow/pairs/flow_matrix.hpp"
#include "incflow/pairs/tree_queries.hpp"

namespace incflow::pairs {
namespace {

using maxflow::Capacity;
using maxflow::kInfinity;
using Set = std::uint32_t;  // A bit for each vertex.

// Sums of its capacities are exact as doubles.
struct Graph {
  Vertex count = 0;
  std::vector<Vertex> u;
  std::vector<Vertex> v;
  std::vector<Capacity> forth;
  std::vector<Capacity> back;

  Edges edges() const { return {count, u, v, forth, back}; }

  double cut(Set side, bool is_reversed = false) const {
    double sum = 0;
    for (Edge e = 0; e < std::ssize(u); ++e) {
      const bool has_u = (side >> u[e] & 1U) != 0;
      if (has_u == ((side >> v[e] & 1U) != 0)) continue;
      sum += (has_u != is_reversed ? forth[e] : edges().way_back(e)).rounded_up();
    }
    return sum;
  }

  // The least cut, and its smallest source side, which is the first in this order.
  std::pair<double, Set> best(Set sources, Set sinks, bool is_reversed = false) const {
    std::pair<double, Set> least(kInfinity, 0);
    for (Set side = 0; side < Set{1} << count; ++side) {
      if ((side & sources) != sources || (side & sinks) != 0) continue;
      least = std::min(least, {cut(side, is_reversed), side});
    }
    return least;
  }
};

Graph random_graph(Random& random, bool is_directed) {
  Graph graph;
  graph.count = 1 + random.below(7);
  const int most = random.below(2) == 0 ? 3 : 40;
  const bool has_infinite = random.below(3) == 0;
  const auto capacity = [&] {
    return has_infinite && random.below(5) == 0 ? Capacity::from_double(kInfinity)
                                                : Capacity{random.below(most)};
  };
  for (int left = 1 + random.below(3 * graph.count); left > 0; --left) {
    graph.u.push_back(random.below(graph.count));
    graph.v.push_back(random.below(graph.count));
    graph.forth.push_back(capacity());
    if (is_directed) graph.back.push_back(random.below(2) == 0 ? Capacity{} : capacity());
  }
  return graph;
}

Set set_of(std::span<const Vertex> vertices) {
  Set set = 0;
  for (const Vertex v : vertices) set |= Set{1} << v;
  return set;
}

// What a job is made from.
struct Parts {
  Interrupt interrupt;
  Edges edges;
  Measure measure{edges, interrupt};
  Layout layout{edges, interrupt};
  Arithmetic arithmetic = Arithmetic::narrowest<Int128>(measure.scale);

  explicit Parts(const Graph& graph) : edges(graph.edges()) {}

  Network network() { return {edges, layout, measure.scale, arithmetic.width, interrupt}; }
  CutTree tree() { return {network(), measure, arithmetic, layout.node, interrupt}; }
};

constexpr std::int64_t kAmple = std::int64_t{1} << 40;

// A search that takes more than `budget` steps is left to brute force.
Job::Result finish(Job& job, const Graph& graph, int width, std::int64_t budget) {
  const auto fill = [&](int slot) {
    Interrupt own;
    if (job.search(slot, budget, own)) return;
    const auto [sources, sinks, is_reversed] = job.question(slot);
    const auto [value, side] = graph.best(set_of(sources), set_of(sinks), is_reversed);
    std::vector<std::uint8_t> marks(value == kInfinity ? 0 : graph.count);
    for (std::size_t v = 0; v < marks.size(); ++v) marks[v] = side >> v & 1U;
    job.supply(slot, marks);
  };
  Interrupt interrupt;
  while (!job.is_finished()) {
    const int waiting = job.advance(width, budget / 2, interrupt);
    std::thread other;
    if (waiting > 2) other = std::thread(fill, 2);
    for (int slot = 0; slot < waiting; ++slot) {
      if (slot != 2) fill(slot);
    }
    if (other.joinable()) other.join();
  }
  return job.take_result(interrupt);
}

void check_tree(Random& random) {
  const Graph graph = random_graph(random, false);
  Parts parts(graph);
  CutTree alone = parts.tree();
  const auto [values, ends] = finish(alone, graph, 1, kAmple);
  CHECK(std::ssize(values) == graph.count - 1);
  const Row row = row_of(ends);
  for (Vertex s = 0; s < graph.count; ++s) {
    for (Vertex t = 0; t < graph.count; ++t) {
      if (row.place[s] >= row.place[t]) continue;
      const Edge e =
          *std::max_element(row.gaps.begin() + row.place[s], row.gaps.begin() + row.place[t]);
      const std::vector<std::uint8_t> marks = side_of(ends, e, s);
      Set side = 0;
      for (Vertex v = 0; v < graph.count; ++v) side |= Set{marks[v]} << v;
      CHECK(marks[t] == 0 && graph.cut(side) == values[e].lower);
      CHECK(values[e].upper == graph.best(Set{1} << s, Set{1} << t).first);
    }
  }
  CutTree shared = parts.tree();
  const int width = 1 + random.below(5);
  CHECK(finish(shared, graph, width, random.below(40) - 5).numbers == ends);
}

void check_matrix(Random& random, bool is_directed) {
  const Graph graph = random_graph(random, is_directed);
  std::vector<Vertex> members;
  std::vector<std::int64_t> ends;
  std::vector<Set> sets;
  for (int left = 1 + random.below(6); left > 0; --left) {
    const int size = random.below(3) == 0 ? 2 : 1;
    for (int i = 0; i < size; ++i) members.push_back(random.below(graph.count));
    ends.push_back(std::ssize(members));
    sets.push_back(set_of(std::span(members).last(size)));
  }
  Parts parts(graph);
  FlowMatrix job(parts.network(), parts.measure, parts.arithmetic,
                 parts.layout.groups_of(members, ends), !is_directed, parts.interrupt);
  const int width = 1 + random.below(4);
  const auto [values, cells] = finish(job, graph, width, random.below(60) - 5);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const double best = graph.best(sets[cell / sets.size()], sets[cell % sets.size()]).first;
    CHECK(values[cells[cell]].lower == best && values[cells[cell]].upper == best);
  }
}

// The steps for each edge of a complete graph.
std::int64_t work_on_complete(Vertex count, Capacity capacity) {
  Graph graph;
  graph.count = count;
  for (Vertex u = 0; u < count; ++u) {
    for (Vertex v = 0; v < u; ++v) {
      graph.u.push_back(u);
      graph.v.push_back(v);
      graph.forth.push_back(capacity);
    }
  }
  CutTree job = Parts(graph).tree();
  finish(job, graph, 1, kAmple);
  return job.work() / std::ssize(graph.u);
}

void check_counts() {
  Counts counts(3, 2);
  const maxflow::Big one{1};
  counts.put(0, (one << 128) - one);
  counts.put(1, one);
  CHECK(is_less(counts[1], counts[0]) && size_class(counts[0]) == 8 * 124 + 15);
  counts.add(1, counts[0]);
  CHECK(to_int<maxflow::Big>(counts[1]) == one << 128 && size_class(counts[1]) == 8 * 124 + 16);
  CHECK(is_less(counts[0], counts[1]) && is_less(counts[1], counts.endless()));
}

}  // namespace
}  // namespace incflow::pairs

int main() {
  using namespace incflow::pairs;
  incflow::Random random;
  for (int trial = 0; trial < 600; ++trial) {
    check_tree(random);
    check_matrix(random, trial % 3 != 0);
  }
  check_counts();
  CHECK(work_on_complete(120, {1}) < 2 * work_on_complete(30, {1}));
  CHECK(work_on_complete(30, Capacity::from_double(kInfinity)) == 0);
  std::puts("ok");
}
