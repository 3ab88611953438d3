// Usage: link_cut_bench path|random EDGES
//
// Times each operation of LinkCutForest on one tree, checks answers against a walk along parent
// pointers, and prints the seconds and rotations per operation as JSON.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <string>
#include <utility>
#include <vector>

#include "bench/clock.hpp"
#include "incflow/structures/link_cut/link_cut_forest.hpp"
#include "incflow/support/random.hpp"
#include "tests/check.hpp"

namespace {

using incflow::Random;
using incflow::bench::mean_seconds;
using Forest = incflow::LinkCutForest<>;

// Edge v leads from vertex v to its parent, a lesser vertex. All numbers are whole, so sums are
// exact.
class Trial {
 public:
  Trial(bool is_path, int edges) : links_(edges + 1), count_(std::clamp(edges, 10'000, 50'000)) {
    for (int v = 1; v <= edges; ++v) {
      const int parent = is_path ? v - 1 : random_.below(v);
      links_[v] = {v, v, parent, random_.below(9) - 4.0, 1.0 + random_.below(1000)};
    }
  }

  void run() {
    const int vertices = static_cast<int>(links_.size());
    forest_.assign(vertices, [&](int v) { return links_[v]; });
    std::printf("{");
    // The first accesses to a path pay for balancing it.
    for (int i = 0; i < count_; ++i) forest_.find_root(vertex());
    measure("path_sums", [&] { forest_.path_sums(vertex(), vertex()); });
    measure("path_minimum", [&] { forest_.path_minimum(vertex(), vertex()); });
    measure("find_root", [&] { CHECK(forest_.find_root(vertex()) == 0); });
    measure("reroot", [&] { forest_.reroot(vertex()); });
    measure("cut_and_link", [&] {
      const int edge = 1 + random_.below(vertices - 1);
      forest_.cut(edge);
      forest_.link(links_[edge]);
    });
    measure_flow();
    compare_with_walks();
    std::printf("}\n");
  }

 private:
  int vertex() { return random_.below(static_cast<int>(links_.size())); }

  template <class Operation>
  void measure(const char* name, Operation operation) {
    const std::int64_t before = forest_.rotations();
    const double seconds = mean_seconds(count_, [&](int) { operation(); });
    std::printf("\"%s\": {\"seconds\": %.4g, \"rotations\": %.2f},\n", name, seconds,
                static_cast<double>(forest_.rotations() - before) / count_);
  }

  // The flow on the edges must have the divergence of what was sent.
  void measure_flow() {
    std::vector<double> excess(links_.size());
    std::vector<int> due;
    measure("add_flow", [&] {
      const int u = vertex();
      const int v = vertex();
      forest_.add_flow(u, v, 1, 1, due);
      ++excess[u];
      --excess[v];
    });
    forest_.for_each_account([&](int edge, Forest::Account account) {
      excess[links_[edge].tail] -= account.flow;
      excess[links_[edge].head] += account.flow;
    });
    CHECK(due.empty() && std::ranges::count(excess, 0.0) == std::ssize(excess));
  }

  void compare_with_walks() {
    std::vector<std::pair<int, int>> pairs(200);
    for (auto& pair : pairs) pair = {vertex(), vertex()};
    std::vector<Forest::PathSums> sums(pairs.size());
    const double seconds = mean_seconds(static_cast<int>(pairs.size()), [&](int i) {
      for (auto [u, v] = pairs[i]; u != v;) {
        const Forest::Link& link = links_[std::max(u, v)];
        sums[i] += {u > v ? link.gradient : -link.gradient, link.length};
        (u > v ? u : v) = link.head;
      }
    });
    std::printf("\"walk\": {\"seconds\": %.4g}", seconds);
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      const Forest::PathSums found = forest_.path_sums(pairs[i].first, pairs[i].second);
      CHECK(found.gradient == sums[i].gradient && found.length == sums[i].length);
    }
  }

  Forest forest_;
  std::vector<Forest::Link> links_;
  Random random_{1};
  int count_;
};

}  // namespace

int main(int argc, char** argv) {
  CHECK(argc == 3 && std::stoi(argv[2]) >= 1);
  const std::string shape = argv[1];
  CHECK(shape == "path" || shape == "random");
  Trial(shape == "path", std::stoi(argv[2])).run();
}
