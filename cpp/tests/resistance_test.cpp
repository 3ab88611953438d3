// The resistance tracker on seeded streams of insertions and changes: its bounds against Gaussian
// elimination, its witnesses against their claims, interrupts at every stage of a solve, and a
// failure of each allocation.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "incflow/resistance/pairs/pairwise.hpp"
#include "incflow/resistance/repair_engine.hpp"
#include "incflow/resistance/tracker.hpp"
#include "tests/check.hpp"
#include "tests/failing_allocator.hpp"

namespace {

using namespace incflow;
using namespace incflow::resistance;
using Net = Tracker<RepairEngine>;

// Star-mesh transforms subtract nothing, so they are accurate whatever the weights. A short counts
// as a conductance of 1e60.
double eliminate(const Circuit& circuit) {
  const Vertex n = circuit.num_vertices;
  std::vector mesh(n, std::vector<double>(n));
  for (Edge e = 0; e < circuit.num_edges(); ++e) {
    const double conductance = std::min(circuit.conductance(e), 1e60);
    mesh[circuit.tails[e]][circuit.heads[e]] += conductance;
    mesh[circuit.heads[e]][circuit.tails[e]] += conductance;
  }
  for (Vertex v = n - 1; v > kSink; --v) {
    const double total = std::accumulate(mesh[v].begin(), mesh[v].begin() + v, 0.0);
    for (Vertex a = 0; a < v; ++a) {
      if (mesh[v][a] == 0) continue;
      for (Vertex b = 0; b < v; ++b) mesh[a][b] += mesh[v][a] * (mesh[v][b] / total);
    }
  }
  return 1 / mesh[kSource][kSink];
}

void check_against_elimination(const Net& net) {
  const double value = eliminate(net.circuit());
  CHECK(net.lower() <= value * (1 + 1e-12));
  CHECK(value <= net.upper() * (1 + 1e-12) + 1e-50);
}

// The sums that the engine keeps by differences are no less than a fresh count.
void audit(const Net& net) {
  if (net.upper() == kInfinity) return;
  const Circuit& circuit = net.circuit();
  const std::vector<double> flow = net.engine().flow(circuit);
  const std::vector<double> x = net.engine().potentials(circuit);
  std::vector<Current> excess(circuit.num_vertices);
  excess[kSource] = to_current(1);
  excess[kSink] = to_current(-1);
  double energy = 0;
  double power = 0;
  for (Edge e = 0; e < circuit.num_edges(); ++e) {
    excess[circuit.tails[e]] -= saved_current(flow[e]);
    excess[circuit.heads[e]] += saved_current(flow[e]);
    const double drop = x[circuit.tails[e]] - x[circuit.heads[e]];
    if (flow[e] != 0) energy += flow[e] * flow[e] * circuit.resistance(e);
    if (drop != 0 && circuit.conductance(e) != 0) power += drop * drop * circuit.conductance(e);
  }
  for (const Current amount : excess) CHECK(amount == 0);
  CHECK(x[kSource] - x[kSink] == 1);
  CHECK(energy <= net.upper() * (1 + 1e-13));
  CHECK(net.lower() <= (1 + 1e-13) / power);
}

// Edges between near numbers, so that the graph is long and has short cycles.
Resistor draw(Random& random, Vertex n, double decades, double share_of_limits) {
  const Vertex place = random.below(n);
  const Vertex other = std::min(n - 1, place + random.below(7));
  const auto vertex = [&](Vertex at) { return at == 0 ? kSource : at == n - 1 ? kSink : at + 1; };
  double weight = std::pow(10.0, decades * (random.uniform() - 0.5));
  if (random.uniform() < share_of_limits) weight = random.below(2) == 0 ? 0 : kInfinity;
  return {vertex(place), vertex(other), weight, random.below(2) == 0};
}

void follow_streams() {
  Interrupt never;
  std::int64_t repairs = 0;
  for (std::uint64_t seed = 0; seed < 48; ++seed) {
    Random random(seed);
    const double eps = seed % 4 == 0 ? 1e-6 : 0.1;
    const double decades = 8.0 * static_cast<double>(seed % 3);
    const Vertex n = 3 + random.below(100);
    Net net({.eps = eps}, seed);
    for (Edge e = 0; e < 5 * n; ++e) {
      net.take(draw(random, n, decades, seed % 5 == 0 ? 0.2 : 0));
      net.settle(never);
      CHECK(net.upper() <= (1 + eps) * net.lower());
      audit(net);
      if (e % 8 == 0) check_against_elimination(net);
    }
    repairs += net.stats().local_repairs;
  }
  CHECK(repairs > 1000);
}

// Long enough for large regions and for smoothing.
void audit_long_streams() {
  Interrupt never;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Vertex n = 1000;
    Net net({.eps = 0.05}, seed);
    for (Vertex v = 1; v < n; ++v) {
      net.take(Resistor{v == 1 ? kSource : v, v + 1 == n ? kSink : v + 1, 1, false});
      net.settle(never);
    }
    for (Edge e = 0; e < 2 * n; ++e) {
      net.take(draw(random, n, seed < 2 ? 1 : 16, seed % 2 == 0 ? 0 : 0.2));
      net.settle(never);
      if (e % 4 == 0) audit(net);
    }
  }
}

