// Moves the potentials near a new ear so that it adds less to their power. A changed edge counts as
// taken out, and then as a new ear, which may be open. Plans are made in plain floating point;
// `commit` and `smooth` alone touch the witness, and account rigorously for it.
//
// A plan's "excess" is the estimated rise of the power, relative to the power.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/region.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::resistance {

class PotentialRepair {
 public:
  explicit PotentialRepair(std::uint64_t seed) : seed_(seed) {}

  // Starts with the plan that moves nothing.
  void begin(const Ear& ear, const Witness& witness) {
    ear_ = ear;
    unit_ = 1 / witness.power;
    resistance_ = std::min(ear.resistance * witness.power, kAsGoodAsOpen);
    rise_ = witness.potentials[ear.to] - witness.potentials[ear.from];
    excess_ = rise_ == 0 ? 0 : rise_ * rise_ / resistance_;
    moves_.clear();
  }

  double excess() const { return excess_; }

  // Plans the best potentials for the ear's two ends alone. An end with more than `limit` arcs
  // stays. Each end then acts as one resistor to the weighted mean of its neighbours.
  void relax_ends(const Adjacency& arcs, const Witness& witness, std::size_t limit, Stats& stats) {
    const std::array<Vertex, 2> ends{ear_.from, ear_.to};
    std::array<double, 2> resistance{};
    std::array<double, 2> offset{};
    double parallel = 0;
    for (const int i : {0, 1}) {
      if (ends[i] <= kSink || arcs[ends[i]].size() > limit) continue;
      stats.edge_visits += static_cast<std::int64_t>(arcs[ends[i]].size());
      double total = tempered(0, 1);
      parallel = 0;
      for (const Adjacency::Arc& arc : arcs[ends[i]]) {
        const double conductance = tempered(arc.conductance, unit_);
        if (arc.to == ends[1 - i]) {
          parallel += conductance;
        } else {
          total += conductance;
          offset[i] += conductance * (witness.potentials[arc.to] - witness.potentials[ends[i]]);
        }
      }
      resistance[i] = 1 / total;
      offset[i] *= resistance[i];
    }
    const double across = resistance_ / (1 + resistance_ * parallel);
    const double rise = rise_ + offset[1] - offset[0];
    const double current = rise / (resistance[0] + across + resistance[1]);
    double excess = current * rise - parallel * rise_ * rise_;
    for (const int i : {0, 1}) {
      if (resistance[i] > 0) excess -= offset[i] * offset[i] / resistance[i];
    }
    if (!adopt(excess)) return;
    for (const int i : {0, 1}) {
      const double shift = offset[i] + (i == 0 ? current : -current) * resistance[i];
      if (resistance[i] > 0) plan_move(witness, ends[i], shift);
    }
  }

  // Plans the best multiple of the potentials that a current between the ear's ends would set up
  // in the region, with everything else grounded.
  void solve_region(const Adjacency& arcs, const Region& region, const Witness& witness) {
    const Laplacian system = ground_outside(arcs, region, witness);
    const Vertex ground = system.num_vertices - 1;
    demand_.assign(system.num_vertices, 0);
    demand_[region.members()[0].is_free ? 0 : ground] -= 1;
    demand_[region.members()[1].is_free ? 1 : ground] += 1;
    solve_roughly(system);

    double slope = 0;
    double curvature = 0;
    for (Edge e = 0; e < system.num_edges(); ++e) {
      const double change = y_[heads_[e]] - y_[tails_[e]];
      slope += conductances_[e] * change * rises_[e];
      curvature += conductances_[e] * change * change;
    }
    const auto y = [&](std::size_t i) {
      return region.members()[i].is_free ? y_[i] - y_[ground] : 0;
    };
    const double opening = y(1) - y(0);
    const double scale = curvature * resistance_ + opening * opening;
    const double step = -(slope * resistance_ + rise_ * opening) / scale;
    const double current = (rise_ * curvature - slope * opening) / scale;
    if (!adopt(step * (2 * slope + step * curvature) + current * current * resistance_)) return;
    for (std::size_t i = 0; i < region.members().size(); ++i) {
      if (y(i) != 0) plan_move(witness, region.members()[i].vertex, step * y(i));
    }
  }

