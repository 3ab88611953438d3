// The Laplacian solver and the spanning forest, judged by duality: potentials and a feasible flow
// of nearly equal energies are both nearly optimal.
#include <cmath>
#include <stdexcept>
#include <vector>

#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/linalg/split_factor.hpp"
#include "tests/check.hpp"

namespace {

using namespace incflow;

struct Graph {
  Vertex n = 0;
  std::vector<Vertex> tails;
  std::vector<Vertex> heads;
  std::vector<double> weights;

  void add(Vertex u, Vertex v, double weight) {
    n = std::max({n, u + 1, v + 1});
    tails.push_back(u);
    heads.push_back(v);
    weights.push_back(weight);
  }

  Laplacian view() const { return {n, tails, heads, weights}; }
};

double spread(Random& random, double decades) {
  return std::pow(10.0, decades * (random.uniform() - 0.5));
}

Graph grid(Vertex side, double decades, Random& random) {
  Graph graph;
  for (Vertex v = 0; v < side * side; ++v) {
    if (v % side > 0) graph.add(v - 1, v, spread(random, decades));
    if (v >= side) graph.add(v - side, v, spread(random, decades));
  }
  return graph;
}

// Sends a unit from `source` to `sink`, and checks that the bounds on the resistance meet.
SolveReport solve_and_check(LaplacianSolver& solver, const Graph& graph, Vertex source, Vertex sink,
                            std::vector<double>& x) {
  Stats stats;
  Interrupt interrupt;
  std::vector<double> demand(graph.n);
  demand[source] = -1;
  demand[sink] = 1;
  x.resize(graph.n);
  const SolveReport report = solver.solve(graph.view(), demand, x, {1e-8}, stats, interrupt);
  CHECK(report.converged);

  std::vector<double> excess(graph.n);
  const double drop = x[sink] - x[source];
  const double lower = drop * drop / graph.view().multiply(x, excess);
  for (Vertex v = 0; v < graph.n; ++v) excess[v] -= demand[v];
  std::vector<double> flow(graph.tails.size());
  for (std::size_t e = 0; e < flow.size(); ++e) {
    flow[e] = graph.weights[e] * (x[graph.heads[e]] - x[graph.tails[e]]);
  }
  SpanningForest forest;
  forest.build(graph.view());
  std::vector<bool> seen(graph.n);
  for (const Vertex v : forest.order()) {
    const Edge e = forest.parent_edge(v);
    CHECK(!seen[v] && (e == kNone || seen[graph.tails[e] ^ graph.heads[e] ^ v]));
    seen[v] = true;
  }
  CHECK(forest.order().size() == seen.size());
  forest.route(graph.view(), excess, flow);
  double upper = 0;
  for (std::size_t e = 0; e < flow.size(); ++e) {
    if (flow[e] != 0) upper += flow[e] * flow[e] / graph.weights[e];
    demand[graph.heads[e]] -= flow[e];
    demand[graph.tails[e]] += flow[e];
  }
  for (const double unmet : demand) CHECK(std::abs(unmet) < 1e-9);
  CHECK(std::abs(upper - lower) < 1e-8 * upper);
  return report;
}

int iterations(const Graph& graph, Vertex source, Vertex sink) {
  LaplacianSolver solver;
  std::vector<double> x;
  return solve_and_check(solver, graph, source, sink, x).iterations;
}

void test_trees_are_solved_at_once() {
  Graph path;
  Graph star;
  for (Vertex v = 1; v <= 100'000; ++v) {
    path.add(v - 1, v, 1);
    star.add(0, v, v);
  }
  star.add(100'002, 100'003, 1);
  CHECK(iterations(path, 0, 100'000) == 1);
  CHECK(iterations(star, 1, 2) == 1);
}

void test_wide_weights() {
  Random random(1);
  for (const double decades : {0, 4, 16, 24, 32}) {
    CHECK(iterations(grid(60, decades, random), 0, 3599) < 60);
  }
}

void test_multigraphs() {
  Random random(2);
  for (int round = 0; round < 500; ++round) {
    const Vertex n = 2 + random.below(80);
    Graph graph;
    graph.add(0, 1, 1);
    for (int count = random.below(round % 4 == 0 ? n * n : 3 * n); count > 0; --count) {
      const double weight = random.below(10) == 0 ? 0 : spread(random, round % 17);
      graph.add(random.below(n), random.below(n), weight);
    }
    CHECK(iterations(graph, 0, 1) < 40);
  }
}

void test_stale_factor_and_copy() {
  Random random(3);
  Graph graph = grid(30, 2, random);
  LaplacianSolver solver(7);
  std::vector<double> x;
  solve_and_check(solver, graph, 0, 899, x);
  for (double& weight : graph.weights) weight *= spread(random, 0.5);
  graph.add(5, 700, 3);
  LaplacianSolver twin = solver;
  std::vector<double> y = x;
  solve_and_check(solver, graph, 0, 899, x);
  solve_and_check(twin, graph, 0, 899, y);
  CHECK(x == y);
}

void test_interrupted_factorisation_is_redone() {
  Random random(4);
  const Graph graph = grid(60, 2, random);
  LaplacianSolver solver;
  Stats stats;
  Interrupt interrupt([] { throw std::runtime_error("stop"); });
  bool stopped = false;
  try {
    solver.factor(graph.view(), stats, interrupt);
  } catch (const std::runtime_error&) {
    stopped = true;
  }
  CHECK(stopped);
  std::vector<double> x;
  solve_and_check(solver, graph, 0, 3599, x);
}

// A grid splits, here with a component that lies in one half, and a random graph does not.
void test_split_factor() {
  Random random(6);
  Graph lattice = grid(70, 3, random);
  lattice.add(4900, 4901, 1);
  Graph expander = lattice;
  for (int i = 0; i < 1000; ++i) expander.add(random.below(4900), random.below(4900), 1);
  for (const Graph& graph : {lattice, expander}) {
    LaplacianSolver whole;
    std::vector<double> expected;
    const int steps = solve_and_check(whole, graph, 0, 4899, expected).iterations;
    std::vector<double> demand(graph.n);
    demand[0] = -1;
    demand[4899] = 1;
    const auto solve = [&](bool is_threaded) {
      Stats stats;
      Interrupt interrupt;
      SecondThread thread(interrupt, is_threaded);
      SplitFactor::Runner runner{thread, interrupt};
      std::vector<double> x(graph.n, 1);
      const SolveReport report =
          ConjugateGradients<SplitFactor>().solve(graph.view(), demand, x, {1e-8}, stats, runner);
      CHECK(report.converged && report.iterations < 1.5 * steps);
      return x;
    };
    const std::vector<double> x = solve(true);
    CHECK(x == solve(false));
    CHECK(std::abs((x[4899] - x[0]) / (expected[4899] - expected[0]) - 1) < 1e-7);
  }
}

void test_exact_factor() {
  Random random(7);
  Graph graph = grid(15, 6, random);
  graph.add(3, 4, 1);
  graph.add(230, 231, 1);
  Interrupt interrupt;
  ApproximateCholesky factor;
  CHECK(!factor.factor_exactly(graph.view(), 500, 1'000'000, interrupt));
  CHECK(factor.size() < 250);  // It saw the fill coming.
  CHECK(!factor.factor_exactly(graph.view(), 1'000'000, 500, interrupt));
  CHECK(factor.factor_exactly(graph.view(), 1'000'000, 1'000'000, interrupt));
  CHECK(factor.factor_exactly(graph.view(), factor.size(), 1'000'000, interrupt));
  std::vector<double> demand(graph.n);
  demand[0] = demand[230] = 1;
  demand[224] = demand[231] = -1;
  std::vector<double> x = demand;
  factor.solve<double>(x, interrupt);
  std::vector<double> product(graph.n);
  graph.view().multiply(x, product);
  for (Vertex v = 0; v < graph.n; ++v) CHECK(std::abs(product[v] - demand[v]) < 1e-5);
}

void test_hopeless_systems_end() {
  Random random(5);
  for (const double decades : {100, 616}) {
    const Graph graph = grid(20, decades, random);
    std::vector<double> demand(graph.n);
    std::vector<double> x(graph.n);
    for (double& amount : demand) amount = random.uniform();
    Stats stats;
    Interrupt interrupt;
    LaplacianSolver().solve(graph.view(), demand, x, {0}, stats, interrupt);
    for (const double value : x) CHECK(std::isfinite(value));
  }
}

}  // namespace

int main() {
  test_trees_are_solved_at_once();
  test_wide_weights();
  test_multigraphs();
  test_stale_factor_and_copy();
  test_interrupted_factorisation_is_redone();
  test_split_factor();
  test_exact_factor();
  test_hopeless_systems_end();
}