// A new Interrupt runs its check after 4096 steps, so work reported ahead moves that moment.
void interrupt_solves() {
  Random random(1);
  Interrupt never;
  Net loose({.eps = 100}, 0);
  const auto next = [&](std::size_t /*i*/) { return draw(random, 150, 4, 0); };
  loose.load(900, next, never);
  int interrupted = 0;
  for (std::int64_t ahead = 0; ahead < 4096; ahead += 97) {
    Net net = loose;
    Interrupt interrupt([] { throw std::domain_error("stop"); });
    interrupt.poll(ahead);
    try {
      net.tighten(1e-12, interrupt);
    } catch (const std::domain_error&) {
      ++interrupted;
    }
    audit(net);
    net.tighten(1e-12, never);
    audit(net);
    CHECK(net.upper() <= (1 + 1e-12) * net.lower());
  }
  CHECK(interrupted > 40);
}

template <class Step>
void follow(Net& net, const std::vector<Step>& steps, Interrupt& interrupt) {
  net.follow(steps.size(), [&](std::size_t i) { return steps[i]; }, [](std::size_t) {}, interrupt);
}

template <class Step>
void load(Net& net, const std::vector<Step>& steps, Interrupt& interrupt) {
  net.load(steps.size(), [&](std::size_t i) { return steps[i]; }, interrupt);
}

std::vector<Resistor> draw_many(Random& random, Edge count, Vertex n, double decades) {
  std::vector<Resistor> resistors(count);
  for (Resistor& resistor : resistors) resistor = draw(random, n, decades, 0);
  return resistors;
}

std::vector<Change> draw_changes(Random& random, int count, Edge edges, double decades) {
  std::vector<Change> changes(count);
  for (Change& change : changes) {
    change = {random.below(edges), random.below(2) * draw(random, 3, decades, 0).weight, false};
  }
  return changes;
}

// Large enough for thin factors and for two threads, which an interrupt must both end.
void audit_large_solves() {
  Random random(4);
  Interrupt never;
  const Vertex n = 2500;
  Net net({.eps = 0.3}, 0);
  load(net, draw_many(random, 8 * n, n, 6), never);
  for (int round = 0; round < 3; ++round) {
    const std::int64_t solves = net.stats().factorizations;
    const std::vector<Resistor> more = draw_many(random, n, n, 6);
    follow(net, more, never);
    audit(net);
    Interrupt interrupt([] { throw std::domain_error("stop"); });
    try {
      net.tighten(0.01, interrupt);
    } catch (const std::domain_error&) {
      audit(net);
    }
    net.tighten(0.01, never);
    audit(net);
    CHECK(net.stats().factorizations > solves);
  }
}

