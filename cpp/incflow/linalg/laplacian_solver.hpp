// Solves L x = b by conjugate gradients, preconditioned by an approximate Cholesky factor M. An
// iteration takes time linear in the graph and the factor; about two gain a digit.
//
// With r = b - L x, the "error" is r' M^-1 r, which estimates the energy of x's error, and the
// objective that every iteration raises is 2 b' x - x' L x.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/linalg/approximate_cholesky.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

// A solve ends when error <= max(tolerance^2 * first error, absolute_error).
struct SolveOptions {
  double tolerance = 1e-6;
  double absolute_error = 0;
  int max_iterations = 500;
};

struct SolveReport {
  int iterations = 0;
  bool converged = false;
  double error = 0;
  double gain = 0;  // The rise of the objective.
};

// The passes of an iteration, on one thread.
class WholeFactor {
 public:
  using Runner = Interrupt;

  // kNone before a factorisation, and after an interrupted one.
  Vertex num_vertices() const { return factor_.num_vertices(); }

  void factor(const Laplacian& graph, Random& random, Interrupt& interrupt) {
    factor_.factor(graph, random, interrupt);
  }

  static double multiply(const Laplacian& graph, std::span<const double> x,
                         std::span<double> product, Interrupt& interrupt) {
    interrupt.poll(graph.num_edges() + graph.num_vertices);
    return graph.multiply(x, product);
  }

  // As ApproximateCholesky's. Ranges that cover the vertices are each given to before(range) ahead
  // of it, and to after(range, its result) behind it.
  template <class Before, class After>
  double solve(std::span<double> values, Before before, After after, Interrupt& interrupt) const {
    const VertexRange all{0, num_vertices()};
    before(all);
    const double energy = factor_.solve(values, interrupt);
    after(all, energy);
    return energy;
  }

 private:
  ApproximateCholesky factor_;
};

template <class Factor>
class ConjugateGradients {
 public:
  using Runner = typename Factor::Runner;

  explicit ConjugateGradients(std::uint64_t seed = 0) : random_(seed) {}

  void reseed(std::uint64_t seed) { random_ = Random(seed); }

  // Builds the preconditioner. It stays valid, if less good, while weights change and edges arrive
  // within the components that `graph` has now.
  template <class... Extras>
  void factor(const Laplacian& graph, Stats& stats, Runner& runner, Extras... extras) {
    ++stats.factorizations;
    stats.edge_visits += graph.num_edges();
    factor_.factor(graph, random_, runner, extras...);
  }

  // Improves `x` in place, and factors first if there is no factor of this order. What `demand`
  // fails to sum to in a component is absorbed at one vertex of it. `x` stays finite.
  SolveReport solve(const Laplacian& graph, std::span<const double> demand, std::span<double> x,
                    const SolveOptions& options, Stats& stats, Runner& runner) {
    if (factor_.num_vertices() != graph.num_vertices) factor(graph, stats, runner);
    ++stats.laplacian_solves;
    stats.edge_visits += graph.num_edges();
    start(graph, demand, x, runner);
    return resume(graph, x, options, stats, runner);
  }

  // For a small system of its own: sets `x` from nothing but the arguments. It is neither counted
  // nor interrupted.
  void solve_afresh(const Laplacian& graph, std::span<const double> demand, std::vector<double>& x,
                    const SolveOptions& options, std::uint64_t seed) {
    Stats uncounted;
    Interrupt never;
    x.assign(graph.num_vertices, 0);
    reseed(seed);
    factor(graph, uncounted, never);
    solve(graph, demand, x, options, uncounted, never);
  }

  // Goes on with the last solve, whose graph and `x` must be unchanged, to a tighter tolerance. One
  // that was interrupted cannot go on, but has left each range of `x` as it was after an iteration.
  SolveReport resume(const Laplacian& graph, std::span<double> x, const SolveOptions& options,
                     Stats& stats, Runner& runner) {
    const double tolerance = std::max(options.tolerance, kFinestTolerance);
    const double goal = std::max(tolerance * tolerance * first_error_, options.absolute_error);
    SolveReport report;
    while (error_ > goal && report.iterations < options.max_iterations) {
      const double curvature = factor_.multiply(graph, direction_, scratch_, runner);
      const double step = error_ / curvature;
      if (!(step > 0) || !std::isfinite(step * error_)) break;
      report.gain += step * error_;
      advance(x, step, runner);
      ++report.iterations;
      ++stats.cg_iterations;
      stats.edge_visits += graph.num_edges();
    }
    report.converged = error_ <= goal && std::isfinite(error_);
    report.error = error_;
    return report;
  }

  // b - L x as the iteration has it, which rounding lets drift from the true one.
  std::span<const double> residual() const { return residual_; }

 private:
  // Below this the recurrence follows only its own rounding.
  static constexpr double kFinestTolerance = 1e-15;

  void start(const Laplacian& graph, std::span<const double> demand, std::span<const double> x,
             Runner& runner) {
    residual_.resize(demand.size());
    direction_.resize(demand.size());
    scratch_.resize(demand.size());
    const bool is_warm = std::ranges::any_of(x, [](double value) { return value != 0; });
    if (is_warm) factor_.multiply(graph, x, scratch_, runner);
    const auto before = [&](VertexRange range) {
      for (Vertex v = range.begin; v < range.end; ++v) {
        direction_[v] = residual_[v] = is_warm ? demand[v] - scratch_[v] : demand[v];
      }
    };
    const auto after = [](VertexRange /*range*/, double /*error*/) {};
    first_error_ = error_ = factor_.solve(direction_, before, after, runner);
  }

  // Requires scratch_ = L direction_.
  void advance(std::span<double> x, double step, Runner& runner) {
    const auto before = [&, step](VertexRange range) {
      for (Vertex v = range.begin; v < range.end; ++v) {
        scratch_[v] = residual_[v] -= step * scratch_[v];
      }
    };
    const auto after = [&, step](VertexRange range, double error) {
      const double keep = error / error_;
      for (Vertex v = range.begin; v < range.end; ++v) {
        x[v] += step * direction_[v];
        direction_[v] = scratch_[v] + keep * direction_[v];
      }
    };
    error_ = factor_.solve(scratch_, before, after, runner);
  }

  Random random_;
  Factor factor_;
  std::vector<double> residual_;
  std::vector<double> direction_;
  std::vector<double> scratch_;
  double first_error_ = 0;
  double error_ = 0;
};

using LaplacianSolver = ConjugateGradients<WholeFactor>;

}  // namespace incflow
