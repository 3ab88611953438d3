// The lemmas of the paper's Algorithm 2, checked after every cycle of MwuStep on random residual
// problems. Potentials, lengths and energies are recomputed here from their definitions. Then the
// same step on a skeleton, and the detector's level cuts against plain sums.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/maxflow/reduction/cut_rounding.hpp"
#include "incflow/maxflow/reduction/level_cuts.hpp"
#include "incflow/maxflow/reduction/level_repair.hpp"
#include "incflow/pnorm/mwu/mwu_step.hpp"
#include "incflow/pnorm/mwu/skeleton_step.hpp"
#include "incflow/support/random.hpp"
#include "tests/check.hpp"

namespace {

using namespace incflow;
using Real = long double;

constexpr double kRatio = 0.7;
constexpr Real kSlack = 1 + 1e-6L;

struct TestEdge {
  Vertex tail = 0;
  Vertex head = 0;
  EdgeCost cost;
  double flow = 0;

  LengthRule rule() const { return {cost, flow}; }

  double slope() const {
    const double power = cost.p * cost.w * std::pow(std::abs(cost.w * flow), cost.p - 1);
    return cost.g + 2 * cost.r2 * flow + std::copysign(power, flow);
  }

  Real energy(Real x) const {
    return (cost.g + cost.r2 * x) * x + std::pow(std::abs(cost.w * x), Real{cost.p});
  }

  Real phi(Real load) const { return cost.r2 * load * load; }

  Real psi(Real load) const {
    const Real u = std::abs(cost.w * flow);
    const Real p = cost.p;
    if (u == 0) return std::pow(cost.w * load, p);
    const Real x = cost.w * load / u;
    if (p * x < 1e-7L) return std::pow(u, p) * p * (p - 1) / 2 * x * x;
    return std::pow(u, p) * (std::expm1(p * std::log1p(x)) - p * x);
  }

  Real length(Real load) const {
    const Real u = std::abs(cost.w * flow);
    const Real q = cost.p - 1;
    const Real rise = u == 0 ? std::pow(cost.w * load, q)
                             : std::pow(u, q) * std::expm1(q * std::log1p(cost.w * load / u));
    return 2 * cost.r2 * load + cost.p * cost.w * rise;
  }
};

TestEdge draw_edge(Random& random, Vertex vertices, double p, double decades) {
  const double scale = std::pow(10.0, decades * (random.uniform() - 0.5));
  const int kind = random.below(3);
  TestEdge edge{random.below(vertices), random.below(vertices), {}, 0};
  edge.cost = {random.below(4) == 0 ? random.uniform() - 0.5 : 0,
               kind == 0 ? 0 : scale * scale * (0.1 + random.uniform()), kind == 1 ? 0 : scale, p};
  edge.flow = random.below(3) == 0 ? 0 : (2 * random.uniform() - 1) / scale;
  return edge;
}

class Run {
 public:
  Run(const ChainOptions& options, std::vector<TestEdge> edges, Vertex vertices, double share)
      : step_(options), edges_(std::move(edges)) {
    step_.open(vertices, size(), share, [&](Edge e) { return input(e); });
    for (Edge e = 0; e < size(); ++e) check_start(e);
  }

  void insert(const TestEdge& edge) {
    edges_.push_back(edge);
    step_.insert(input(size() - 1));
    check_start(size() - 1);
  }

  void push_until_stalled() {
    for (Real gain = step_.gain(); step_.advance(kRatio); gain = step_.gain()) {
      check_cycle(step_.gain() - gain);
    }
    check_circulation();
  }

  const Stats& stats() { return step_.oracle().stats(); }

 private:
  // A push adds at most this many times gain / ratio to either potential, and to their sum.
  static constexpr Real kGrowth = 2;

  struct Seen {
    Real first_load;
    Real load;
    Real published_at;  // The load then.
    MwuStep::Oracle::Edge published;
  };

  Edge size() const { return static_cast<Edge>(edges_.size()); }

