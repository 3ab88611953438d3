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

class LaplacianSolver {
 public:
  explicit LaplacianSolver(std::uint64_t seed = 0) : random_(seed) {}

  void reseed(std::uint64_t seed) { random_ = Random(seed); }

  // Builds the preconditioner. It stays valid, if less good, while weights change and edges arrive
  // within the components that `graph` has now.
  void factor(const Laplacian& graph, Stats& stats, Interrupt& interrupt) {
    ++stats.factorizations;
    stats.edge_visits += graph.num_edges();
    factor_.factor(graph, random_, interrupt);
  }

  // Improves `x` in place, and factors first if there is no factor of this order. What `demand`
  // fails to sum to in a component is absorbed at one vertex of it. `x` stays finite.
  SolveReport solve(const Laplacian& graph, std::span<const double> demand, std::span<double> x,
                    const SolveOptions& options, Stats& stats, Interrupt& interrupt) {
    if (factor_.num_vertices() != graph.num_vertices) factor(graph, stats, interrupt);
    ++stats.laplacian_solves;
    stats.edge_visits += graph.num_edges();
    start(graph, demand, x, interrupt);
    return resume(graph, x, options, stats, interrupt);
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
  // that was interrupted cannot go on, but has left `x` as it was after a whole iteration.
  SolveReport resume(const Laplacian& graph, std::span<double> x, const SolveOptions& options,
                     Stats& stats, Interrupt& interrupt) {
    const double tolerance = std::max(options.tolerance, kFinestTolerance);
    const double goal = std::max(tolerance * tolerance * first_error_, options.absolute_error);
    SolveReport report;
    while (error_ > goal && report.iterations < options.max_iterations) {
      interrupt.poll(graph.num_edges() + graph.num_vertices);
      const double curvature = graph.multiply(direction_, scratch_);
      const double step = error_ / curvature;
      if (!(step > 0) || !std::isfinite(step * error_)) break;
      report.gain += step * error_;
      advance(x, step, interrupt);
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
             Interrupt& interrupt) {
    residual_.assign(demand.begin(), demand.end());
    scratch_.resize(demand.size());
    if (std::ranges::any_of(x, [](double value) { return value != 0; })) {
      graph.multiply(x, scratch_);
      for (std::size_t v = 0; v < x.size(); ++v) residual_[v] -= scratch_[v];
    }
    direction_ = residual_;
    first_error_ = error_ = factor_.solve<double>(direction_, interrupt);
  }

  // Requires scratch_ = L direction_.
  void advance(std::span<double> x, double step, Interrupt& interrupt) {
    for (std::size_t v = 0; v < x.size(); ++v) scratch_[v] = residual_[v] -= step * scratch_[v];
    const double error = factor_.solve<double>(scratch_, interrupt);
    const double keep = error / error_;
    error_ = error;
    for (std::size_t v = 0; v < x.size(); ++v) {
      x[v] += step * direction_[v];
      direction_[v] = scratch_[v] + keep * direction_[v];
    }
  }

  Random random_;
  ApproximateCholesky factor_;
  std::vector<double> residual_;
  std::vector<double> direction_;
  std::vector<double> scratch_;
  double first_error_ = 0;
  double error_ = 0;
};

}  // namespace incflow
