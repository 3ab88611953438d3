// The p-norm kernels against long doubles, and the refinement loop against closed forms.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <utility>
#include <vector>

#include "check.hpp"
#include "failing_allocator.hpp"
#include "incflow/maxflow/pnorm_detector.hpp"
#include "incflow/pnorm/incremental_pnorm_flow.hpp"
#include "incflow/pnorm/newton/newton_residual.hpp"
#include "incflow/support/random.hpp"

namespace incflow {
namespace {

using Tracker = IncrementalPNormFlow<NewtonResidual>;

double log_uniform(Random& random, double bits) {
  return std::exp2(bits * (2 * random.uniform() - 1));
}

Vertex any_vertex(Random& random, int count) {
  return static_cast<Vertex>(random.uniform() * count);
}

void powers_keep_their_error_bound(Random& random) {
  for (const double exponent : {0.0, 1.0 / 4095, 0.5, 1.0, 2.0, 30.0, 255.0, 198.5, 4094.0}) {
    for (int count = 1; count <= kBlockSize; ++count) {
      Block bases{};
      for (int i = 1; i < count; ++i) bases[i] = log_uniform(random, 990 / std::fmax(exponent, 1));
      Block powers = bases;
      raise_all(powers, count, exponent);
      CHECK(powers[0] == (exponent == 0 ? 1 : 0));
      for (int i = 1; i < count; ++i) {
        const long double truth = std::pow(static_cast<long double>(bases[i]), exponent);
        const long double share = (exponent + 8 + 8 * std::abs(std::log(truth))) * kRoundoff;
        CHECK(std::abs(powers[i] - truth) <= share * truth);
      }
    }
  }
}

// At the slope of any flow x, the conjugate is slope * x - cost(x).
void conjugates_are_tight(Random& random) {
  for (int round = 0; round < 2000; ++round) {
    const double p = 2 + log_uniform(random, 6);
    const double x = log_uniform(random, 10);
    const EdgeCost cost{0, round % 3 == 0 ? 0 : log_uniform(random, 30),
                        round % 3 == 1 ? 0 : log_uniform(random, 30 / p) / x, p};
    const double power = std::pow(cost.w * x, p);
    Conjugates block;
    block.set(0, cost, 2 * cost.r2 * x + p * power / x);
    block.evaluate(1, p);
    const double ratio = block.value(0) / (cost.r2 * x * x + (p - 1) * power);
    CHECK(ratio > 1 - 1e-13 && ratio < 1 + 1e-11);
  }
}

void sums_and_wide_numbers() {
  CompensatedSum sum;
  for (const double term : {1e16, 1.0, -1e16}) sum.add(term);
  CHECK(sum.value() == 1 && sum.error() == 0);
  for (const double term : {1e16, 1e-20, -1e16, -1.0}) sum.add(term);
  CHECK(std::abs(sum.value() - 1e-20) <= sum.error() && sum.error() < 1e-19);

  const Wide tiny(1, -5000);
  CHECK(tiny > Wide() && -tiny < Wide() && tiny + tiny == Wide(1, -4999));
  CHECK(tiny.rounded_down() == 0 && tiny.rounded_up() > 0);
  CHECK(std::isfinite(Wide(1, 5000).rounded_down()) && std::isinf(Wide(1, 5000).rounded_up()));
}

// A fused multiply-add would give the first sum another term than its remainder.
void sums_take_a_product_as_rounded(Random& random) {
  for (int round = 0; round < 100; ++round) {
    const double a = 1 + random.uniform();
    const double b = 1 + random.uniform();
    const volatile double product = a * b;
    CompensatedSum sum;
    sum.add(1);
    sum.add(a * b);
    sum.add(-product);
    sum.add(-1);
    CHECK(sum.value() == 0 && sum.error() == 0);
  }
}

void exact_sums_lose_nothing(Random& random) {
  std::vector<double> terms(60);
  for (double& term : terms) term = log_uniform(random, 900) * (random.uniform() - 0.5);
  ExactSum sum;
  sum.add(-0x1p-1070);
  for (const double term : terms) sum.add(term);
  for (const double term : terms) sum.add(-term);
  CHECK(sum.sign() == -1 && sum.value() == -0x1p-1070);
}

// k parallel unit edges cost k^(1 - p).
void parallel_edges_reach_the_threshold(double p) {
  const Wide threshold(1.001, -3 * static_cast<std::int64_t>(p - 1));
  Tracker net({-1, 1}, p, threshold, threshold * 1.001, 0);
  Interrupt interrupt;
  for (int k = 1; k <= 10; ++k) {
    net.append({0, 1});
    net.settle(interrupt);
    const double bits = (1 - p) * std::log2(k);
    CHECK(net.lower() <= Wide() || net.lower().log2() <= bits + 1e-10);
    CHECK(net.upper().log2() >= bits - 1e-10);
    CHECK(net.reached_at().value_or(kNone) == (k < 8 ? kNone : 7));
  }
}

// Loops, closed edges, and a forest of free edges among ordinary ones.
std::vector<PNormEdge> mixed_edges(Random& random, int n, bool with_gradient) {
  std::vector<PNormEdge> edges;
  for (int e = 0; e < 5 * n; ++e) {
    PNormEdge edge{any_vertex(random, n), any_vertex(random, n),
                   with_gradient ? random.uniform() - 0.5 : 0, e % 3 == 0 ? 0 : random.uniform(),
                   e % 3 == 1 ? 0 : log_uniform(random, 3)};
    if (e % 5 == 0 && e / 5 + 1 < n) {
      edge.u = e / 5 + 1;
      edge.v = any_vertex(random, edge.u);
      if (e % 20 == 0) edge.r = edge.w = 0;
    } else if (e % 17 == 0) {
      edge.w = Wide::kInfinity;
    }
    edges.push_back(edge);
  }
  return edges;
}

void streams_agree_with_one_solve(Random& random, double p, bool with_gradient) {
  const std::vector<PNormEdge> edges = mixed_edges(random, 40, with_gradient);
  const std::vector<double> demand{-3, 0, 1, 2};
  const Wide never(-Wide::kInfinity);
  Interrupt interrupt;
  Tracker whole(demand, p, never, never, 1);
  CHECK(whole.try_bulk(edges, static_cast<Edge>(edges.size()), interrupt));
  whole.tighten(1e-8, interrupt);

  const Wide threshold = whole.upper() + abs(whole.upper()) * 0.01;
  Tracker net(demand, p, threshold, threshold + abs(threshold) * 1e-6, 2);
  CHECK(!net.try_bulk(edges, whole.num_edges(), interrupt) && net.num_edges() == 0);
  for (const PNormEdge& edge : edges) {
    net.append(edge);
    Interrupt impatient([] { throw std::domain_error("stop"); });
    try {
      net.settle(impatient);
    } catch (const std::domain_error&) {
      net = Tracker(net);
      CHECK(net.pending());
      net.settle(interrupt);
    }
    CHECK(net.upper() >= whole.lower());
    CHECK(net.reached_at().has_value() || net.lower() > threshold);
  }
  CHECK(net.reached_at().has_value() && net.lower() <= whole.upper());
}

// Whichever allocation fails, the bounds hold for the edges that are in, and the stream goes on.
void memory_runs_out_anywhere(Random& random, bool with_gradient, bool in_bulk, double eps) {
  std::vector<PNormEdge> edges = mixed_edges(random, 4, with_gradient);
  edges.push_back({0, 4, 0, 0, Wide::kInfinity});
  const std::vector<double> demand{-0.3, 0, 0.1, 0.2};
  const Wide never(-Wide::kInfinity);
  Interrupt interrupt;
  std::vector<Tracker> known(1, Tracker(demand, 5, never, never, 0));  // By number of edges.
  for (const PNormEdge& edge : edges) {
    known.push_back(known.back());
    known.back().load(edge);
    known.back().tighten(1e-8, interrupt);
  }
  const Wide threshold = known.back().upper() + abs(known.back().upper()) * 0.05;
  const Wide goal = threshold + abs(threshold) * 1e-6;
  const auto go_on = [&](Tracker& net) {
    net.settle(interrupt);
    if (in_bulk && net.num_edges() == 0) net.try_bulk(edges, 6, interrupt);
    while (std::cmp_less(net.num_edges(), edges.size())) {
      net.append(edges[net.num_edges()]);
      net.settle(interrupt);
    }
    net.tighten(1e-4, interrupt);
  };
  const auto check_bounds = [&](const Tracker& net) {
    const Tracker& truth = known[net.num_edges()];
    CHECK(net.lower() <= truth.upper() && truth.lower() <= net.upper());
    CHECK(net.refinement().network().num_vertices() == truth.refinement().network().num_vertices());
    if (net.pending()) return;
    CHECK(net.reached_at() ? net.upper() <= goal : net.lower() > threshold);
    if (std::isinf(eps) || !net.refinement().routable()) return;
    CHECK(net.upper() - net.lower() <= std::min(abs(net.lower()), abs(net.upper())) * eps);
  };
  const auto make = [&] { return Tracker(demand, 5, threshold, goal, 0, {}, Wide(eps)); };
  Tracker untroubled = make();
  go_on(untroubled);
  std::int64_t second_failure = 0;
  const auto inspect = [&](Tracker& net) {
    check_bounds(net);
    tests::runs_out_at(second_failure++ % 150, [&] { go_on(net); });
    check_bounds(net);
    go_on(net);
    check_bounds(net);
    CHECK(net.reached_at().has_value() && net.reached_at() == untroubled.reached_at());
    CHECK(net.edges().back().v == 4 && std::isinf(net.edges().back().w));
  };
  CHECK(tests::fail_each_allocation(make, go_on, inspect) > 100);
}

// Each rise of both ends rounds the potentials' difference anew.
void rounding_on_a_free_edge_forces_few_passes(Random& random) {
  PNormNetwork network({-1, 0, 1});
  network.insert(0, 1, {0.1, 0, 0});
  network.insert(1, 2, {0, 0, 1});
  DualWitness dual(network, EnergyUnit(2, 0), {0, 0.1, 2.1});
  Stats stats;
  for (int round = 0; round < 4000; ++round) {
    const double rise = random.uniform() - dual.potentials()[0];
    dual.raise(network, std::array{0, 1, 2}, std::array{rise, rise, rise}, stats);
    CHECK(dual.bound() <= Wide(1.1) && dual.bound() > Wide(1.1 - 1e-9));
  }
  CHECK(stats.full_passes > 0 && stats.full_passes < 30);
}

// A strong ring hangs from the sink by a weak edge, until a strong one ties it to the source.
void a_cluster_shifts_as_one_piece() {
  constexpr Vertex kRing = 50;
  PNormNetwork network({-1, 1});
  network.insert(0, 1, {0, 0, 1});
  network.insert(1, 2, {0, 0, 1e3});
  for (Vertex v = 0; v < kRing; ++v) network.insert(2 + v, 2 + (v + 1) % kRing, {0, 0, 1e-3});
  network.insert(0, kRing / 2, {0, 0, 1e-6});
  std::vector<double> potentials(2 + kRing, 4);
  potentials[0] = 0;
  DualWitness dual(network, EnergyUnit(4, 0), potentials);
  CHECK(dual.bound() < Wide(-1e6));

  std::vector<Loss> losses;
  Stats stats;
  Interrupt never;
  ClusterShift().run(network, dual, network.num_edges() - 1, {1e9, 1000}, losses, stats, never);
  CHECK(dual.bound() > Wide(0.999) && dual.bound() < Wide(1));
  CHECK(dual.potentials()[2] == dual.potentials()[1 + kRing]);
}

// Two wide paths with unit rungs between them, so the maximum flow is the number of rungs.
void the_detector_fires_when_the_flow_has_grown() {
  constexpr int kRungs = 30;
  PNormDetector<NewtonResidual> detector(0);
  std::vector<std::uint8_t> on_sink_side{0, 1};
  for (Vertex v = 2; v < 2 * kRungs; ++v) {
    detector.insert(v - 2, v, 1000);
    on_sink_side.push_back(v % 2 == 0 ? 0 : 1);
  }
  detector.insert(0, 1, 1);
  std::vector<double> flow(2 * kRungs - 1);
  flow.back() = 1;
  detector.start_phase(1, 20.5, flow, on_sink_side);
  Interrupt interrupt;
  Stats stats;
  for (int rungs = 2; rungs <= 21; ++rungs) {
    detector.insert(2 * rungs, 2 * rungs + 1, 1);
    CHECK(detector.holds(interrupt, stats) == (rungs <= 20));
    CHECK(detector.bound() >= rungs);
  }
  CHECK(stats.refinement_steps > 0);
}

}  // namespace
}  // namespace incflow

int main() {
  using namespace incflow;
  Random random(7);
  powers_keep_their_error_bound(random);
  conjugates_are_tight(random);
  sums_and_wide_numbers();
  sums_take_a_product_as_rounded(random);
  exact_sums_lose_nothing(random);
  for (const double p : {2.0, 5.0, 4096.0}) parallel_edges_reach_the_threshold(p);
  for (const double p : {2.0, 2.5, 9.0, 300.0}) {
    for (const bool with_gradient : {false, true}) {
      streams_agree_with_one_solve(random, p, with_gradient);
    }
  }
  memory_runs_out_anywhere(random, false, false, 0.5);
  memory_runs_out_anywhere(random, true, true, Wide::kInfinity);
  rounding_on_a_free_edge_forces_few_passes(random);
  a_cluster_shifts_as_one_piece();
  the_detector_fires_when_the_flow_has_grown();
}
