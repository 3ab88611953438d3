// A copy of a graph, numbered by falling potential. Neighbours have like potentials, so a solve
// then sweeps through memory however the edges arrived. The terminals keep their numbers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/resistance/witness.hpp"

namespace incflow::resistance {

class Layout {
 public:
  // Two counting sorts, in linear time.
  void assign(const Laplacian& graph, std::span<const double> potentials, Interrupt& interrupt) {
    place_vertices(potentials);
    place_edges(graph, interrupt);
  }

  Laplacian graph() const {
    return {static_cast<Vertex>(vertex_places_.size()), tails_, heads_, conductances_};
  }

  // The new numbers, by the old.
  std::span<const Vertex> vertex_places() const { return vertex_places_; }
  std::span<const Edge> edge_places() const { return edge_places_; }

 private:
  static constexpr std::size_t kLevels = 4096;
  static constexpr Vertex kBand = 1024;  // So many vertices fit in the nearest caches.

  void place_vertices(std::span<const double> potentials) {
    const auto level = [&](std::size_t v) {
      return static_cast<std::size_t>((kSourcePotential - potentials[v]) * (kLevels - 1));
    };
    starts_.assign(kLevels, 0);
    for (std::size_t v = 2; v < potentials.size(); ++v) ++starts_[level(v)];
    std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), 2);
    vertex_places_.assign({kSource, kSink});
    vertex_places_.resize(potentials.size());
    for (std::size_t v = 2; v < potentials.size(); ++v) vertex_places_[v] = starts_[level(v)]++;
  }

  void place_edges(const Laplacian& graph, Interrupt& interrupt) {
    const std::size_t count = graph.tails.size();
    starts_.assign(graph.num_vertices / kBand + 1, 0);
    for (const Vertex tail : graph.tails) ++starts_[vertex_places_[tail] / kBand];
    std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), 0);
    interrupt.poll(graph.num_edges());
    edge_places_.resize(count);
    tails_.resize(count);
    interrupt.poll(graph.num_edges());
    heads_.resize(count);
    conductances_.resize(count);
    for_each_polled(count, interrupt, [&](std::size_t e) {
      const Vertex tail = vertex_places_[graph.tails[e]];
      const Edge place = edge_places_[e] = starts_[tail / kBand]++;
      tails_[place] = tail;
      heads_[place] = vertex_places_[graph.heads[e]];
      conductances_[place] = graph.conductances[e];
    });
  }

  std::vector<std::int32_t> starts_;
  std::vector<Vertex> vertex_places_;
  std::vector<Edge> edge_places_;
  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<double> conductances_;
};

// Sets original[i] to placed[places[i]].
template <class T>
void gather(std::span<const std::int32_t> places, const std::vector<T>& placed,
            std::vector<T>& original) {
  for (std::size_t i = 0; i < places.size(); ++i) original[i] = placed[places[i]];
}

}  // namespace incflow::resistance
