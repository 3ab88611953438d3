// What the refinement loop asks of a residual solver: at the present flow, a circulation that
// lowers the energy, and potentials that bound it from below. Neither need be exact, since the
// loop searches along the first and measures the second.
#pragma once

#include <concepts>
#include <cstdint>
#include <functional>
#include <span>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/pnorm/edge_cost.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

// Whether these finite potentials, which the callee may keep, prove all that is needed.
using Settles = std::function<bool(std::span<const double>)>;

// A view, valid during one step, in a unit in which the energy is near 1. At the optimum, the
// potentials rise along each edge by its slope.
struct ResidualProblem {
  const PNormNetwork& network;
  const EnergyUnit& unit;
  const SpanningForest& forest;  // Of about the least curvature.
  Vertex num_vertices = 0;
  std::span<const Vertex> tail;
  std::span<const Vertex> head;
  double p = 2;  // Of the present stage.

  std::span<const double> flow;
  std::span<const double> slope;
  std::span<const double> curvature;    // Positive: averaged over the move that the edge may make.
  std::span<const double> conductance;  // 1 / curvature.
  std::span<const double> potentials;   // The last candidate.
  double least_curvature = 0;           // An edge at or below it costs next to nothing.

  double gap = 0;        // An estimate of the energy still to gain.
  double magnitude = 0;  // The sum of the sizes of the energy's terms.

  // Changes when p, the unit, a weight or the flow changes other than by a step. New edges, which
  // arrive without flow, leave it alone.
  std::uint64_t epoch = 0;

  // Changes unless the edges are the same, and their curvatures near those at its last change.
  std::uint64_t shape = 0;

  // Whether it is the first step after new edges, which need gain only a rough share of the gap.
  bool is_catching_up = false;

  // May be empty. Once it holds, a solver may leave its direction zero and wait for new edges.
  Settles settles{};

  EdgeCost cost(Edge e) const { return unit.cost(network.weights(e)); }
};

// step() finds `direction` zeroed and `potentials` equal to problem.potentials. The loop gives up
// after kPatience steps without progress, and raises p once the relative gap is below kStageGap.
template <class Solver>
concept ResidualSolver =
    std::copyable<Solver> && std::constructible_from<Solver, std::uint64_t> &&
    requires(Solver solver, const ResidualProblem& problem, std::span<double> direction,
             std::span<double> potentials, Stats& stats, Interrupt& interrupt) {
      { Solver::kPatience } -> std::convertible_to<int>;
      { Solver::kStageGap } -> std::convertible_to<double>;
      solver.step(problem, direction, potentials, stats, interrupt);
    };

}  // namespace incflow
