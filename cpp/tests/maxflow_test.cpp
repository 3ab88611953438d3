// The maximum-flow tracker against its own certificates, also after it has run out of memory or
// been interrupted, and the work of its worst-case rules.

// Under the sanitizers, optimising five number types takes far longer than it saves.
#if defined(__SANITIZE_ADDRESS__) && !defined(__clang__)
#pragma GCC optimize("O0")
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <utility>
#include <vector>

#include "incflow/maxflow/incremental_max_flow.hpp"
#include "incflow/maxflow/pnorm_detector.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"
#include "incflow/support/random.hpp"
#include "tests/check.hpp"
#include "tests/failing_allocator.hpp"

namespace {

using namespace incflow;
using namespace incflow::maxflow;
using Tracker = IncrementalMaxFlow;
using Entry = EdgeLog::Entry;

constexpr MakeReduction kNewton = make_reduction<PNormDetector<NewtonResidual>>;

Entry two_way(Vertex u, Vertex v, std::int64_t capacity) { return {u, v, {capacity}, {capacity}}; }

void add(Tracker& net, const Entry& edge) {
  Interrupt never;
  net.append(edge);
  net.settle(never);
}

// Loads two-way edges of one capacity between random vertices.
void load_random(Tracker& net, int count, Vertex vertices, Capacity capacity, Random& random,
                 Interrupt& interrupt) {
  std::vector<Vertex> u(count);
  std::vector<Vertex> v(count);
  for (int i = 0; i < count; ++i) {
    u[i] = random.below(vertices);
    v[i] = random.below(vertices);
  }
  const std::vector<std::int64_t> words(count, capacity.word);
  net.load({u, v, {words}, {words}}, interrupt);
}

// A flow within the capacities and a cut, of the claimed sizes, prove the bounds.
template <class Int>
void check_witnesses_in(const Tracker& net, double eps) {
  Interrupt never;
  const EdgeLog& log = net.log();
  const Counts flow = net.flow(never);
  const Cut cut = net.cut(false, never);
  const Scale scale = net.range().scale();
  std::vector<Int> excess(log.num_vertices());
  Int across{0};
  for (Edge e = 0; e < log.size(); ++e) {
    const auto [u, v, capacity, reverse] = log[e];
    const Int amount = flow.at<Int>(e);
    if (amount != Int{0}) {
      const Capacity limit = amount > Int{0} ? capacity : reverse;
      CHECK(limit.is_infinite() ||
            (!net.is_unbounded() && std::max(amount, -amount) <= scale.units<Int>(limit)));
      excess[u] -= amount;
      excess[v] += amount;
    }
    if (cut.on_source_side[u] == cut.on_source_side[v] || net.is_unbounded()) continue;
    const Capacity leaving = cut.on_source_side[u] != 0 ? capacity : reverse;
    CHECK(!leaving.is_infinite());
    across += scale.units<Int>(leaving);
  }
  CHECK(std::all_of(excess.begin() + 2, excess.end(), [](const Int& x) { return x == Int{0}; }));
  CHECK(cut.on_source_side[kSource] != 0 && cut.on_source_side[kSink] == 0);
  if (net.is_unbounded()) return CHECK(excess[kSink] == Int{1});
  CHECK(to_double(excess[kSink], scale.unit, Round::kDown) == net.lower().real);
  CHECK(to_double(across, scale.unit, Round::kUp) <= net.upper().real);
  CHECK(eps == 0 ? across == excess[kSink] : net.lower().real >= (1 - eps) * net.upper().real);
  if (net.is_whole()) CHECK(excess[kSink] == net.lower().whole && across <= net.upper().whole);
}

void check_witnesses(const Tracker& net, double eps) {
  in_wide_enough(net.range().scale().sum_bits,
                 [&]<class Int>(const Int&) { check_witnesses_in<Int>(net, eps); });
}

// What a random stream is made of. Between them, these reach every number type.
struct Mix {
  int bits = 6;
  int spread = 0;  // Of the doubles' exponents. 0 for no doubles.
  bool fractions = false;
  bool infinite = false;
  bool directed = false;
  bool changes = false;

