// Bounds on the least energy of a growing network, with either or both of two promises.
//
// A threshold makes it the paper's incremental thresholded p-norm flow problem. After each
// insertion, either the lower bound is above the threshold, or the upper bound has come down to the
// goal, a little above it. With a finite eps the bounds stay within it (see gap.hpp). That is the
// same problem, with a threshold that each solve moves to a factor 1 + eps below the upper bound.
//
// Running out of memory can leave the refinement half updated, but never its network. The bounds
// are then infinite, and the next settle() builds a new refinement from that network.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/gap.hpp"
#include "incflow/pnorm/refinement.hpp"
#include "incflow/pnorm/residual.hpp"
#include "incflow/pnorm/wide.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/rollback.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

// The bounds are true, but refinement cannot bring them as close as was asked.
class RefinementStalled : public std::runtime_error {
 public:
  RefinementStalled() : std::runtime_error("refinement has stalled") {}
};

struct PNormEdge {
  Vertex u = 0;
  Vertex v = 0;
  double g = 0;
  double r = 0;
  double w = 1;
};

template <ResidualSolver Residual>
class IncrementalPNormFlow {
 public:
  // See PNormNetwork for `demand` and `integers`. Requires p >= 2 and eps > 0.
  IncrementalPNormFlow(std::vector<double> demand, double p, std::optional<Wide> threshold,
                       Wide goal, std::uint64_t seed, IntegerDemands integers = {},
                       Wide eps = Wide(Wide::kInfinity))
      : refinement_(PNormNetwork(std::move(demand), std::move(integers)), p, seed),
        threshold_(threshold),
        goal_(goal),
        gap_(eps),
        seed_(seed) {}

  // Requires what Refinement::insert does, and never solves. Decide each edge before the next. If
  // it throws, the edge is not in.
  void append(const PNormEdge& edge) {
    const Edge before = num_edges();
    try {
      load(edge);
    } catch (const std::bad_alloc&) {
      if (num_edges() == before) throw;
    }
    pending_ = is_undecided() || (pending_ && reached_at_);
    wide_ = !is_within_eps();
  }

  // As append(), but ignores the threshold and eps, and may throw with the edge in.
  void load(const PNormEdge& edge) {
    if (damaged_) {
      Interrupt never;
      rebuild(never);
    }
    const Edge number = num_edges();
    if (std::isinf(edge.w)) closed_.emplace_back(number, edge);
    const OnFailure undo([&] {
      damaged_ = num_edges() > number;
      if (!damaged_ && std::isinf(edge.w)) closed_.pop_back();
    });
    refinement_.insert(edge.u, edge.v, edge.g, edge.r, edge.w);
    restored_lower_.reset();
  }

  // Whether new edges, or a lack of memory, have left a promise to keep.
  bool pending() const { return pending_ || wide_ || damaged_; }

  // Keeps both promises, or throws RefinementStalled. Other exceptions leave it pending.
  void settle(Interrupt& interrupt) {
    if (damaged_) rebuild(interrupt);
    const bool is_narrow = !wide_ || narrow(interrupt);
    if (wide_ && is_undecided()) pending_ = true;
    const bool is_decided = try_decide(interrupt);
    wide_ = false;
    if (!is_narrow || !is_decided) throw RefinementStalled();
  }

  // As settle(), for the threshold alone.
  void decide(Interrupt& interrupt) {
    if (damaged_) rebuild(interrupt);
    if (try_decide(interrupt)) return;
    wide_ = false;
    throw RefinementStalled();
  }

  // Makes every promise that does not hold pending, as after a stall.
  void reopen() {
    pending_ = reached_at_ ? upper() > goal_ : is_undecided();
    wide_ = !is_within_eps();
  }

  // Takes and decides `count` edges with at most one solve, if the optimum stays above the
  // threshold. Otherwise it returns false and, as after an interrupt, has taken none. O(m) at
  // least.
  template <class Edges>
  bool try_bulk(const Edges& edges, Edge count, Interrupt& interrupt) {
    if (damaged_) rebuild(interrupt);
    IncrementalPNormFlow trial = *this;
    for (Edge i = 0; i < count; ++i) {
      interrupt.poll(8);
      trial.load(edges[i]);
    }
    if (trial.is_undecided()) trial.part_from_threshold(interrupt);
    stats_ = trial.stats_;
    if (trial.is_undecided()) return false;
    trial.pending_ = pending_ && reached_at_;
    trial.wide_ = !trial.is_within_eps();
    *this = std::move(trial);
    return true;
  }

  // Refines until upper - lower <= rtol |upper|, or throws RefinementStalled.
  void tighten(double rtol, Interrupt& interrupt) {
    const auto done = [&] {
      return upper() < Wide(Wide::kInfinity) &&
             upper() - lower() <= abs(upper()) * (rtol * (1 - 8 * kRoundoff));
    };
    if (damaged_) rebuild(interrupt);
    if (!refinement_.routable() || done()) return;
    // A restored bound holds for as long as its potentials are the witness.
    const auto claim = restored_lower_;
    std::vector<double> witness;
    if (claim) witness.assign(refinement_.potentials().begin(), refinement_.potentials().end());
    restored_lower_.reset();
    const bool met = guarded([&] { return refine(done, interrupt); });
    if (claim && lower() < *claim && std::ranges::equal(witness, refinement_.potentials())) {
      restored_lower_ = claim;
    }
    if (!met) throw RefinementStalled();
  }

  // After load() of the same edges, takes up what another object had reached.
  void restore(Witnesses witnesses, Wide lower, std::optional<Edge> reached_at, Stats stats,
               Interrupt& interrupt) {
    reached_at_ = reached_at;
    stats_ = stats;
    guarded([&] { refinement_.restore(std::move(witnesses), interrupt); });
    restored_lower_ = lower;
  }

