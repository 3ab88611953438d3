// MinRatioCycle: random trials (cycle_trial.hpp), what no single answer shows (chain_model.hpp),
// the small parts alone (chain_parts.hpp), and the cases that those seldom meet.
#include "incflow/structures/min_ratio_cycle.hpp"

#include <cstdint>
#include <cstdio>
#include <set>
#include <string>

#include "chain_model.hpp"
#include "chain_parts.hpp"
#include "check.hpp"
#include "cycle_trial.hpp"
#include "failing_allocator.hpp"

namespace {

using namespace incflow::tests;
using incflow::ChainOptions;
using incflow::Random;
using Cycles = incflow::MinRatioCycle<>;

void assign_grid(Cycles& cycles, int side) {
  Random random(3);
  cycles.assign(side * side, 2 * side * (side - 1), [&](int e) {
    const int line = e / 2 / (side - 1);
    const int place = e / 2 % (side - 1);
    const int tail = e % 2 == 0 ? line * side + place : place * side + line;
    return Cycles::Edge{tail, tail + (e % 2 == 0 ? 1 : side), random.uniform(), 1, 1};
  });
}

// The second chain's forest spares the edges that the first stretches most, and plain trees differ.
void chains_complement_each_other() {
  double weighted = 0;
  double independent = 0;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    Cycles pair({.chains = 2, .shrink = 64, .seed = seed});
    Cycles alone({.chains = 1, .shrink = 64, .seed = seed + 100});
    assign_grid(pair, 24);
    assign_grid(alone, 24);
    const auto& first = pair.chain(0).hierarchy().level(0).forest();
    const auto& second = pair.chain(1).hierarchy().level(0).forest();
    const auto& other = alone.chain(0).hierarchy().level(0).forest();
    for (int e = 0; e < pair.num_edges(); ++e) {
      if (first.stretch(e) < 12) continue;
      weighted += second.stretch(e);
      independent += other.stretch(e);
    }
  }
  CHECK(weighted < 0.75 * independent);

  Cycles plain({.depth = 0, .chains = 2});
  assign_grid(plain, 12);
  std::set<int> in_some_tree;
  for (const int c : {0, 1}) plain.for_each_tree_edge(c, [&](int e) { in_some_tree.insert(e); });
  CHECK(std::ssize(in_some_tree) >= plain.num_vertices());
}

// The answer has decayed, but no edge of the tree has grown, so a new tree could do no better.
void an_unworn_tree_is_kept() {
  Cycles cycles({.depth = 0, .chains = 1});
  assign_grid(cycles, 2);
  const double first = cycles.best()->steepness();
  cycles.increase_length(cycles.best()->steps[0].edge, 1000);
  CHECK(100 * cycles.best()->steepness() < first && cycles.stats().rebuilds == 1);
}

// After a failed allocation at any point, assign() gives a sound structure.
void recovers_from_lack_of_memory() {
  const auto work = [](Cycles& cycles) {
    assign_grid(cycles, 4);
    for (int turn = 0; turn < 6; ++turn) {
      CHECK(cycles.best() != nullptr);
      for (const int e : cycles.push(1)) {
        cycles.settle(e, 2);
        cycles.increase_length(e, 2 * cycles.edge(e).length);
      }
      cycles.grow(17 + turn);
      cycles.insert({turn, 16 + turn, 1, 1});
    }
  };
  const auto make = [] { return Cycles({.depth = 2, .chains = 1, .shrink = 2}); };
  const auto inspect = [&](Cycles& cycles) {
    work(cycles);
    CHECK(incflow::broken_invariant(cycles) == nullptr);
  };
  CHECK(fail_each_allocation(make, work, inspect) > 100);
}

void stop_at_random_polls(int count, Totals& totals) {
  for (int trial = 0; trial < count; ++trial) {
    Random random(trial);
    incflow::Interrupt interrupt([] {
      if (--checks_until_stop == 0) throw Stop{};
    });
    interrupt.poll(3000 + random.below(1000));  // So that the first check comes soon.
    checks_until_stop = 1 + random.below(trial % 2 == 0 ? 2 : 12);
    Trial<int, double>({trial % 3, 1 + trial % 2, 4, random.next(), interrupt}, totals)
        .run_until_stopped(30, 80);
  }
}

// With a shrink of 64, the bottom is so small that its edges are exchanged in the tree one by one.
void run_adversaries(int count, Totals& totals) {
  for (int trial = 0; trial < count; ++trial) {
    const std::uint64_t seed = Random(trial).next();
    Trial<int, double>({trial % 2, 2, 2, seed}, totals).run_adversary(24, 34, 60);
    if (trial % 8 > 0) continue;
    Trial<int, double>({1, 1, 64, seed}, totals).run_adversary(400, 900, 150);
    Trial<int, double>({1 + trial % 16 / 8, 1, 64, seed}, totals).run(80, 300, 400);
  }
}

void watch_rebuilds(int count, Totals& totals) {
  for (int trial = 0; trial < count; ++trial) {
    Random random(trial);
    const ChainOptions options{trial % 4, 1, 2 + random.below(4), random.next()};
    const int vertices = 4 + random.below(trial % 3 == 0 ? 80 : 20);
    RebuildWatch watch(options, vertices, (2 + random.below(3)) * vertices, totals.rebuilds);
    for (int step = 0; step < 300; ++step) watch.step();
  }
}

}  // namespace

// The argument is the number of trials.
int main(int argc, char** argv) {
  const int trials = argc > 1 ? std::stoi(argv[1]) : 24;
  Totals totals;
  heap_follows_a_map();
  frozen_tree_sums_paths_in_few_jumps();
  incidence_follows_moved_ends();
  for (int trial = 0; trial < trials; ++trial) {
    Random random(trial);
    const ChainOptions options{trial % 4, 1 + random.below(3), 2 + random.below(5), random.next()};
    const int vertices = 1 + random.below(trial % 3 == 0 ? 8 : 120);
    const int edges = random.below(4 * vertices);
    if (trial % 5 == 4) {
      Trial<std::int64_t, float>(options, totals).run(vertices, edges, 400);
    } else {
      Trial<int, double>(options, totals).run(vertices, edges, 400);
    }
  }
  run_adversaries(trials, totals);
  chains_complement_each_other();
  an_unworn_tree_is_kept();
  watch_rebuilds(trials, totals);
  stop_at_random_polls(4 * trials, totals);
  recovers_from_lack_of_memory();
  std::printf("worn=%lld decayed=%lld stops=%lld ", static_cast<long long>(totals.rebuilds.worn),
              static_cast<long long>(totals.rebuilds.decayed),
              static_cast<long long>(totals.stops));
  std::printf("cycles=%lld spanner_cycles=%lld splits=%lld rebuilds=%lld reports=%lld factor=%g\n",
              static_cast<long long>(totals.stats.cycles),
              static_cast<long long>(totals.spanner_cycles),
              static_cast<long long>(totals.stats.vertex_splits),
              static_cast<long long>(totals.stats.rebuilds), static_cast<long long>(totals.reports),
              totals.worst_factor);
}