  Capacity draw(Random& random) const {
    if (infinite && random.below(6) == 0) return Capacity::from_double(kInfinity);
    const auto word = static_cast<std::int64_t>(random.next() >> (63 - random.below(bits)));
    if (fractions && random.below(2) == 0) return {word, 1 + random.below(12)};
    if (spread == 0) return {word};
    return Capacity::from_double(std::ldexp(random.uniform(), random.below(spread) - spread / 2));
  }

  // Takes one random step, and leaves it pending.
  void step(Tracker& net, Random& random, Vertex vertices, Interrupt& interrupt) const {
    const Capacity capacity = changes && random.below(5) == 0 ? Capacity{} : draw(random);
    const Capacity back = random.below(2) == 0 ? Capacity{} : draw(random);
    const Capacity reverse = directed ? back : capacity;
    if (changes && net.log().size() > 0 && random.below(2) == 0) {
      return net.change(random.below(net.log().size()), capacity, reverse, interrupt);
    }
    const Vertex u = random.below(16) == 0 ? kSource : random.below(vertices);
    const Vertex v = random.below(16) == 0 ? kSink : random.below(vertices);
    net.append({u, v, capacity, reverse});
  }
};

void test_random_steps(const Mix& mix, Vertex vertices, int steps, double eps) {
  Random random(steps + mix.bits + mix.spread);
  Interrupt never;
  Tracker net({.eps = eps});
  for (int i = 1; i <= steps; ++i) {
    mix.step(net, random, vertices, never);
    net.settle(never);
    if (i % (steps / 40) == 0) check_witnesses(net, eps);
  }
  Tracker twin = net;
  twin.tighten(0, never);
  check_witnesses(twin, 0);
}

// Each algorithm alone, after batches of steps on a graph with hubs, long ways and parallel edges.
// They are independent, and must reach the same value. The flow and the cut are summed afresh.
void test_each_algorithm(std::uint64_t seed) {
  using Edge32 = ScaledEdge<Narrow::Amount>;
  Random random(seed);
  Interrupt never;
  const Vertex vertices = 20 + random.below(400);
  const Vertex reach = 2 << random.below(6);
  const int most = 2 << random.below(12);
  const bool directed = seed % 2 == 0;
  const Scale scale;
  EdgeLog log(1, 1);
  const auto edges = [&] { return Pseudoflow<Narrow>::Edges{log, scale, log.size(), never}; };
  std::array nets{Pseudoflow<Narrow>(edges(), {}, {}), Pseudoflow<Narrow>(edges(), {}, {})};
  TreeSolver<Narrow> trees;
  PushRelabel<Narrow> pushes;
  const auto draw = [&](Edge e) {
    const Capacity capacity{random.below(8) == 0 ? 0 : random.below(most)};
    const Capacity reverse = directed && random.below(2) == 0 ? Capacity{} : capacity;
    if (e < log.size()) return Entry{log.u(e), log.v(e), capacity, reverse};
    const Vertex u = random.below(vertices);
    const Vertex hub = u < vertices / 4 ? kSource : (u > vertices * 3 / 4 ? kSink : vertices / 2);
    return Entry{u, random.below(6) == 0 ? hub : u + random.below(reach), capacity, reverse};
  };
  for (int batch = 0; batch < 24; ++batch) {
    for (int steps = 1 + random.below(vertices / 2); steps > 0; --steps) {
      const Edge e = batch > 8 && random.below(2) == 0 ? random.below(log.size()) : log.size();
      const Entry edge = draw(e);
      log.prepare(e, edge);
      for (auto& net : nets) {
        if (e == log.size()) {
          net.insert(e, Edge32::from(log, scale, edge));
        } else {
          net.index(edges());
          net.change(e, Edge32::from(log, scale, log[e]), Edge32::from(log, scale, edge));
        }
      }
      log.put(e, edge);
    }
    for (auto& net : nets) {
      if (batch % 10 == 5) net.rearrange(edges());
      net.saturate_cut();
    }
    trees.run(nets[0], never);
    CHECK(pushes.run(
        nets[1], [&](bool) { return nets[1].lower() == nets[1].upper(); }, 1 << 30, never));
    const Pseudoflow<Narrow>& net = nets[0];
    CHECK(net.lower() == net.upper() && net.lower() == nets[1].lower());
    const Counts flow = plain_flow(net, edges(), net.lower());
    std::vector<std::int64_t> excess(log.num_vertices());
    std::int64_t across = 0;
    for (Edge e = 0; e < log.size(); ++e) {
      const auto [u, v, capacity, reverse] = log[e];
      const auto amount = flow.at<std::int64_t>(e);
      CHECK(-reverse.word <= amount && amount <= capacity.word);
      excess[u] -= amount;
      excess[v] += amount;
      if (u == v || capacity.is_zero()) continue;
      const bool leaves = net.levels()[net.slot(u)] < 0;
      if (leaves != (net.levels()[net.slot(v)] < 0)) across += (leaves ? capacity : reverse).word;
    }
    CHECK(excess[kSink] == net.lower() && across == net.upper());
    CHECK(std::all_of(excess.begin() + 2, excess.end(), [](std::int64_t x) { return x == 0; }));
    if (batch % 7 == 6) {
      std::swap(nets[0], nets[1]);
      pushes.release();
    }
  }
}

// After a failure, the bounds hold the optimum of the edges that are in, and the tracker goes on.
void inspect_after_failure(Tracker& net, const Mix& mix, double eps) {
  Interrupt never;
  const double lower = net.lower().real;
  const double upper = net.upper().real;
  Tracker exact({.eps = 0});
  for (Edge e = 0; e < net.log().size(); ++e) exact.defer(net.log()[e]);
  exact.settle(never);
  CHECK(lower <= exact.lower().real && exact.upper().real <= upper);
  net.settle(never);
  CHECK(net.lower().real >= lower);
  Random random(7);
  for (int i = 0; i < 3; ++i) {
    check_witnesses(net, eps);
    mix.step(net, random, 9, never);
    net.settle(never);
  }
}

void test_out_of_memory(const Mix& mix, const Strategy& strategy, int steps) {
  const Rational level{Big{40}};
  const Settings settings{.eps = 0.2, .threshold = Threshold{level, level}, .strategy = strategy};
  const auto work = [&](Tracker& net) {
    Random random(3);
    Interrupt never;
    for (int i = 0; i < steps; ++i) {
      mix.step(net, random, 9, never);
      net.settle(never);
    }
    load_random(net, steps, 12, {5}, random, never);
    net.settle(never);
    net.tighten(0, never);
    CHECK(!Tracker(net).paths(never).amounts.empty());
  };
  const auto inspect = [&](Tracker& net) { inspect_after_failure(net, mix, settings.eps); };
  CHECK(tests::fail_each_allocation([&] { return Tracker(settings); }, work, inspect) > 100);
}

// Floats that are loaded at once are solved in rounds, and the network is built for what follows.
void test_rounds_out_of_memory(const Mix& mix, double eps) {
  const auto work = [&](Tracker& net) {
    Random random(4);
    Interrupt never;
    for (int i = 0; i < 3; ++i) load_random(net, 5, 5, mix.draw(random), random, never);
    net.settle(never);
    CHECK(!net.paths(never).amounts.empty());
    for (int i = 0; i < 2; ++i) load_random(net, 8, 7, mix.draw(random), random, never);
    net.settle(never);
    CHECK(Tracker(net).flow(never).size() == 31);
    net.change(0, {}, {}, never);
    net.settle(never);
  };
  const auto inspect = [&](Tracker& net) { inspect_after_failure(net, mix, eps); };
  CHECK(tests::fail_each_allocation([&] { return Tracker({.eps = eps}); }, work, inspect) > 100);
}

// Whether the vertices have an order in which all flow runs forward.
bool has_no_cycle(const EdgeLog& log, const Counts& flow) {
  std::vector<std::vector<Vertex>> heads(log.num_vertices());
  std::vector<int> entering(log.num_vertices());
  for (Edge e = 0; e < log.size(); ++e) {
    if (limbs::is_zero(flow[e])) continue;
    const Vertex head = limbs::is_negative(flow[e]) ? log.u(e) : log.v(e);
    heads[log.u(e) ^ log.v(e) ^ head].push_back(head);
    ++entering[head];
  }
  std::vector<Vertex> order;
  for (Vertex v = 0; v < log.num_vertices(); ++v) {
    if (entering[v] == 0) order.push_back(v);
  }
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (const Vertex head : heads[order[i]]) {
      if (--entering[head] == 0) order.push_back(head);
    }
  }
  return order.size() == entering.size();
}

