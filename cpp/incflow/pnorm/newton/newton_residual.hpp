// The "newton" residual solver: minimises <slope, x> + sum of curvature x^2 / 2 over circulations
// x, which is one Laplacian solve.
//
// Potentials y drive x = conductance (rise of y - slope), and what that fails to conserve is routed
// along the forest. If Q is the energy of the first part and T that of the second, the circulation
// gains (Q - T) / 2 and none gains more than Q / 2. So conjugate gradients stop once T is a small
// share of Q.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <ranges>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/pnorm/residual.hpp"

namespace incflow {

class NewtonResidual {
 public:
  static constexpr int kPatience = 20;
  static constexpr double kStageGap = 0.3;

  explicit NewtonResidual(std::uint64_t seed) : solver_(seed) {}

  void step(const ResidualProblem& problem, std::span<double> direction,
            std::span<double> potentials, Stats& stats, Interrupt& interrupt) {
    const Laplacian graph{problem.num_vertices, problem.tail, problem.head, problem.conductance};
    correction_.assign(problem.num_vertices, 0);
    const double energy = drive(problem, direction);
    for (double& excess : excess_) excess = -excess;
    interrupt.poll(graph.num_edges());
    if (factored_ != problem.shape) {
      solver_.factor(graph, stats, interrupt);
      factored_ = problem.shape;
    }
    solve(problem, graph, energy, stats, interrupt);
    interrupt.poll(graph.num_edges());
    drive(problem, direction);
    problem.forest.route(graph, excess_, direction);
    correct_potentials(problem, potentials);
  }

 private:
  static constexpr int kMaxIterations = 100;
  static constexpr double kRoutingShare = 0.01;
  static constexpr double kRoughRoutingShare = 0.08;
  static constexpr double kNegligible = 1e-17;  // Of the energy.

  // Sets `direction` to what the corrected potentials drive, and excess_ to its inflow minus
  // outflow. Returns its energy.
  double drive(const ResidualProblem& problem, std::span<double> direction) {
    excess_.assign(problem.num_vertices, 0);
    double energy = 0;
    for (std::size_t e = 0; e < direction.size(); ++e) {
      const Vertex tail = problem.tail[e];
      const Vertex head = problem.head[e];
      const double pull = (problem.potentials[head] - problem.potentials[tail] - problem.slope[e]) +
                          (correction_[head] - correction_[tail]);
      direction[e] = problem.conductance[e] * pull;
      energy += direction[e] * pull;
      if (tail == head) continue;
      excess_[head] += direction[e];
      excess_[tail] -= direction[e];
    }
    return energy;
  }

  void solve(const ResidualProblem& problem, const Laplacian& graph, double energy, Stats& stats,
             Interrupt& interrupt) {
    const double noise = 1e-14 * energy;
    const double share = problem.is_catching_up ? kRoughRoutingShare : kRoutingShare;
    const SolveOptions once{.tolerance = 0, .max_iterations = 1};
    SolveReport report = solver_.solve(graph, excess_, correction_, once, stats, interrupt);
    for (int round = 1; round < kMaxIterations && report.iterations > 0; ++round) {
      energy -= report.gain;
      const double allowed = share * std::max(energy, noise);
      if (report.error <= allowed && routing_energy(problem) <= allowed) break;
      report = solver_.resume(graph, correction_, once, stats, interrupt);
    }
  }

  double routing_energy(const ResidualProblem& problem) {
    excess_.assign(solver_.residual().begin(), solver_.residual().end());
    double energy = 0;
    for (const auto& [child, parent, edge] : problem.forest.branches()) {
      energy += excess_[child] * problem.curvature[edge] * excess_[child];
      excess_[parent] += excess_[child];
    }
    return energy;
  }

  // Goes down the forest, so that an edge that costs next to nothing gets exactly its g. The least
  // tension across it, or across a still cheaper edge beside it, could ruin the lower bound.
  void correct_potentials(const ResidualProblem& problem, std::span<double> potentials) const {
    for (const auto& [child, parent, edge] : problem.forest.branches() | std::views::reverse) {
      double rise = (problem.potentials[child] - problem.potentials[parent]) +
                    (correction_[child] - correction_[parent]);
      if (problem.curvature[edge] <= problem.least_curvature) {
        const double g = problem.cost(edge).g;
        const double at_stake = std::abs((problem.slope[edge] - g) * problem.flow[edge]);
        const double slope = at_stake <= kNegligible * problem.magnitude ? g : problem.slope[edge];
        rise = problem.head[edge] == child ? slope : -slope;
      }
      potentials[child] = potentials[parent] + rise;
    }
  }

  LaplacianSolver solver_;
  std::uint64_t factored_ = 0;      // The shape of the problem at the time.
  std::vector<double> correction_;  // To the problem's potentials.
  std::vector<double> excess_;
};

}  // namespace incflow