  Wide lower() const {
    if (damaged_) return Wide(refinement_.routable() ? -Wide::kInfinity : Wide::kInfinity);
    return restored_lower_ ? *restored_lower_ : refinement_.lower();
  }
  Wide upper() const { return damaged_ ? Wide(Wide::kInfinity) : refinement_.upper(); }
  bool is_within_eps() const {
    return !gap_.is_finite() || !refinement_.routable() || gap_.holds(bounds());
  }
  bool awaits_threshold() const { return threshold_ && !reached_at_; }
  std::optional<Edge> reached_at() const { return reached_at_; }
  const Refinement<Residual>& refinement() const { return refinement_; }
  const Stats& stats() const { return stats_; }
  Edge num_edges() const { return refinement_.network().num_edges(); }

  // The edges as they were given. O(m).
  std::vector<PNormEdge> edges() const {
    const PNormNetwork& network = refinement_.network();
    std::vector<PNormEdge> edges(num_edges());
    for (Edge e = 0; e < num_edges(); ++e) {
      const auto [g, r, w] = network.weights(e);
      edges[e] = {network.tails()[e], network.heads()[e], g, r, w};
    }
    for (const auto& [e, edge] : closed_) edges[e] = edge;
    return edges;
  }

 private:
  static constexpr double kMargin = 0.6;

  Gap::Bounds bounds() const { return {lower(), upper(), refinement_.magnitude()}; }

  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): requires a threshold.
  Wide awaited() const { return *threshold_; }

  bool is_undecided() const {
    return awaits_threshold() && refinement_.routable() && lower() <= awaited();
  }

  // Returns work(), which changes the refinement.
  template <class Work>
  auto guarded(Work work) {
    try {
      return work();
    } catch (const std::bad_alloc&) {
      damaged_ = true;
      throw;
    }
  }

  // All or nothing. The old flow and potentials are measured afresh, so any values will do. O(m).
  void rebuild(Interrupt& interrupt) {
    const PNormNetwork& network = refinement_.network();
    Refinement<Residual> fresh(network.without_edges(), refinement_.p(), seed_);
    for (Edge e = 0; e < num_edges(); ++e) {
      interrupt.poll(8);
      const auto [g, r, w] = network.weights(e);
      fresh.insert(network.tails()[e], network.heads()[e], g, r, w);
    }
    if (refinement_.upper() < fresh.upper()) {
      fresh.offer_flow(refinement_.flow());
      fresh.offer_potentials(refinement_.potentials(), refinement_.potential_exponent());
    }
    refinement_ = std::move(fresh);
    restored_lower_.reset();
    damaged_ = false;
    reopen();
  }

  // The many short solves that eps asks for can leave refinement at a large p with a flow that is
  // far from the best, where its steps are too short. A fresh start gets past that.
  template <class Done>
  bool refine(Done done, Interrupt& interrupt) {
    if (refinement_.refine(done, stats_, interrupt)) return true;
    if (!gap_.is_finite() || !refinement_.routable()) return false;
    refinement_.start_over();
    return refinement_.refine(done, stats_, interrupt);
  }

  // Tells whether the bounds have come within eps.
  bool narrow(Interrupt& interrupt) {
    if (is_within_eps()) return true;
    restored_lower_.reset();
    return guarded([&] {
      refinement_.repair(gap_.least_lower(bounds()), stats_, interrupt);
      const auto done = [&] { return gap_.holds_well(bounds()); };
      if (!is_within_eps() && !refine(done, interrupt)) {
        gap_.note_stall(bounds());
      }
      return is_within_eps();
    });
  }

  // Tells whether the promise about the threshold holds.
  bool try_decide(Interrupt& interrupt) {
    if (!pending_) return true;
    part_from_threshold(interrupt);
    if (!reached_at_ && lower() > awaited()) return true;
    if (upper() > goal_) return false;
    if (!reached_at_) reached_at_ = num_edges() - 1;
    return true;
  }

  // Once the threshold is reached, only a rebuild leaves work, which is to meet the goal again.
  void part_from_threshold(Interrupt& interrupt) {
    const auto done = [&] { return upper() <= goal_ || (!reached_at_ && is_well_above()); };
    guarded([&] {
      if (upper() <= goal_) return;
      if (!reached_at_ && refinement_.repair(awaited(), stats_, interrupt)) return;
      refine(done, interrupt);
    });
    pending_ = false;
  }

  // A solve goes on until the lower bound has this share of the room above the threshold, by
  // difference or by ratio, so that many insertions can follow before the next.
  bool is_well_above() const {
    const Wide threshold = awaited();
    if (lower() <= threshold) return false;
    if (lower() - threshold >= (upper() - threshold) * kMargin) return true;
    if (lower() <= Wide()) return false;
    const double floor = threshold > Wide() ? threshold.log2() : lower().log2() - refinement_.p();
    return lower().log2() - floor >= kMargin * (upper().log2() - floor);
  }

  Refinement<Residual> refinement_;
  std::optional<Wide> threshold_;
  Wide goal_;
  Gap gap_;
  std::uint64_t seed_;
  bool pending_ = false;  // The threshold is yet to be decided.
  bool wide_ = false;     // The bounds are yet to be brought within eps.
  bool damaged_ = false;  // Of refinement_, only the network holds. rebuild() restores the rest.
  std::optional<Edge> reached_at_;
  Stats stats_;

  std::vector<std::pair<Edge, PNormEdge>> closed_;  // Those of infinite w, which become loops.
  std::optional<Wide> restored_lower_;              // Summing afresh would round differently.
};

}  // namespace incflow