  MwuStep::Input input(Edge e) {
    rules_.assign(1, edges_[e].rule());
    return {edges_[e].tail, edges_[e].head, edges_[e].slope(), rules_};
  }

  // "Initial potential".
  void check_start(Edge e) {
    const Real load = step_.load(e);
    const Real potential = edges_[e].phi(load) + edges_[e].psi(load);
    CHECK(potential >= step_.share() / 2 && potential <= 4 * step_.share());
    seen_.push_back({load, load, load, step_.oracle().edge(e)});
    check_length(e);
  }

  // Published lengths lie within a factor 2 above the true ones. They only grow, and only when the
  // edge is due. Gradients never change.
  void check_length(Edge e) {
    Seen& seen = seen_[e];
    const auto& now = step_.oracle().edge(e);
    const Real length = edges_[e].length(seen.load);
    CHECK(length <= now.length * kSlack && now.length <= 2 * length * kSlack);
    CHECK(now.gradient == seen.published.gradient && now.length >= seen.published.length);
    if (now.length == seen.published.length) return;
    CHECK((seen.load - seen.published_at) * kSlack >= 0.45 * seen.published.budget);
    seen.published = now;
    seen.published_at = MwuStep(step_).load(e);
  }

  // "Increase in Phi" and "Increase in Psi". Reading loads would move flow out of the link-cut
  // forests, so they are read from a copy.
  void check_cycle(Real gain) {
    MwuStep copy = step_;
    Real phi_growth = 0;
    Real psi_growth = 0;
    for (Edge e = 0; e < size(); ++e) {
      const Real before = seen_[e].load;
      const Real load = seen_[e].load = std::max<Real>(before, copy.load(e));
      phi_growth += edges_[e].phi(load) - edges_[e].phi(before);
      psi_growth += edges_[e].psi(load) - edges_[e].psi(before);
      check_length(e);
    }
    CHECK(gain > 0);
    CHECK(std::max({phi_growth, psi_growth, phi_growth + psi_growth}) <= kGrowth * gain / kRatio);
  }

  // "Final potential", and the progress that follows from it: a move by t times the circulation
  // lowers the energy by at least t * gain / 2, at t = ratio / (2 * growth).
  void check_circulation() {
    std::vector<double> circulation(size());
    step_.read_circulation(circulation);
    std::vector<Real> excess(step_.oracle().num_vertices());
    const Real t = kRatio / (2 * kGrowth);
    Real most = 0;
    Real gain = 0;
    Real potential = 0;
    Real progress = 0;
    for (Edge e = 0; e < size(); ++e) {
      const TestEdge& edge = edges_[e];
      const Real amount = circulation[e];
      CHECK(std::abs(amount) <= seen_[e].load * (1 + 1e-12L) - seen_[e].first_load);
      excess[edge.tail] -= amount;
      excess[edge.head] += amount;
      most = std::max(most, seen_[e].load - seen_[e].first_load);
      gain -= edge.slope() * amount;
      potential += edge.phi(std::abs(amount)) + edge.psi(std::abs(amount));
      progress += edge.energy(edge.flow) - edge.energy(edge.flow + t * amount);
    }
    for (const Real left : excess) CHECK(std::abs(left) <= 1e-12L * most);
    CHECK(std::abs(gain - step_.gain()) <= 1e-6L * gain);
    CHECK(potential <= kGrowth * gain / kRatio);
    CHECK(progress >= t * gain / 2);
  }

  MwuStep step_;
  std::vector<TestEdge> edges_;
  std::vector<Seen> seen_;
  std::vector<LengthRule> rules_;
};

// A graph of few cycles, so that most of its edges hang or lie in series.
struct SparseGraph {
  Vertex vertices = 0;
  std::vector<TestEdge> edges;
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;

  void add(const TestEdge& edge) {
    edges.push_back(edge);
    tails.push_back(edge.tail);
    heads.push_back(edge.head);
    vertices = std::max({vertices, edge.tail + 1, edge.head + 1});
  }