// The rounds' own flow, after an interrupt at any stage, and the network that starts from it.
void test_rounds(const Mix& mix, int edges, double eps, int seed) {
  struct Stop : std::exception {};
  Random random(seed);
  Interrupt never;
  Tracker net({.eps = eps});
  const Vertex vertices = 2 + edges / (2 + seed % 4);
  for (int i = 0; i < edges; ++i) {
    const Capacity capacity = mix.draw(random);
    const Capacity back = random.below(2) == 0 ? Capacity{} : mix.draw(random);
    const Vertex u = random.below(vertices);
    const Vertex v = random.below(vertices);
    const Vertex tail = random.below(8) == 0 && !capacity.is_infinite() ? kSource : u;
    net.defer({tail, random.below(8) == 0 ? kSink : v, capacity, mix.directed ? back : capacity});
  }
  Interrupt interrupt([] { throw Stop{}; });
  interrupt.poll(random.below(4096));
  try {
    net.settle(interrupt);
    net.flow(interrupt);
  } catch (const Stop&) {
    net.settle(never);
  }
  check_witnesses(net, eps);
  CHECK(has_no_cycle(net.log(), net.flow(never)));
  add(net, {kSource, random.below(vertices), mix.draw(random), {}});
  check_witnesses(net, eps);
}

