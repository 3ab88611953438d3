// Moves current between a changed edge and the ways around it. The ways share what is moved as an
// electrical current would, and the shortest of them and the search's trees make up for rounding,
// so the current stays conserved exactly. Each plan carries a proven bound on its energy.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "incflow/linalg/laplacian_solver.hpp"
#include "incflow/resistance/detour_search.hpp"
#include "incflow/resistance/witness.hpp"

namespace incflow::resistance {

class Detour {
 public:
  explicit Detour(std::uint64_t seed) : seed_(seed) {}

  // Starts with the plan that moves nothing. `graph` has the edge's new conductance, and the
  // witness still counts it with the `old` one.
  void begin(const Laplacian& graph, Edge e, double old, const Witness& witness) {
    const double conductance = graph.conductances[e];
    const Current current = witness.currents[e];
    edge_ = e;
    is_planted_ = false;
    plan_.clear();
    old_term_ = current == 0 ? 0 : energy_of(old, current);
    energy_ = witness.energy;
    if (current == 0) return;
    if (conductance == 0) {
      energy_ = kInfinity;
      plan_.push_back({e, 0});
      return;
    }
    energy_ = revised(witness.energy, old_term_, energy_of(conductance, current));
    if (conductance > old) energy_ = std::min(energy_, witness.energy);
  }

  // Under the best plan. It is infinite while an open edge's current has nowhere to go.
  double energy() const { return energy_; }

  // How many arcs the search has scanned.
  std::size_t volume() const { return is_planted_ ? search_.volume() : 0; }

  // Searches on, as DetourSearch::grow does, and plans with all the ways found.
  void widen(const Laplacian& graph, const Adjacency& arcs, const Witness& witness,
             std::size_t least, std::size_t most, Stats& stats) {
    const std::size_t before = volume();
    if (!is_planted_) search_.plant(graph, edge_);
    is_planted_ = true;
    search_.grow(arcs, least, most, stats);
    if (!search_.has_met() || volume() == before) return;
    lay_out(graph);
    share_among_chords();
    const Current kept = graph.conductances[edge_] == 0 ? 0 : best_to_keep(graph, witness);
    route(witness.currents[edge_] - kept);
    consider(graph, witness, kept);
  }

  void commit(Witness& witness) const {
    for (const auto [edge, current] : plan_) witness.currents[edge] = current;
    witness.energy = energy_;
  }

 private:
  static constexpr SolveOptions kRoughly{.tolerance = 0.1, .max_iterations = 3};

  // Against the shortest way. A longer one is left out, and a heavier edge is as good as a short.
  static constexpr double kLongestWay = 0x1p16;
  static constexpr double kHeaviest = 0x1p30;

  static constexpr double kGreatestShares = 256;  // Keeps every sum in route() within 63 bits.

  struct Setting {
    Edge edge;
    Current current;
  };

  // Numbers the vertices that lie between a chord and a root, parents first, and lists the links
  // among them, each directed as its edge is: the parent edge of vertex i at i - 2, then the
  // shortest way's chord, then the other chords.
  void lay_out(const Laplacian& graph) {
    const auto& nodes = search_.nodes();
    const auto& chords = search_.chords();
    const auto length = [&](const DetourSearch::Chord& chord) {
      return nodes[chord.from].distance + 1 / graph.conductances[chord.edge] +
             nodes[chord.to].distance;
    };
    const DetourSearch::Chord* shortest = nullptr;
    for (const DetourSearch::Chord& chord : chords) {
      if (nodes[chord.from].side == nodes[chord.to].side) continue;
      if (shortest == nullptr || length(chord) < length(*shortest)) shortest = &chord;
    }
    const double unit = length(*shortest);
    used_.assign(1, *shortest);
    for (const DetourSearch::Chord& chord : chords) {
      if (&chord != shortest && length(chord) < kLongestWay * unit) used_.push_back(chord);
    }

    numbers_.assign(nodes.size(), kNone);
    numbers_[0] = 0;
    numbers_[1] = 1;
    sides_.assign({0, 1});
    tails_.clear();
    heads_.clear();
    conductances_.clear();
    edges_.clear();
    const auto link = [&](Edge e, std::int32_t from, std::int32_t to) {
      const bool agrees = graph.tails[e] == nodes[from].vertex;
      tails_.push_back(numbers_[agrees ? from : to]);
      heads_.push_back(numbers_[agrees ? to : from]);
      conductances_.push_back(std::min(kHeaviest, graph.conductances[e] * unit));
      edges_.push_back(e);
    };
    for (const DetourSearch::Chord& chord : used_) {
      for (std::int32_t place : {chord.from, chord.to}) {
        for (; numbers_[place] == kNone; place = nodes[place].parent) path_.push_back(place);
        for (; !path_.empty(); path_.pop_back()) {
          const DetourSearch::Node& node = nodes[path_.back()];
          numbers_[path_.back()] = static_cast<Vertex>(sides_.size());
          sides_.push_back(node.side);
          link(node.edge, path_.back(), node.parent);
        }
      }
    }
    for (const DetourSearch::Chord& chord : used_) link(chord.edge, chord.from, chord.to);
  }

