// The lemmas of the paper's Algorithm 2, checked after every cycle of MwuStep on random residual
// problems. Potentials, lengths and energies are recomputed here from their definitions.
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/pnorm/mwu/mwu_step.hpp"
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

  MwuStep::Input input() const { return {tail, head, slope(), LengthRule(cost, flow)}; }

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
    step_.open(vertices, size(), share, [&](Edge e) { return edges_[e].input(); });
    for (Edge e = 0; e < size(); ++e) check_start(e);
  }

  void insert(const TestEdge& edge) {
    edges_.push_back(edge);
    step_.insert(edge.input());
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
    CHECK((seen.load - seen.published_at) * kSlack >= seen.published.budget / 2);
    seen.published = now;
    seen.published_at = seen.load;
  }

  // "Increase in Phi" and "Increase in Psi". Reading loads would move flow out of the link-cut
  // forests, so they are read from a copy.
  void check_cycle(Real gain) {
    MwuStep copy = step_;
    Real phi_growth = 0;
    Real psi_growth = 0;
    for (Edge e = 0; e < size(); ++e) {
      const Real before = seen_[e].load;
      const Real load = seen_[e].load = copy.load(e);
      CHECK(load * (1 + 1e-12L) >= before);
      phi_growth += edges_[e].phi(load) - edges_[e].phi(before);
      psi_growth += edges_[e].psi(load) - edges_[e].psi(before);
      check_length(e);
    }
    CHECK(gain > 0 && phi_growth + psi_growth > 0);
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
};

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
}