// An Interrupt that is new checks after its first 4,096 steps of work, so each unit of `credit`
// moves the failure on by one step.
void test_interrupts() {
  struct Stop : std::exception {};
  const Mix mix{.directed = true, .changes = true};
  int stopped = 0;
  for (int credit = 0; credit < 4096; credit += 17) {
    Random random(5);
    Interrupt never;
    Tracker net({.eps = 0.01});
    for (int i = 0; i < 120; ++i, net.settle(never)) mix.step(net, random, 20, never);
    Interrupt interrupt([] { throw Stop{}; });
    interrupt.poll(4096 - credit);
    try {
      load_random(net, 60, 40, {9}, random, interrupt);
      net.settle(interrupt);
      for (;; net.settle(interrupt)) mix.step(net, random, 40, interrupt);
    } catch (const Stop&) {
      stopped += net.pending() ? 1 : 0;
    }
    inspect_after_failure(net, mix, 0.01);
  }
  CHECK(stopped > 100);
}

// Two wide trunks, and unit edges between random places on them. Returns the arcs scanned per edge.
double comb_work(int teeth, bool at_once) {
  Random random(teeth);
  Interrupt never;
  Tracker net({.eps = 0});
  for (Vertex v = 2; v < 2 * teeth; ++v) net.defer(two_way(v - 2, v, 1 << 30));
  if (!at_once) net.settle(never);
  for (int i = 0; i < teeth; ++i) {
    const Vertex right = 2 * random.below(teeth) + 1;
    const Entry tooth = two_way(2 * random.below(teeth), right, 1);
    at_once ? net.defer(tooth) : add(net, tooth);
  }
  net.settle(never);
  CHECK(net.lower().whole == teeth && net.upper().whole == teeth);
  return static_cast<double>(net.history().stats.edge_visits) / net.log().size();
}