// Against elimination, with a failure of each allocation on the way there.
void solve_pairs() {
  Random random(5);
  Interrupt never;
  const Vertex n = 30;
  Circuit circuit;
  for (const Resistor& r : draw_many(random, 4 * n, n, 8)) {
    circuit.add({r.tail, r.head, r.weight, false});
  }
  for (Vertex v = 1; v < n; ++v) circuit.add({v - 1, v, 1e-3, false});
  std::vector<Vertex> terminals(12);
  std::iota(terminals.begin(), terminals.end(), 0);
  std::vector<double> lower(144);
  std::vector<double> upper(144);
  const auto solve = [&](int /*subject*/) {
    CHECK(Pairwise::solve({circuit.num_vertices, circuit.tails, circuit.heads, circuit.weights},
                          terminals, 1e-9, lower, upper, {}, never) == 0);
  };
  CHECK(tests::fail_each_allocation([] { return 0; }, solve, [](int /*subject*/) {}) > 10);
  const double value = eliminate(circuit);
  CHECK(lower[1] <= value * (1 + 1e-12) && value <= upper[1] * (1 + 1e-12));
  CHECK(upper[1] < kInfinity && upper[1] <= (1 + 1e-9) * lower[1]);
}

Edge busiest_edge(const Net& net) {
  const std::vector<double> flow = net.engine().flow(net.circuit());
  const auto size = [](double current) { return std::abs(current); };
  return static_cast<Edge>(std::ranges::max_element(flow, {}, size) - flow.begin());
}

// Arrivals, changes and removals, of which some hit the edge with the most current.
void follow_changes() {
  Interrupt never;
  std::int64_t partings = 0;
  std::int64_t repairs = 0;
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    Random random(seed);
    const double eps = seed % 4 == 0 ? 1e-6 : seed % 4 == 1 ? 0.1 : 1;
    const double decades = 12.0 * static_cast<double>(seed % 3);
    const Vertex n = 3 + random.below(120);
    Net net({.eps = eps}, seed);
    load(net, draw_many(random, 4 * n, n, decades), never);
    for (int step = 0; step < 6 * n; ++step) {
      const bool was_connected = net.upper() < kInfinity;
      const double before = net.upper();
      const Resistor drawn = draw(random, n, decades, seed % 5 == 0 ? 0.2 : 0);
      const int kind = random.below(16);
      const Edge e = kind == 0 ? busiest_edge(net) : random.below(net.circuit().num_edges());
      const Change change{e, kind < 6 ? 0 : drawn.weight, kind >= 6 && drawn.is_resistance};
      const bool falls = kind < 14 && change.conductance() < net.circuit().conductance(e);
      kind < 14 ? follow<Change>(net, {change}, never) : follow<Resistor>(net, {drawn}, never);
      CHECK(net.upper() <= (1 + eps) * net.lower());
      CHECK(falls || net.upper() <= before);
      audit(net);
      if (step % 8 == 0 || was_connected != (net.upper() < kInfinity)) {
        check_against_elimination(net);
      }
      partings += was_connected && net.upper() == kInfinity ? 1 : 0;
    }
    repairs += net.stats().local_repairs;
  }
  CHECK(partings > 30);
  CHECK(repairs > 1000);
}

// Long enough for large regions and detours, with hubs at both terminals.
void audit_long_changes() {
  Interrupt never;
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    const Vertex n = 600;
    const double decades = seed < 2 ? 1 : 16;
    std::vector<Resistor> resistors = draw_many(random, 5 * n, n, decades);
    for (Vertex v = 2; v < 60; ++v) resistors.push_back({kSource, v, 1, false});
    for (Vertex v = n - 60; v < n; ++v) resistors.push_back({v, kSink, 1, false});
    Net net({.eps = 0.1}, seed);
    load(net, resistors, never);
    for (Change change : draw_changes(random, 3 * n, net.circuit().num_edges(), decades)) {
      if (seed % 2 == 1 && random.below(20) == 0) change.weight = kInfinity;
      follow<Change>(net, {change}, never);
      if (change.edge % 4 == 0) audit(net);
    }
  }
}

