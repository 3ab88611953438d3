// Approximate Cholesky factorisation M of a Laplacian (Gao, Kyng and Spielman). Eliminating a
// vertex of degree d leaves a clique on its neighbours; a random tree with the same expectation
// stands in for it. So the edges never grow in number, components stay connected, and the factor
// has O(m log n) entries. It is exact on forests and cycles.
//
// Each column is stored relative to its heaviest neighbour. Constant vectors then pass through
// exactly, whatever the spread of the weights, and the other shares fit in single precision.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/linalg/elimination_graph.hpp"
#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow {

class ApproximateCholesky {
 public:
  // The order of the matrix; kNone before a factorisation, and after an interrupted one.
  Vertex num_vertices() const { return num_vertices_; }

  // The number of off-diagonal entries.
  std::size_t size() const { return columns_.size() + shares_.size(); }

  void factor(const Laplacian& graph, Random& random, Interrupt& interrupt) {
    num_vertices_ = kNone;
    columns_.clear();
    shares_.clear();
    grounds_.clear();
    remaining_.assign(graph, interrupt);
    for (Vertex v = remaining_.pop(); v != kNone; v = remaining_.pop()) {
      const std::span<Neighbour> star = remaining_.star(v);
      if (star.empty()) {
        grounds_.push_back(v);
      } else {
        eliminate(v, star, random);
      }
      interrupt.poll(static_cast<std::int64_t>(star.size()) + 1);
    }
    num_vertices_ = graph.num_vertices;
  }

  // Frees what only another factorisation would use.
  void shrink() { remaining_ = EliminationGraph(); }

  // Replaces r by the solution z of M z = r that is 0 at one ground vertex in each component, and
  // returns r' z. The grounds' own equations are left out. A Value is a double, or Lanes.
  template <class Value>
  Value solve(std::span<Value> values, Interrupt& interrupt) const {
    const Share* share = shares_.data();
    Value energy{};
    for_each_polled(columns_.size(), interrupt, [&](std::size_t i) {
      const Column& column = columns_[i];
      const Value amount = values[column.pivot];
      Value rest = amount;
      for (const Share* end = share + column.count; share != end; ++share) {
        const Value part = amount * share->fraction;
        values[share->vertex] += part;
        rest -= part;
      }
      values[column.heaviest] += rest;
      const Value rise = amount * column.inverse;
      values[column.pivot] = rise;
      energy += amount * rise;
    });
    for (const Vertex ground : grounds_) values[ground] = Value{};
    for_each_polled(columns_.size(), interrupt, [&](std::size_t i) {
      const Column& column = columns_[columns_.size() - 1 - i];
      const Value base = values[column.heaviest];
      Value rise = values[column.pivot];
      for (const Share* begin = share - column.count; share != begin;) {
        --share;
        rise += (values[share->vertex] - base) * share->fraction;
      }
      values[column.pivot] = base + rise;
    });
    return energy;
  }

 private:
  using Neighbour = EliminationGraph::Neighbour;

  struct Column {
    double inverse;  // Of the pivot's total weight.
    Vertex pivot;
    Vertex heaviest;
    std::int32_t count;  // Of its shares, one for each other neighbour.
  };

  struct Share {
    Vertex vertex;
    float fraction;
  };

  static constexpr std::size_t kSmallStar = 32;

  void eliminate(Vertex pivot, std::span<Neighbour> star, Random& random) {
    const std::size_t last = star.size() - 1;
    star = sort_by_weight(star);
    if (running_.size() <= last) running_.resize(last + 1);
    double total = 0;
    for (std::size_t i = 0; i <= last; ++i) running_[i] = total += star[i].weight;
    const double inverse = total >= std::numeric_limits<double>::min() ? 1 / total : 0;
    columns_.push_back({inverse, pivot, star[last].vertex, static_cast<std::int32_t>(last)});
    for (std::size_t i = 0; i < last; ++i) {
      const double heavier = total - running_[i];
      const std::size_t partner =
          i + 1 == last ? last : locate(running_[i] + random.uniform() * heavier, i + 1, last);
      shares_.push_back({star[i].vertex, static_cast<float>(star[i].weight * inverse)});
      remaining_.move(star[i], star[partner].vertex, star[i].weight * (heavier * inverse));
    }
    remaining_.drop(star[last]);
    for (const Neighbour& neighbour : star) remaining_.requeue(neighbour.vertex);
  }

  // The first place in [first, last) whose running total exceeds `point`, else `last`.
  std::size_t locate(double point, std::size_t first, std::size_t last) const {
    for (std::size_t length = last - first + 1; length > 1; length -= length / 2) {
      first += running_[first + length / 2 - 1] <= point ? length / 2 : 0;
    }
    return first;
  }

  // Lightest first. Small stars are ranked without branches, by their weights' leading bits.
  std::span<Neighbour> sort_by_weight(std::span<Neighbour> star) {
    if (star.size() == 1) return star;
    if (star.size() <= 4) return rank<4>(star);
    if (star.size() <= 8) return rank<8>(star);
    if (star.size() <= kSmallStar) return rank<kSmallStar>(star);
    std::ranges::sort(star, [](const Neighbour& a, const Neighbour& b) {
      return a.weight != b.weight ? a.weight < b.weight : a.edge < b.edge;
    });
    return star;
  }

  template <std::size_t Width>
  std::span<Neighbour> rank(std::span<const Neighbour> star) {
    std::array<std::int32_t, Width> keys{};
    std::array<std::int32_t, Width> ranks{};
    for (std::size_t i = 0; i < star.size(); ++i) {
      const std::uint64_t leading = std::bit_cast<std::uint64_t>(star[i].weight) >> 32U;
      keys[i] = static_cast<std::int32_t>(leading / Width * Width + i);
    }
    for (std::size_t i = 0; i < star.size(); ++i) {
      const std::int32_t key = keys[i];
      for (std::size_t j = 0; j < Width; ++j) ranks[j] += key < keys[j] ? 1 : 0;
    }
    for (std::size_t i = 0; i < star.size(); ++i) sorted_[ranks[i]] = star[i];
    return {sorted_.data(), star.size()};
  }

  Vertex num_vertices_ = kNone;
  FlatArray<Column> columns_;  // In order of elimination.
  FlatArray<Share> shares_;    // Column by column.
  std::vector<Vertex> grounds_;

  EliminationGraph remaining_;
  std::array<Neighbour, kSmallStar> sorted_{};
  std::vector<double> running_;  // Prefix sums of the sorted star's weights.
};

}  // namespace incflow