// A trunk, and a chain of beads to which its end is joined in turn. The value stays 3. Two short
// paths take the first solves, which look at the whole graph and would settle the chain at once.
Stats thread_beads(Vertex count, Strategy strategy) {
  const Vertex end = 3 * count + 1;
  const Vertex last = end + 2 * count;
  Tracker net({.strategy = strategy});
  for (Vertex v = 2; v <= end; ++v) add(net, two_way(v == 2 ? kSource : v - 1, v, count + 2));
  for (Vertex i = 0; i < 3 * count; ++i) add(net, two_way(last + 1, kSink, 1));
  for (const Vertex v : {last + 2, last + 4}) {
    for (const Entry& edge :
         {two_way(kSource, v, 1), two_way(v + 1, kSink, 1), two_way(v, v + 1, 1)})
      add(net, edge);
  }
  for (Vertex v = last; v >= end; --v) {
    add(net, two_way(v, v == last ? kSink : v + 1, (v - end) % 2 + 1));
  }
  for (Vertex v = end + 1; v < last; v += 2) {
    add(net, two_way(end, v, 5));
    CHECK(net.lower().whole == 3 && net.upper().whole == 3);
  }
  check_witnesses(net, 0);
  return net.history().stats;
}

void test_hand_over() {
  constexpr Vertex kCount = 2000;
  const Stats alone = thread_beads(kCount, {.repairs = false});
  CHECK(alone.hand_overs == 0);
  const Stats helped = thread_beads(kCount, {Method::kAuto, kNewton, 0, false});
  std::printf("beads without repairs: %lld solves, or %lld with a hand-over\n",
              static_cast<long long>(alone.exact_solves),
              static_cast<long long>(helped.exact_solves));
  CHECK(helped.hand_overs == 1 && helped.exact_solves < alone.exact_solves);
  CHECK(helped.edge_visits < (PhaseLoop::kScansPerEdge + 64) * 9 * kCount);  // 9 edges per bead.
  const Stats repaired = thread_beads(kCount, {Method::kAuto, kNewton});
  CHECK(repaired.hand_overs == 0 && repaired.exact_solves <= 5);
}

}  // namespace

int main() {
  for (const double eps : {0.0, 0.1}) {
    for (const int kind : {0, 1, 2, 3, 4, 5, 6, 7}) {
      Mix mix{.infinite = (kind & 1) != 0, .directed = (kind & 2) != 0, .changes = (kind & 4) != 0};
      test_random_steps(mix, 400, 2400, eps);
      for (const int bits : {3, 31, 40, 63}) test_random_steps((mix.bits = bits, mix), 9, 80, eps);
      mix.fractions = true;
      for (const int spread : {0, 1, 100, 2000}) {
        test_random_steps((mix.spread = spread, mix), 9, 80, eps);
      }
    }
  }
  for (int seed = 0; seed < 16; ++seed) test_each_algorithm(seed);
  test_out_of_memory({}, {}, 30);
  test_out_of_memory({.fractions = true, .infinite = true, .directed = true, .changes = true}, {},
                     50);
  test_out_of_memory({}, {Method::kReduction, kNewton}, 16);
  test_rounds_out_of_memory({.spread = 120}, 0);
  for (int seed = 0; seed < 48; ++seed) {
    const Mix mix{.spread = seed % 3 == 0 ? 1800 : 150,
                  .fractions = seed % 5 == 0,
                  .infinite = seed % 7 == 0,
                  .directed = seed % 8 < 4};
    test_rounds(mix, 20 + 5 * seed, seed % 11 == 0 ? 0.3 : 0, seed);
  }
  test_interrupts();
  for (const bool at_once : {false, true}) {
    const double small = comb_work(1000, at_once);
    const double large = comb_work(8000, at_once);
    std::printf("comb: %.1f, then %.1f arcs per edge\n", small, large);
    CHECK(large < 2 * small);
  }
  test_hand_over();
}
