// The copy of a graph that a solve works on: with resistors in series joined, and numbered by
// falling potential. Neighbours have like potentials, so a solve then sweeps through memory however
// the edges arrived. The source comes first, and the sink last.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/series.hpp"
#include "incflow/resistance/witness.hpp"
#include "incflow/support/flat_array.hpp"

namespace incflow::resistance {

class Layout {
 public:
  // Two counting sorts, in linear time. Every edge must have a positive conductance.
  void assign(const Laplacian& graph, const Witness& witness, Interrupt& interrupt) {
    series_.assign(graph, witness.upper(), interrupt);
    place_vertices(witness.potentials);
    place_edges(series_.graph(), interrupt);
  }

  // Its conductances are rounded, so bounds must be counted on the original.
  Laplacian graph() const { return {num_vertices_, tails_, heads_, conductances_}; }

  Vertex sink() const { return num_vertices_ - 1; }

  // Sets the copy's value at each of its vertices to value_of(the original's).
  template <class ValueOf>
  void place(std::span<const double> original, std::vector<double>& placed,
             ValueOf value_of) const {
    placed.resize(num_vertices_);
    for (Vertex v = 0; v < num_vertices_; ++v) placed[v] = value_of(original[origins_[v]]);
  }

  // The way back, for potentials and for currents.
  void lift(std::span<const double> placed, std::span<double> original) const {
    for (std::size_t v = 0; v < original.size(); ++v) original[v] = placed[vertex_places_[v]];
    series_.interpolate(original);
  }

  Current lifted(std::span<const Current> placed, Edge e) const {
    return placed[edge_places_[series_.chain(e)]];
  }

 private:
  static constexpr std::int32_t kLevels = 4096;
  static constexpr Vertex kBand = 1024;  // So many vertices fit in the nearest caches.

  // Inner vertices go to a level beyond the others, and then get the source's place.
  void place_vertices(std::span<const double> potentials) {
    const auto count = static_cast<Vertex>(potentials.size());
    const std::int32_t levels = std::min(kLevels, count);
    vertex_places_.resize_for_overwrite(count);
    origins_.resize_for_overwrite(count);
    starts_.assign(levels + 1, 0);
    for (Vertex v = 2; v < count; ++v) {
      const auto level =
          static_cast<std::int32_t>((kSourcePotential - potentials[v]) * (levels - 1));
      vertex_places_[v] = std::max(level, static_cast<std::int32_t>(series_.is_inner(v)) * levels);
      ++starts_[vertex_places_[v]];
    }
    std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), 1);
    num_vertices_ = ++starts_.back();
    origins_[kSource] = vertex_places_[kSource] = kSource;
    origins_[sink()] = kSink;
    vertex_places_[kSink] = sink();
    for (Vertex v = 2; v < count; ++v) {
      const Vertex place = starts_[vertex_places_[v]]++;
      origins_[place] = v;
      vertex_places_[v] = place * static_cast<Vertex>(place < num_vertices_);
    }
  }

  void place_edges(const Laplacian& graph, Interrupt& interrupt) {
    const std::size_t count = graph.tails.size();
    starts_.assign(num_vertices_ / kBand + 1, 0);
    edge_places_.resize_for_overwrite(count);
    for_each_polled(count, interrupt, [&](std::size_t e) {
      edge_places_[e] = vertex_places_[graph.tails[e]];
      ++starts_[edge_places_[e] / kBand];
    });
    std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), 0);
    tails_.resize_for_overwrite(count);
    heads_.resize_for_overwrite(count);
    conductances_.resize_for_overwrite(count);
    for_each_polled(count, interrupt, [&](std::size_t e) {
      const Vertex tail = edge_places_[e];
      const Edge place = edge_places_[e] = starts_[tail / kBand]++;
      tails_[place] = tail;
      heads_[place] = vertex_places_[graph.heads[e]];
      conductances_[place] = graph.conductances[e];
    });
  }

  Series series_;
  std::vector<std::int32_t> starts_;
  FlatArray<Vertex> vertex_places_;  // The new numbers, by the old.
  FlatArray<Vertex> origins_;        // And the other way round.
  FlatArray<Edge> edge_places_;      // By chain.

  Vertex num_vertices_ = 0;
  FlatArray<Vertex> tails_;
  FlatArray<Vertex> heads_;
  FlatArray<double> conductances_;
};

}  // namespace incflow::resistance
