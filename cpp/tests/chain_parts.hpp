// The small parts of a tree chain, each against a naive model.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "check.hpp"
#include "incflow/structures/min_ratio/candidate_heap.hpp"
#include "incflow/structures/min_ratio/chain_graph.hpp"
#include "incflow/structures/min_ratio/frozen_tree.hpp"
#include "incflow/support/random.hpp"

namespace incflow::tests {

inline void heap_follows_a_map() {
  Random random(1);
  detail::CandidateHeap<int, double> heap;
  std::map<int, double> keys;
  for (int step = 0; step < 5000; ++step) {
    const int item = random.below(100);
    if (step % 100 == 0) {
      keys.clear();
      const auto wanted = [](int i) { return i % 3 > 0; };
      heap.assign(item, wanted, [&](int i) { return keys[i] = random.uniform(); });
    } else if (random.below(2) == 0) {
      heap.set(item, keys[item] = random.uniform());
    } else {
      heap.erase(item);
      keys.erase(item);
    }
    CHECK(heap.invariants_hold() && heap.empty() == keys.empty());
    for (int i = 0; i < 100; ++i) CHECK(heap.contains(i) == keys.contains(i));
    for (const auto& [i, key] : keys) CHECK(heap.key(i) == key && key <= heap.top().key);
  }
}

inline void incidence_follows_moved_ends() {
  Random random(3);
  detail::ChainGraph<int, double> graph;
  detail::Incidence<int> incidence;
  const auto vertex_at = [&](int end) -> int& {
    return (end % 2 == 0 ? graph.tail : graph.head)[end / 2];
  };
  graph.reset(5);
  for (int step = 0; step < 200; ++step) {
    if (step % 8 == 0) graph.add(random.below(5), random.below(5), 0, 1);
    incidence.extend(graph);
    const int moved = random.below(2 * graph.edges());
    const int to = random.below(5);
    incidence.move(moved, std::exchange(vertex_at(moved), to), to);
    int listed = 0;
    for (int v = 0; v < graph.vertices; ++v) {
      incidence.for_each_end(
          v, [&](int end) { CHECK(vertex_at(end) == v && ++listed <= 2 * graph.edges()); });
    }
    CHECK(listed == 2 * graph.edges());
  }
}

// A number that counts how often it is added to.
struct Tallied {
  static inline std::int64_t additions = 0;
  int value = 0;

  Tallied(int number = 0) : value(number) {}
  operator int() const { return value; }
  void operator+=(int other) {
    value += other;
    ++additions;
  }
};

// The tree is deep, so a path has hundreds of edges.
inline void frozen_tree_sums_paths_in_few_jumps() {
  struct Link {
    int tail;
    int head;
    int gradient;
    int length;
  };
  constexpr int kVertices = 3000;
  constexpr int kQueries = 1000;
  Random random(2);
  std::vector<Link> links;  // Link v - 1 joins v to its parent.
  std::vector<int> parent(kVertices);
  std::vector<int> potential(kVertices);
  for (int v = 1; v < kVertices; ++v) {
    parent[v] = v == kVertices / 2 ? v / 2 : std::max(0, v - 1 - random.below(2));
    const int rise = random.below(19) - 9;
    const int length = 1 + random.below(9);
    potential[v] = potential[parent[v]] + rise;
    links.push_back(v % 3 == 0 ? Link{v, parent[v], -rise, length}
                               : Link{parent[v], v, rise, length});
  }
  std::vector<int> chosen(links.size());
  std::iota(chosen.begin(), chosen.end(), 0);
  detail::FrozenTree<int, Tallied> tree;
  tree.assign(kVertices, std::span<const Link>(links), chosen);
  Tallied::additions = 0;
  for (int query = 0; query < kQueries; ++query) {
    int u = random.below(kVertices);
    int v = random.below(kVertices);
    const auto sums = tree.path_sums(u, v);
    CHECK(sums.gradient == potential[v] - potential[u]);
    int length = 0;
    for (; u != v; u = parent[u]) {
      if (u < v) std::swap(u, v);
      length += links[u - 1].length;
    }
    CHECK(sums.length == length);
  }
  CHECK(Tallied::additions < 150 * kQueries);
}

}  // namespace incflow::tests
