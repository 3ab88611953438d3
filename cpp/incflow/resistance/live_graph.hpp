// The edges of a changing circuit that conduct now, under the circuit's own numbers. An edge comes
// or goes in amortised constant time, and one that is gone costs no later search anything.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/adjacency.hpp"
#include "incflow/resistance/circuit.hpp"
#include "incflow/resistance/snapshot.hpp"

namespace incflow::resistance {

class LiveGraph {
 public:
  // Arcs stand in the saved slots, or else in the order of their edges. Throws
  // std::invalid_argument if the slots do not fit the circuit.
  LiveGraph(const Circuit& circuit, const Slots& saved, Interrupt& interrupt) {
    cover(circuit);
    std::vector<std::uint32_t> degrees(circuit.num_vertices);
    for_each_polled(circuit.num_edges(), interrupt, [&](Edge e) {
      conductances_[e] = conductance_in(circuit, e);
      if (conductances_[e] == 0) return;
      ++num_edges_;
      for (const Vertex v : {circuit.tails[e], circuit.heads[e]})
        slot(circuit, e, v) = degrees[v]++;
    });
    for_each_polled(circuit.num_vertices, interrupt, [&](Vertex v) {
      arcs_.allot(v, degrees[v]);
      if (degrees[v] > 0) enlist(v);
    });
    require(!saved || saved->size() == slots_.size());
    if (saved) slots_ = *saved;
    for_each_polled(circuit.num_edges(), interrupt, [&](Edge e) {
      if (conductances_[e] == 0) return;
      for (const Vertex v : {circuit.tails[e], circuit.heads[e]}) {
        const std::uint32_t place = slot(circuit, e, v);
        require(place < degrees[v] && arcs_.at(v, place).edge == kNone);
        arcs_.at(v, place) = {circuit.other_end(e, v), e, conductances_[e]};
      }
    });
  }

  // A loop counts as open.
  static double conductance_in(const Circuit& circuit, Edge e) {
    return circuit.tails[e] == circuit.heads[e] ? 0 : circuit.conductance(e);
  }

  // Every edge of the circuit, with the conductance that it has here.
  Laplacian graph(const Circuit& circuit) const {
    return {circuit.num_vertices, circuit.tails, circuit.heads, conductances_};
  }

  const Adjacency& arcs() const { return arcs_; }
  const std::vector<std::uint32_t>& slots() const { return slots_; }

  // How many conduct.
  Edge num_edges() const { return num_edges_; }

  // Those with an arc, in no fixed order. Amortised linear time in their number.
  std::span<const Vertex> vertices() {
    for (const Vertex v : listed_) is_listed_[v] = !arcs_[v].empty();
    std::erase_if(listed_, [&](Vertex v) { return !is_listed_[v]; });
    return listed_;
  }

  // Takes in the circuit's new vertices, and its new edges as open ones.
  void cover(const Circuit& circuit) {
    if (conductances_.size() == circuit.tails.size() && !is_listed_.empty()) return;
    arcs_.grow(circuit.num_vertices);
    is_listed_.resize(circuit.num_vertices);
    conductances_.resize(circuit.tails.size());
    slots_.resize(2 * circuit.tails.size());
  }

  // Gives the edge a new conductance, and leaves it without arcs until link().
  void unlink(const Circuit& circuit, Edge e, double conductance) {
    if (conductances_[e] > 0) {
      --num_edges_;
      for (const Vertex v : {circuit.tails[e], circuit.heads[e]}) {
        const std::uint32_t place = slot(circuit, e, v);
        slot(circuit, arcs_.remove(v, place).edge, v) = place;
        slot(circuit, e, v) = 0;
      }
    }
    conductances_[e] = conductance;
  }

  void link(const Circuit& circuit, Edge e) {
    if (conductances_[e] == 0) return;
    ++num_edges_;
    for (const Vertex v : {circuit.tails[e], circuit.heads[e]}) {
      slot(circuit, e, v) = arcs_.append(v, {circuit.other_end(e, v), e, conductances_[e]});
      enlist(v);
    }
  }

 private:
  static void require(bool fits) {
    if (!fits) throw std::invalid_argument("the saved order of the arcs is damaged");
  }

  std::uint32_t& slot(const Circuit& circuit, Edge e, Vertex end) {
    return slots_[2 * static_cast<std::size_t>(e) + (circuit.tails[e] == end ? 0 : 1)];
  }

  void enlist(Vertex v) {
    if (is_listed_[v]) return;
    listed_.push_back(v);
    is_listed_[v] = true;
  }

  Adjacency arcs_;
  std::vector<double> conductances_;
  std::vector<std::uint32_t> slots_;  // Two to an edge: at its tail and at its head.
  Edge num_edges_ = 0;
  std::vector<Vertex> listed_;  // All vertices with an arc, and some that had one.
  std::vector<bool> is_listed_;
};

}  // namespace incflow::resistance