  std::size_t shortest_link() const { return sides_.size() - 2; }

  // Sets shares_ to about what the other chords carry of a unit current from vertex 0 to 1.
  void share_among_chords() {
    shares_.assign(edges_.size(), 0);
    if (used_.size() == 1) return;
    const Laplacian system{static_cast<Vertex>(sides_.size()), tails_, heads_, conductances_};
    demand_.assign(sides_.size(), 0);
    demand_[0] = -1;
    demand_[1] = 1;
    solver_.solve_afresh(system, demand_, y_, kRoughly, seed_ + edge_);
    double total = 0;
    for (std::size_t i = shortest_link() + 1; i < edges_.size(); ++i) {
      shares_[i] = conductances_[i] * (y_[heads_[i]] - y_[tails_[i]]);
      total += std::abs(shares_[i]);
    }
    if (!(total <= kGreatestShares)) shares_.assign(edges_.size(), 0);
  }

  // Sets moved_ to a current of exactly `amount` from vertex 0 to 1.
  void route(Current amount) {
    moved_.resize(edges_.size());
    excess_.assign(sides_.size(), 0);
    const auto send = [&](std::size_t i, Current current) {
      moved_[i] = current;
      excess_[tails_[i]] -= current;
      excess_[heads_[i]] += current;
    };
    const auto crossing = [&](std::size_t i) { return sides_[heads_[i]] - sides_[tails_[i]]; };
    Current left = amount;
    for (std::size_t i = shortest_link() + 1; i < edges_.size(); ++i) {
      send(i, to_current(shares_[i] * amperes(amount)));
      left -= crossing(i) * moved_[i];
    }
    send(shortest_link(), crossing(shortest_link()) * left);
    for (auto v = static_cast<Vertex>(sides_.size()) - 1; v >= 2; --v) {
      send(v - 2, tails_[v - 2] == v ? excess_[v] : -excess_[v]);
    }
  }

  // The current on the edge at which its voltage is that of the ways.
  Current best_to_keep(const Laplacian& graph, const Witness& witness) {
    route(to_current(1));
    double voltage = 0;
    double resistance = 0;
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      const double drop = amperes(moved_[i]) / graph.conductances[edges_[i]];
      voltage += drop * amperes(witness.currents[edges_[i]]);
      resistance += drop * amperes(moved_[i]);
    }
    return to_current((voltage + resistance * amperes(witness.currents[edge_])) /
                      (resistance + 1 / graph.conductances[edge_]));
  }

  // Makes moved_ the plan, if it is the best yet.
  void consider(const Laplacian& graph, const Witness& witness, Current kept) {
    SumOfSquares before;
    SumOfSquares after;
    before.add(old_term_);
    if (kept != 0) after.add(energy_of(graph.conductances[edge_], kept));
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      const Current current = witness.currents[edges_[i]];
      if (std::abs(current + moved_[i]) > kGreatestCurrent) return;
      before.add(energy_of(graph.conductances[edges_[i]], current));
      after.add(energy_of(graph.conductances[edges_[i]], current + moved_[i]));
    }
    const double energy = revised(witness.energy, before, after);
    if (!(energy < energy_)) return;
    energy_ = energy;
    plan_.assign(1, {edge_, kept});
    for (std::size_t i = 0; i < edges_.size(); ++i) {
      plan_.push_back({edges_[i], witness.currents[edges_[i]] + moved_[i]});
    }
  }

  Edge edge_ = kNone;
  double old_term_ = 0;  // The edge's in the witness's energy.
  double energy_ = 0;
  std::vector<Setting> plan_;
  DetourSearch search_;
  bool is_planted_ = false;  // The search is about edge_.

  std::vector<DetourSearch::Chord> used_;
  std::vector<Vertex> numbers_;     // By place in the search.
  std::vector<std::int32_t> path_;  // Empty between calls.

  // By vertex.
  std::vector<std::int32_t> sides_;
  std::vector<double> demand_;
  std::vector<double> y_;
  std::vector<Current> excess_;

  // By link.
  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<double> conductances_;  // In units that make the shortest way's resistance 1.
  std::vector<Edge> edges_;
  std::vector<double> shares_;
  std::vector<Current> moved_;

  std::uint64_t seed_;
  LaplacianSolver solver_;
};

}  // namespace incflow::resistance
