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
#include "incflow/linalg/exact_elimination.hpp"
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
    Remainder nothing;
    factor(graph, {0, graph.num_vertices}, nothing, random, interrupt);
  }

  // Eliminates only vertices of the range. Its solves touch no others, and the remainder's system
  // must be solved between forward() and backward().
  void factor(const Laplacian& graph, VertexRange range, Remainder& remainder, Random& random,
              Interrupt& interrupt) {
    clear();
    remaining_.assign(graph, range, remainder, interrupt);
    for (Vertex v = remaining_.pop(); v != kNone; v = remaining_.pop()) {
      interrupt.poll(remaining_.degree(v) + 1);
      if (!eliminate_small(v, random)) eliminate_any(v, random);
    }
    remaining_.complete(remainder);
    num_vertices_ = graph.num_vertices;
  }

  // Keeps every clique whole, so that M is L but for rounding. Gives up, and returns false, beyond
  // so many visits of arcs, once it is bound to exceed so many entries, or once the graph that
  // is left takes several times the memory of the given one.
  bool factor_exactly(const Laplacian& graph, std::size_t entries, std::int64_t work,
                      Interrupt& interrupt) {
    clear();
    ExactElimination exact(graph, interrupt);
    const std::size_t most_left = std::max(kFreeEdges, kGreatestGrowth * exact.edges());
    for (Vertex v = exact.eliminate(interrupt); v != kNone; v = exact.eliminate(interrupt)) {
      if (exact.edges() > entries || exact.work() > work) return false;
      if (exact.edges() - size() > most_left) return false;
      const auto star = exact.star();
      if (star.empty()) {
        grounds_.push_back(v);
        continue;
      }
      double total = 0;
      for (const auto& arc : star) total += arc.weight;
      const double inverse = inverse_of(total);
      const Vertex heaviest =
          std::ranges::max_element(star, {}, &ExactElimination::Arc::weight)->to;
      columns_.push_back({inverse, v, heaviest, static_cast<std::int32_t>(star.size() - 1)});
      for (const auto& [to, weight] : star) {
        if (to != heaviest) shares_.push_back({to, static_cast<float>(weight * inverse)});
      }
    }
    num_vertices_ = graph.num_vertices;
    return true;
  }

  // Frees what only another factorisation would use.
  void shrink() { remaining_ = EliminationGraph(); }

  // Replaces r by the solution z of M z = r that is 0 at one ground vertex in each component, and
  // returns r' z. The grounds' own equations are left out. A Value is a double, or Lanes.
  template <class Value>
  Value solve(std::span<Value> values, Interrupt& interrupt) const {
    const Value energy = forward(values, interrupt);
    backward(values, interrupt);
    return energy;
  }

  template <class Value>
  Value forward(std::span<Value> values, Interrupt& interrupt) const {
    const Share* share = shares_.data();
    Value energy{};
    for_each_polled(columns_.size(), interrupt, [&](std::size_t i) {
      const Column& column = columns_[i];
      // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): a copy stays in registers.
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
    return energy;
  }

  template <class Value>
  void backward(std::span<Value> values, Interrupt& interrupt) const {
    const Share* share = shares_.end();
    for (const Vertex ground : grounds_) values[ground] = Value{};
    for_each_polled(columns_.size(), interrupt, [&](std::size_t i) {
      const Column& column = columns_[columns_.size() - 1 - i];
      // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): a copy stays in registers.
      const Value base = values[column.heaviest];
      Value rise = values[column.pivot];
      for (const Share* begin = share - column.count; share != begin;) {
        --share;
        rise += (values[share->vertex] - base) * share->fraction;
      }
      values[column.pivot] = base + rise;
    });
  }

 private:
  using Neighbour = EliminationGraph::Neighbour;

  // An exact elimination may hold so many times the edges that it began with, or else so many.
  static constexpr std::size_t kGreatestGrowth = 5;
  static constexpr std::size_t kFreeEdges = std::size_t{1} << 20U;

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

  void clear() {
    num_vertices_ = kNone;
    columns_.clear();
    shares_.clear();
    grounds_.clear();
  }

  static double inverse_of(double total) {
    return total >= std::numeric_limits<double>::min() ? 1 / total : 0;
  }

  // Most stars are small and have no parallel edges. With their size known, no loop remains.
  bool eliminate_small(Vertex pivot, Random& random) {
    switch (remaining_.degree(pivot)) {
      case 1:
        return eliminate_distinct<1>(pivot, random);
      case 2:
        return eliminate_distinct<2>(pivot, random);
      case 3:
        return eliminate_distinct<3>(pivot, random);
      case 4:
        return eliminate_distinct<4>(pivot, random);
      default:
        return false;
    }
  }

  // Does nothing, and returns false, if two edges are parallel.
  template <std::size_t Size>
  bool eliminate_distinct(Vertex pivot, Random& random) {
    remaining_.list(pivot, listed_.data());
    std::array<std::size_t, Size> ranks{};
    std::size_t parallel = 0;
    for (std::size_t i = 1; i < Size; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        const std::size_t is_lighter = listed_[i].weight < listed_[j].weight ? 1 : 0;
        ranks[j] += is_lighter;
        ranks[i] += 1 - is_lighter;
        parallel += listed_[i].vertex == listed_[j].vertex ? 1 : 0;
      }
    }
    if (parallel > 0) return false;
    std::array<const Neighbour*, Size> star{};
    for (std::size_t i = 0; i < Size; ++i) star[ranks[i]] = &listed_[i];
    std::array<double, Size> running{};
    eliminate<Size>(pivot, star, running, random);
    return true;
  }

  void eliminate_any(Vertex pivot, Random& random) {
    const std::span<const Neighbour> star = remaining_.star(pivot);
    if (star.empty()) return grounds_.push_back(pivot);
    if (running_.size() < star.size()) {
      sorted_.resize(star.size());
      running_.resize(star.size());
    }
    sort_by_weight(star);
    eliminate<std::dynamic_extent>(pivot, {sorted_.data(), star.size()},
                                   {running_.data(), star.size()}, random);
  }

  // The star is lightest first. `running` takes the prefix sums of its weights.
  template <std::size_t Size>
  void eliminate(Vertex pivot, std::span<const Neighbour*, Size> star,
                 std::span<double, Size> running, Random& random) {
    const std::size_t last = star.size() - 1;
    double total = 0;
    for (std::size_t i = 0; i <= last; ++i) running[i] = total += star[i]->weight;
    const double inverse = inverse_of(total);
    columns_.resize_for_overwrite(columns_.size() + 1);
    columns_.back() = {inverse, pivot, star[last]->vertex, static_cast<std::int32_t>(last)};
    if (last == 0) return remaining_.drop(*star[0]);
    shares_.resize_for_overwrite(shares_.size() + last);
    Share* shares = shares_.end() - last;
    for (std::size_t i = 0; i < last; ++i) {
      shares[i] = {star[i]->vertex, static_cast<float>(star[i]->weight * inverse)};
    }
    for (std::size_t i = 0; i + 1 < last; ++i) {
      const double heavier = total - running[i];
      const double point = running[i] + random.uniform() * heavier;
      const Neighbour& partner = *star[locate(running.data(), point, i + 1, last)];
      remaining_.move(*star[i], partner.vertex, star[i]->weight * (heavier * inverse));
    }
    remaining_.join(*star[last - 1], *star[last],
                    star[last - 1]->weight * (star[last]->weight * inverse));
  }

  // The first place in [first, last) whose running total exceeds `point`, else `last`.
  static std::size_t locate(const double* running, double point, std::size_t first,
                            std::size_t last) {
    for (std::size_t length = last - first + 1; length > 1; length -= length / 2) {
      first += running[first + length / 2 - 1] <= point ? length / 2 : 0;
    }
    return first;
  }

  // Into sorted_, lightest first. Small stars are ranked without branches, by their weights'
  // leading bits.
  void sort_by_weight(std::span<const Neighbour> star) {
    if (star.size() <= 4) return rank<4>(star);
    if (star.size() <= 8) return rank<8>(star);
    if (star.size() <= 16) return rank<16>(star);
    if (star.size() <= 32) return rank<32>(star);
    if (star.size() <= 64) return rank<64>(star);
    for (std::size_t i = 0; i < star.size(); ++i) sorted_[i] = &star[i];
    std::sort(sorted_.data(), sorted_.data() + star.size(), [](const auto* a, const auto* b) {
      return a->weight != b->weight ? a->weight < b->weight : a < b;
    });
  }

  template <std::size_t Width>
  void rank(std::span<const Neighbour> star) {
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
    for (std::size_t i = 0; i < star.size(); ++i) sorted_[ranks[i]] = &star[i];
  }

  Vertex num_vertices_ = kNone;
  FlatArray<Column> columns_;  // In order of elimination.
  FlatArray<Share> shares_;    // Column by column.
  std::vector<Vertex> grounds_;

  EliminationGraph remaining_;
  std::array<Neighbour, 5> listed_{};
  std::vector<const Neighbour*> sorted_;
  std::vector<double> running_;
};

}  // namespace incflow
