// Usage: min_ratio_cycle_bench FAMILY EDGES WORKLOAD SAMPLES [DEPTH [CHAINS [SHRINK]]]
//
// Runs a workload on MinRatioCycle and prints its costs as JSON. Times are processor time, and
// include the first build. At SAMPLES moments, off the clock, the answer is compared with the
// exact one and the structure is audited.
//
// Families: `grid`, and `expander` with 4 edges per vertex. Lengths start between 1 and 4.
// Workloads, of which the first three ask for the best cycle after each of EDGES / 3 updates:
//   random     one update in four inserts an edge, and the others double a random length;
//   adversary  doubles the length of an edge of the cycle just returned;
//   detour     the same, but only one edge has a gradient, so the best cycle is a shortest path;
//   push       pushes flow round cycles and doubles the edges that fall due, until none is left.
//              It takes no samples.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "bench/clock.hpp"
#include "incflow/structures/min_ratio/min_ratio_audit.hpp"
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"
#include "incflow/support/random.hpp"
#include "tests/check.hpp"
#include "tests/exact_min_ratio.hpp"

namespace {

using incflow::bench::mean_seconds;
using Structure = incflow::MinRatioCycle<>;

// 0 where there is no /proc. getrusage() would count the memory of the parent process too.
double peak_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return 1024 * std::stod(line.substr(6));
  }
  return 0;
}

class Benchmark {
 public:
  Benchmark(const std::string& family, int edges, std::string workload,
            incflow::ChainOptions options)
      : workload_(std::move(workload)), edges_(edges), structure_(options) {
    if (family != "grid" && family != "expander") throw std::invalid_argument(family);
    side_ = family == "grid" ? static_cast<int>(std::lround(std::sqrt(edges / 2))) : 0;
    vertices_ = side_ > 0 ? side_ * side_ : edges / 4;
    if (side_ > 0) edges_ = 2 * side_ * (side_ - 1);
    steep_ = edges_ / 4 + side_ / 2;
  }

  void run(int samples) {
    CHECK(samples == 0 || workload_ != "push");
    const double bytes = peak_bytes();
    const Structure::Cycle* cycle = nullptr;
    const double build = mean_seconds(1, [&](int) {
      structure_.assign(vertices_, edges_, [&](int e) { return make_edge(e); });
      cycle = structure_.best();
    });
    print_levels();
    double seconds = build;
    for (int part = 0, parts = std::max(1, samples); part < parts; ++part) {
      seconds += mean_seconds(1, [&](int) {
        if (workload_ == "push") return push_until_stalled(cycle->steepness() / 4);
        for (int round = 0; round < edges_ / 3 / parts; ++round) {
          update();
          cycle = structure_.best();
          steps_ += static_cast<double>(cycle->steps.size());
        }
      });
      if (samples > 0) compare(*cycle);
    }
    print("edges", edges_);
    print("build_seconds", build);
    print("bytes", peak_bytes() - bytes);
    print_costs(seconds);
  }

 private:
  static void print(const char* name, double value) { std::printf("\"%s\": %.6g, ", name, value); }

  // Past the first edges, a grid gains diagonals.
  Structure::Edge make_edge(int e) {
    Structure::Edge edge{e % vertices_, random_.below(vertices_), 2 * random_.uniform() - 1,
                         std::exp2(2 * random_.uniform()), 1};
    if (workload_ == "detour") edge.gradient = e == steep_ ? 1 : 0;
    if (side_ == 0) return edge;
    const int cell = e < edges_ ? e / 2 : random_.below((side_ - 1) * (side_ - 1));
    const int line = cell / (side_ - 1);
    const int place = cell % (side_ - 1);
    const bool across = e >= edges_ || e % 2 == 0;
    edge.tail = across ? line * side_ + place : place * side_ + line;
    edge.head = edge.tail + (across ? 1 : side_) + (e < edges_ ? 0 : side_);
    return edge;
  }

  void lengthen(int e) { structure_.increase_length(e, 2 * structure_.edge(e).length); }

  void update() {
    if (workload_ == "random") {
      if (random_.below(4) > 0) return lengthen(random_.below(structure_.num_edges()));
      structure_.insert(make_edge(structure_.num_edges()));
      return;
    }
    if (workload_ != "adversary" && workload_ != "detour") throw std::invalid_argument(workload_);
    // The shortest edge, which keeps the lengths in range.
    int chosen = -1;
    structure_.walk([&](int e, bool) {
      if (workload_ == "detour" && e == steep_) return;
      if (chosen < 0 || structure_.edge(e).length < structure_.edge(chosen).length) chosen = e;
    });
    lengthen(chosen);
  }

  void push_until_stalled(double ratio) {
    while (const Structure::Cycle* cycle = structure_.find(ratio)) {
      steps_ += static_cast<double>(cycle->steps.size());
      for (const int e : structure_.push(cycle->least_budget)) {
        structure_.settle(e, 2 * structure_.edge(e).budget);
        lengthen(e);
      }
    }
  }

  void compare(const Structure::Cycle& cycle) {
    CHECK(incflow::broken_invariant(structure_) == nullptr);
    std::vector<int> excess(vertices_);
    double gradient = 0;
    double length = 0;
    structure_.walk([&](int e, bool forward) {
      const Structure::Edge& edge = structure_.edge(e);
      const int flow = forward ? 1 : -1;
      excess[edge.head] += flow;
      excess[edge.tail] -= flow;
      gradient += flow * edge.gradient;
      length += edge.length;
    });
    CHECK(std::ranges::count(excess, 0) == vertices_);
    CHECK(std::abs(gradient / length + cycle.steepness()) <= 1e-9 * cycle.steepness());
    const double exact =
        incflow::tests::exact_best_ratio(vertices_, structure_.edges(), cycle.steepness());
    factors_.push_back(exact / cycle.steepness());
  }

  void print_levels() {
    const auto& hierarchy = structure_.chain(0).hierarchy();
    std::printf("{\"level_edges\": [%d", hierarchy.graph(0).edges());
    for (int i = 1; i <= hierarchy.depth(); ++i) std::printf(", %d", hierarchy.graph(i).edges());
    std::printf("], ");
    double stretch = 0;
    for (int e = 0; e < edges_ && hierarchy.depth() > 0; ++e) {
      stretch += hierarchy.level(0).forest().stretch(e) / edges_;
    }
    print("stretch", stretch);
    structure_.best();
  }

  void print_costs(double time) {
    incflow::Stats stats = structure_.stats();
    print("seconds", time);
    print("steps", steps_);
    stats.for_each([](const char* name, std::int64_t count) {
      std::printf("\"%s\": %lld, ", name, static_cast<long long>(count));
    });
    std::printf("\"factors\": [");
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      std::printf("%s%.4g", i == 0 ? "" : ", ", factors_[i]);
    }
    std::printf("]}\n");
  }

  std::string workload_;
  int edges_;
  int side_ = 0;  // 0 for an expander.
  int vertices_ = 0;
  int steep_ = 0;  // The edge with a gradient in `detour`.
  Structure structure_;
  incflow::Random random_{1};
  double steps_ = 0;
  std::vector<double> factors_;
};

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  incflow::ChainOptions options;
  if (argc > 5) options.depth = std::stoi(arguments[4]);
  if (argc > 6) options.chains = std::stoi(arguments[5]);
  if (argc > 7) options.shrink = std::stoi(arguments[6]);
  Benchmark(arguments.at(0), std::stoi(arguments.at(1)), arguments.at(2), options)
      .run(std::stoi(arguments.at(3)));
}