  // Plans to give an island of the region the potential of the ear's other end.
  void level_island(const Region& region, std::uint8_t side, const Witness& witness) {
    if (!adopt(0)) return;
    const double potential = witness.potentials[side == 0 ? ear_.to : ear_.from];
    for (const Region::Member& member : region.members()) {
      if (member.side == side) moves_.push_back({member.vertex, potential});
    }
  }

  // Carries out the best plan, spreads the remaining drop along the ear, and updates the power.
  void commit(const Laplacian& graph, const Adjacency& arcs, Witness& witness) {
    SumOfSquares before;
    SumOfSquares after;
    if (!moves_.empty()) {
      close_short(witness);
      move(graph, arcs, witness.potentials, before, after);
    }
    std::vector<double>& x = witness.potentials;
    const double rise = x[ear_.to] - x[ear_.from];
    double passed = 0;
    for (Edge e = ear_.first; e < ear_.end; ++e) {
      passed += 1 / graph.conductances[e];
      if (e + 1 < ear_.end) {
        x[graph.heads[e]] =
            to_potential(x[ear_.from] + (passed > 0 ? rise * (passed / ear_.resistance) : 0));
      }
      after.add(power_of(graph.conductances[e], x[graph.heads[e]] - x[graph.tails[e]]));
    }
    witness.power = revised(witness.power, before, after);
  }

  // Moves a region towards its best potentials, with everything else fixed, unless that would raise
  // the power. `arcs` must have every edge. Returns the share of the power that was saved.
  double smooth(const Laplacian& graph, const Adjacency& arcs, const Region& region,
                Witness& witness) {
    const Laplacian system = ground_outside(arcs, region, witness);
    demand_.assign(system.num_vertices, 0);
    for (Edge e = 0; e < system.num_edges(); ++e) {
      demand_[tails_[e]] += conductances_[e] * rises_[e];
      demand_[heads_[e]] -= conductances_[e] * rises_[e];
    }
    solve_roughly(system);
    moves_.clear();
    for (std::size_t i = 0; i < region.members().size(); ++i) {
      const Region::Member& member = region.members()[i];
      if (member.is_free) plan_move(witness, member.vertex, y_[i] - y_.back());
    }
    SumOfSquares before;
    SumOfSquares after;
    move(graph, arcs, witness.potentials, before, after);
    const double power = revised(witness.power, before, after);
    if (power < witness.power) return 1 - power / std::exchange(witness.power, power);
    for (const Move& move : moves_) witness.potentials[move.vertex] = move.potential;
    return 0;
  }

 private:
  static constexpr SolveOptions kRoughly{.tolerance = 0.2, .max_iterations = 2};
  static constexpr double kAsGoodAsOpen = 0x1p200;

  struct Move {
    Vertex vertex;
    double potential;
  };

  // Clears the way for a plan with this excess, if it is the best yet.
  bool adopt(double excess) {
    if (!(excess < excess_)) return false;
    excess_ = excess;
    moves_.clear();
    return true;
  }

  void plan_move(const Witness& witness, Vertex v, double shift) {
    moves_.push_back({v, to_potential(witness.potentials[v] + shift)});
  }

  // Sets y_ to about the potentials that meet demand_.
  void solve_roughly(const Laplacian& system) {
    solver_.solve_afresh(system, demand_, y_, kRoughly, seed_ + ear_.first);
  }