// Both where a large component is hung, and where the first change is prepared and solved.
void interrupt_steps() {
  Random random(2);
  Interrupt never;
  const Vertex n = 500;
  std::vector<Resistor> inner = draw_many(random, 6 * n, n, 2);
  std::erase_if(inner, [](const Resistor& r) { return r.tail <= kSink || r.head <= kSink; });
  Net floating({.eps = 1e-3}, 0);
  load(floating, inner, never);
  const std::vector<Resistor> leads{{kSource, 5, 1, false}, {n - 5, kSink, 1, false}};
  const std::vector<Change> changes = draw_changes(random, 20, floating.circuit().num_edges(), 2);
  const auto stop_in = [&](Net& net, const auto& steps, std::int64_t ahead) {
    Interrupt interrupt([] { throw std::domain_error("stop"); });
    interrupt.poll(ahead);
    try {
      ahead % 2 == 0 ? follow(net, steps, interrupt) : load(net, steps, interrupt);
    } catch (const std::domain_error&) {
      const double lower = net.lower();
      const double upper = net.upper();
      net.settle(never);
      CHECK(lower <= net.upper() && net.lower() <= upper);
      CHECK(net.upper() <= 1.001 * net.lower());
      audit(net);
      return 1;
    }
    return 0;
  };
  int interrupted = 0;
  for (std::int64_t ahead = 0; ahead < 4096; ahead += 341) {
    Net net = floating;
    interrupted += stop_in(net, leads, ahead);
    follow(net, leads, never);
    interrupted += stop_in(net, changes, ahead);
    follow(net, changes, never);
    audit(net);
  }
  CHECK(interrupted > 20);
}

// The bounds are true at once, the value does not rise without a cause, and the tracker goes on.
void run_out_of_memory() {
  Random random(3);
  Interrupt never;
  const Vertex n = 36;
  const std::vector<Resistor> first = draw_many(random, 2 * n, n, 2);
  const std::vector<Resistor> second = draw_many(random, 3 * n, n, 4);
  std::vector<Change> changes = draw_changes(random, n, 5 * n, 4);
  Net whole({.eps = 1e-9}, 0);
  load(whole, first, never);
  load(whole, second, never);
  for (const double weight : {0.0, 1.0}) {
    for (Edge e = 0; e < 5 * n; ++e) {
      if (whole.circuit().tails[e] == kSource) changes.push_back({e, weight, false});
    }
  }
  const Goal goal{.eps = 0.3, .threshold = 1.5 * whole.upper()};
  for (const bool is_bulk : {false, true}) {
    double least = kInfinity;
    const auto note = [&](Net& net) { least = std::min(least, net.upper()); };
    const auto grow = [&](Net& net) {
      least = kInfinity;
      follow(net, first, never);
      note(net);
      if (is_bulk) return load(net, second, never);
      net.follow(
          second.size(), [&](std::size_t i) { return second[i]; }, [&](std::size_t) { note(net); },
          never);
    };
    Net grown(goal, 0);
    grow(grown);
    CHECK(grown.reached_at().has_value());
    const auto go_on = [&](Net& net) {
      const Circuit& circuit = net.circuit();
      CHECK(circuit.heads.size() == circuit.tails.size());
      CHECK(circuit.weights.size() == circuit.tails.size());
      CHECK(circuit.is_resistance.size() == circuit.tails.size());
      check_against_elimination(net);
      tests::runs_out_at(circuit.num_edges(), [&] { net.settle(never); });
      net.settle(never);
      CHECK(net.upper() <= 1.3 * net.lower() && net.upper() <= least);
      audit(net);
      std::vector<Resistor> rest = first;
      rest.insert(rest.end(), second.begin(), second.end());
      rest.erase(rest.begin(), rest.begin() + circuit.num_edges());
      load(net, rest, never);
      CHECK(net.reached_at() == grown.reached_at());
      load(net, changes, never);
      check_against_elimination(net);
      audit(net);
    };
    CHECK(tests::fail_each_allocation([&] { return Net(goal, 0); }, grow, go_on) > 100);
    least = kInfinity;
    const auto change = [&](Net& net) {
      is_bulk ? load(net, changes, never) : follow(net, changes, never);
      net.tighten(1e-9, never);
    };
    CHECK(tests::fail_each_allocation([&] { return grown; }, change, go_on) > 100);
  }
}

}  // namespace

int main() {
  follow_streams();
  audit_long_streams();
  interrupt_solves();
  audit_large_solves();
  solve_pairs();
  follow_changes();
  audit_long_changes();
  interrupt_steps();
  run_out_of_memory();
}