  Skeleton::Graph view() const { return {vertices, tails, heads}; }
  double gradient(Edge e) const { return edges[e].slope(); }
  LengthRule rule(Edge e) const { return edges[e].rule(); }
};

// The circulation conserves and keeps the lemmas' progress, and potentials fit on every bridge.
void check_skeleton_step(SkeletonStep& run, const SparseGraph& graph) {
  while (run.step().advance(kRatio)) {
  }
  const std::size_t count = graph.edges.size();
  std::vector<double> circulation(count);
  std::vector<double> potentials(graph.vertices);
  run.read_circulation(circulation);
  run.read_potentials(graph.view(), 0, std::vector<double>(count, 1), potentials);
  std::vector<Real> excess(graph.vertices);
  const Real t = kRatio / 8;
  Real gain = 0;
  Real progress = 0;
  for (std::size_t e = 0; e < count; ++e) {
    const TestEdge& edge = graph.edges[e];
    excess[edge.tail] -= circulation[e];
    excess[edge.head] += circulation[e];
    gain -= edge.slope() * circulation[e];
    progress += edge.energy(edge.flow) - edge.energy(edge.flow + t * circulation[e]);
    UnionFind<> others(graph.vertices);
    for (std::size_t f = 0; f < count; ++f) {
      if (f != e) others.unite(graph.tails[f], graph.heads[f]);
    }
    if (others.same(edge.tail, edge.head)) continue;
    CHECK(std::abs(potentials[edge.head] - potentials[edge.tail] - edge.slope()) < 1e-9);
  }
  for (const Real left : excess) CHECK(std::abs(left) < 1e-10);
  CHECK(std::abs(gain - run.step().gain()) <= 1e-9L * (1 + gain) && progress >= t * gain / 2);
}

// Three paths between two junctions, which are the heads of all their edges.
void test_each_edge_joins_one_strand() {
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;
  Vertex next = 2;
  for (int path = 0; path < 3; ++path) {
    for (int i = 0; i < 20; ++i, ++next) {
      tails.push_back(next);
      heads.push_back(i == 0 ? 0 : next - 1);
    }
    tails.push_back(next - 1);
    heads.push_back(1);
  }
  Skeleton skeleton;
  Interrupt never;
  skeleton.build({next, tails, heads}, never);
  CHECK(skeleton.num_vertices() == 2 && skeleton.num_strands() == 3);
  for (Edge s = 0; s < 3; ++s) CHECK(skeleton.members(s).size() == 21);
}

// Returns the number of edges that the skeleton spared the oracle at the start.
Edge test_skeleton(std::uint64_t seed) {
  Random random(seed);
  const double p = seed % 2 == 0 ? 2.0 : 6.0;
  const Vertex vertices = 2 + random.below(60);
  SparseGraph graph;
  for (Vertex e = 0; e < vertices; ++e) graph.add(draw_edge(random, vertices, p, 1));
  SkeletonStep run({.depth = 1, .chains = 1, .seed = seed});
  Interrupt never;
  run.open(graph.view(), 1e-3, graph, never);
  const Edge spared = vertices - run.step().num_edges();
  check_skeleton_step(run, graph);
  for (int i = 0; i < 20; ++i) {
    graph.add(draw_edge(random, vertices + 3, p, 1));
    run.insert(graph.view(), graph);
    check_skeleton_step(run, graph);
  }
  return spared;
}

// Holds LevelCuts on a path from 0 to 1 and random edges, and measures cuts by plain sums.
class CutModel {
 public:
  explicit CutModel(std::uint64_t seed) : random_(seed) {
    for (Vertex v = 2; v < kVertices; ++v) cuts_.add_vertex(0);
    for (Vertex v = 1; v < kVertices; ++v) add(v, (v + 1) % kVertices);
    cuts_.set_limit(network_, kLimit);
  }