  // The region's edges between places, and one more vertex for all that cannot move.
  Laplacian ground_outside(const Adjacency& arcs, const Region& region, const Witness& witness) {
    const auto& members = region.members();
    const auto ground = static_cast<Vertex>(members.size());
    resize_system(region.volume() + members.size() + 1);
    std::size_t count = 0;
    // Each edge is written and then kept or not, since a branch would be mispredicted.
    const auto add = [&](Vertex tail, Vertex head, double conductance, double rise, int kept) {
      tails_[count] = tail;
      heads_[count] = head;
      conductances_[count] = conductance;
      rises_[count] = rise;
      count += kept;
    };
    for (Vertex i = 0; i < ground; ++i) {
      if (!members[i].is_free) continue;
      double outward = 0;
      double pull = 0;
      for (const Adjacency::Arc& arc : arcs[members[i].vertex]) {
        const double conductance = tempered(arc.conductance, unit_);
        const double rise = witness.potentials[arc.to] - witness.potentials[members[i].vertex];
        const std::int32_t j = region.free_place(arc.to);
        const double leaving = static_cast<int>(j == kNone) * conductance;
        outward += leaving;
        pull += leaving * rise;
        add(i, j, conductance, rise, static_cast<int>(i < j));
      }
      add(i, ground, outward, pull / outward, static_cast<int>(outward > 0));
    }
    resize_system(count);
    return {ground + 1, tails_, heads_, conductances_};
  }

  void resize_system(std::size_t edges) {
    tails_.resize_for_overwrite(edges);
    heads_.resize_for_overwrite(edges);
    conductances_.resize_for_overwrite(edges);
    rises_.resize_for_overwrite(edges);
  }

  // Across a short even the last bit of a drop counts. Gives one end, and the vertices that were to
  // share its potential, exactly the potential of the other end.
  void close_short(const Witness& witness) {
    if (resistance_ > 0x1p-50) return;
    std::array<double, 2> ends{witness.potentials[ear_.from], witness.potentials[ear_.to]};
    for (const Move& move : moves_) {
      if (move.vertex == ear_.from) ends[0] = move.potential;
      if (move.vertex == ear_.to) ends[1] = move.potential;
    }
    if (ends[0] == witness.potentials[ear_.from]) std::swap(ends[0], ends[1]);
    for (Move& move : moves_) {
      if (move.potential == ends[0]) move.potential = ends[1];
    }
  }

  // Sets `before` and `after` to the power of the edges at moved vertices. The moves are left
  // holding the old potentials.
  void move(const Laplacian& graph, const Adjacency& arcs, std::vector<double>& x,
            SumOfSquares& before, SumOfSquares& after) {
    is_moved_.resize(graph.num_vertices);
    const auto measure = [&] {
      SumOfSquares sum;
      for (const Move& move : moves_) {
        for (const Adjacency::Arc& arc : arcs[move.vertex]) {
          // An edge between two moved vertices counts at one of them.
          const int counts = 1 - (is_moved_[arc.to] & static_cast<int>(arc.to < move.vertex));
          sum.add(power_of(arc.conductance, counts * (x[arc.to] - x[move.vertex])));
        }
      }
      return sum;
    };
    for (const Move& move : moves_) is_moved_[move.vertex] = 1;
    before = measure();
    for (Move& move : moves_) std::swap(x[move.vertex], move.potential);
    after = measure();
    for (const Move& move : moves_) is_moved_[move.vertex] = 0;
  }

  Ear ear_{};
  double unit_ = 1;        // Plans measure resistance in this unit, about the effective one.
  double resistance_ = 0;  // The ear's, in that unit.
  double rise_ = 0;        // Of the potential along the ear, before any move.
  double excess_ = 0;      // Of the best plan.
  std::vector<Move> moves_;
  std::vector<std::uint8_t> is_moved_;  // All 0 between calls.

  std::uint64_t seed_;
  LaplacianSolver solver_;
  FlatArray<Vertex> tails_;
  FlatArray<Vertex> heads_;
  FlatArray<double> conductances_;
  FlatArray<double> rises_;
  std::vector<double> demand_;
  std::vector<double> y_;
};

}  // namespace incflow::resistance
