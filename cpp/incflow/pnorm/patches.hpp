// Repair of a lower bound by refinement on a patch around the new edges.
//
// With the potentials outside a patch held fixed, the best ones within it are those of a smaller
// p-norm problem. There the outside is one vertex, and g is lowered by the rise of the potentials.
// The residual solver of the whole problem solves that too.
//
// Patches grow fourfold until one succeeds. The larger it is, the more room it must leave above the
// target. So a size is needed again only after a loss that no smaller one can win back, and all
// sizes fail only when a constant share of the room is lost. That failure pays for a solve.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/descent.hpp"
#include "incflow/pnorm/dual_witness.hpp"
#include "incflow/pnorm/neighbourhood.hpp"
#include "incflow/pnorm/network.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/wide.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

template <ResidualSolver Residual>
class Patches {
 public:
  struct Whole {
    const PNormNetwork& network;
    DualWitness& dual;
    std::span<const double> flow;
  };

  // A solve has seen every edge so far, and proved `bound`.
  void reset(const PNormNetwork& network, Wide bound) {
    solved_edges_ = network.num_edges();
    solved_bound_ = bound;
    seen_.fill(solved_edges_);
    failed_ = false;
  }

  // What that solve left above `target`.
  Wide room(Wide target) const { return solved_bound_ - target; }

  // Tries to lift the bound above `target`, after the edges from `first` on have taken it below.
  // Does nothing once a solve is paid for: by a failure, or by the number of new edges.
  void run(const Whole& whole, Edge first, Wide target, Stats& stats, Interrupt& interrupt) {
    const Edge edges = whole.network.num_edges();
    const Wide room = this->room(target);
    if (failed_ || edges - solved_edges_ > edges / kShareOfEdges) return;
    if (!(room > Wide()) || !room.is_ordinary()) return;
    int sizes = 0;
    while (budget(sizes) <= edges / kShareOfEdges) ++sizes;
    Edge worst = first;
    for (Edge e = first; e < edges; ++e) {
      if (whole.dual.conjugate(e) > whole.dual.conjugate(worst)) worst = e;
    }
    for (int size = 0; size < sizes; ++size) {
      const Wide step = room * (0.5 / sizes);
      const Wide goal = target + step * size;
      stats.edge_visits += choose_patch(whole.network, worst, size, interrupt);
      solve_patch(whole, goal, step * 0.25, stats, interrupt);
      if (whole.dual.bound() > goal) return;
    }
    failed_ = true;
  }

 private:
  static constexpr int kShareOfEdges = 16;
  static constexpr int kMostSteps = 6;

  static std::int64_t budget(int size) { return std::int64_t{64} << (2 * size); }

  // Takes what is near the worst edge, both in hops and in cost, and what is near any edge that no
  // patch of this size has seen.
  std::int64_t choose_patch(const PNormNetwork& network, Edge worst, int size,
                            Interrupt& interrupt) {
    const auto hop = [](Edge) { return 1.0; };
    const auto cost = [&](Edge e) { return network.weights(e).r + network.weights(e).w; };
    const auto hop_back = [&](Edge e) { return e == worst ? Wide::kInfinity : hop(e); };
    const auto cost_back = [&](Edge e) { return e == worst ? Wide::kInfinity : cost(e); };
    patch_.clear(network);
    std::int64_t visits = 0;
    for (const Vertex end : {network.tails()[worst], network.heads()[worst]}) {
      visits += patch_.grow(network, {&end, 1}, budget(size), hop_back, interrupt);
      visits += patch_.grow(network, {&end, 1}, budget(size), cost_back, interrupt);
    }
    seeds_.clear();
    for (Edge e = seen_[size]; e < network.num_edges(); ++e) {
      seeds_.insert(seeds_.end(), {network.tails()[e], network.heads()[e]});
    }
    visits += patch_.grow(network, seeds_, budget(size), hop, interrupt);
    seen_[size] = network.num_edges();
    return visits + std::ssize(seeds_);
  }

  // Vertex 0 is the outside. Fills flow_. Energies are in the witness's unit.
  PNormNetwork cut_out(const Whole& whole) {
    const PNormNetwork& network = whole.network;
    std::vector<double> demand{0};
    for (const Vertex v : patch_.members()) {
      demand.push_back(network.demand(v));
      demand[0] -= demand.back();
    }
    PNormNetwork part(std::move(demand));
    flow_.clear();
    for (const Vertex v : patch_.members()) {
      network.visit_edges(v, [&](Edge e, Vertex other) {
        if (patch_.place(other) > patch_.place(v)) return true;
        const Vertex tail = network.tails()[e];
        const Vertex head = network.heads()[e];
        const EdgeCost cost = whole.dual.unit().cost(network.weights(e));
        const auto& potentials = whole.dual.potentials();
        const double g = -tension(potentials[tail], potentials[head], cost.g);
        const bool counts = (cost.r2 > 0 || cost.w > 0) && std::isfinite(g);
        part.insert(patch_.place(tail) + 1, patch_.place(head) + 1,
                    {counts ? g : 0, std::sqrt(cost.r2), cost.w});
        flow_.push_back(whole.flow[e]);
        return true;
      });
    }
    return part;
  }

  // Refines until the patch's own gap is within `accuracy`, or shows that `goal` is out of reach.
  void solve_patch(const Whole& whole, Wide goal, Wide accuracy, Stats& stats,
                   Interrupt& interrupt) {
    const PNormNetwork part = cut_out(whole);
    if (!part.routable() || part.num_edges() == 0) return;
    const EnergyUnit unit = whole.dual.unit();
    const auto in_unit = [&](Wide x) { return Wide(x.in_units(unit.exponent())); };
    Wide best = DualWitness(part, EnergyUnit(unit.p(), 0), {}).bound();
    const Wide needed = best + in_unit(goal - whole.dual.bound());
    Descent<Residual> descent(++patches_);
    descent.restart(part, unit.p(), flow_);
    rises_.clear();
    for (int step = 0; step < kMostSteps; ++step) {
      descent.step(part, stats, interrupt);
      --stats.refinement_steps;  // Those are steps on the whole network.
      stats.edge_visits += part.num_edges();
      if (descent.dual().bound() > best && keep_rises(descent.dual()))
        best = descent.dual().bound();
      const Wide upper = descent.energy().upper;
      if (upper < needed || upper - best <= in_unit(accuracy)) break;
    }
    if (!rises_.empty()) whole.dual.raise(whole.network, patch_.members(), rises_, stats);
  }

  // False, with none kept, if they leave the range of doubles.
  bool keep_rises(const DualWitness& dual) {
    const std::vector<double>& potentials = dual.potentials();
    rises_.clear();
    for (std::size_t v = 1; v < potentials.size(); ++v) {
      rises_.push_back(Wide(potentials[v] - potentials[0], dual.unit().exponent()).in_units(0));
    }
    if (!std::ranges::all_of(rises_, [](double x) { return std::isfinite(x); })) rises_.clear();
    return !rises_.empty();
  }

  Edge solved_edges_ = 0;
  Wide solved_bound_{-Wide::kInfinity};
  bool failed_ = false;          // Since that solve.
  std::array<Edge, 16> seen_{};  // By size, the number of edges at its last patch.
  std::uint64_t patches_ = 0;    // So far. It seeds their solvers.

  // Scratch.
  Neighbourhood patch_;
  std::vector<Vertex> seeds_;
  std::vector<double> flow_;
  std::vector<double> rises_;  // Of the patch's potentials.
};

}  // namespace incflow