  // No level set of the potentials beats the rounded cut, and nor does the cut before.
  void round() {
    std::vector<double> potentials(kVertices);
    for (double& potential : potentials) potential = random_.uniform();
    potentials[0] = -1;
    potentials[1] = 2;
    double least = cuts_.capacity();
    for (const double level : potentials) {
      if (level < 2)
        least = std::min(least, measure([&](Vertex v) { return potentials[v] > level; }));
    }
    const auto best = cuts_.best();
    const auto side = [&](Vertex v) { return cuts_.level(v) > best; };
    maxflow::CutRounding().run(network_, potentials, side, cuts_, never_);
    repair_.reset(network_.num_edges());
    CHECK(cuts_.capacity() <= least);
    check();
  }

  void insert_and_repair() {
    const Vertex u = random_.below(kVertices);
    add(u, (u + 1 + random_.below(kVertices - 1)) % kVertices);
    check();
    const double before = cuts_.capacity();
    Stats stats;
    repair_.run(network_, cuts_, 0, stats, never_);
    CHECK(cuts_.capacity() <= before);
    check();
  }

 private:
  static constexpr Vertex kVertices = 24;
  static constexpr double kLimit = 5000;

  void add(Vertex u, Vertex v) {
    network_.insert(u, v, {.w = 1});
    cuts_.insert(network_, 1 + random_.below(100));
  }

  template <class Side>
  double measure(Side side) const {
    double sum = 0;
    for (Edge e = 0; e < network_.num_edges(); ++e) {
      if (side(network_.tails()[e]) != side(network_.heads()[e])) sum += cuts_.edge_capacities()[e];
    }
    return sum;
  }

  void check() const {
    std::vector<double> sums(cuts_.level(1));
    for (int j = 0; j < cuts_.level(1); ++j) {
      sums[j] = measure([&](Vertex v) { return cuts_.level(v) > j; });
    }
    CHECK(cuts_.capacity() == std::ranges::min(sums) && sums[cuts_.best()] == cuts_.capacity());
    for (Edge e = 0; e < network_.num_edges(); ++e) {
      const int tail = cuts_.level(network_.tails()[e]);
      const int head = cuts_.level(network_.heads()[e]);
      if (tail == head) continue;
      const auto [from, to] = std::minmax(tail, head);
      CHECK(sums[cuts_.best_across(network_, e)] ==
            *std::min_element(sums.begin() + from, sums.begin() + to));
    }
  }

  Random random_;
  PNormNetwork network_{std::vector<double>{-1, 1}};
  maxflow::LevelCuts cuts_;
  maxflow::LevelRepair repair_;
  Interrupt never_;
};

void test_level_cuts(std::uint64_t seed) {
  CutModel model(seed);
  for (int round = 0; round < 4; ++round) {
    model.round();
    for (int i = 0; i < 12; ++i) model.insert_and_repair();
  }
}

}  // namespace

int main() {
  Stats total;
  for (std::uint64_t seed = 0; seed < 48; ++seed) {
    Random random(seed);
    const double p = std::vector{2.0, 2.5, 8.0, 200.0}[seed % 4];
    const double decades = seed % 8 < 4 ? 1 : 6;
    const Vertex vertices = 6 + random.below(24);
    std::vector<TestEdge> edges(2 * static_cast<std::size_t>(vertices));
    for (TestEdge& edge : edges) edge = draw_edge(random, vertices, p, decades);

    ChainOptions options;
    options.depth = static_cast<int>(seed % 3);
    options.chains = 1 + random.below(3);
    options.seed = seed;
    Run run(options, edges, vertices, std::pow(10.0, -1 - 3 * random.uniform()));
    run.push_until_stalled();
    for (int batch = 0; batch < 5; ++batch) {
      for (int i = 0; i < 4; ++i) run.insert(draw_edge(random, vertices + 3, p, decades));
      run.push_until_stalled();
    }
    CHECK(run.stats().live_insertions == 20);
    total.cycles += run.stats().cycles;
    total.length_updates += run.stats().length_updates;
    total.vertex_splits += run.stats().vertex_splits;
  }
  CHECK(total.cycles > 2000 && total.length_updates > 2000 && total.vertex_splits > 100);

  test_each_edge_joins_one_strand();
  Edge spared = 0;
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    spared += test_skeleton(seed);
    test_level_cuts(seed);
  }
  CHECK(spared > 1000);
}
