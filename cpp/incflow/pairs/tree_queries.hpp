// Reads a cut tree, given as the two ends of each edge, from the widest edge down.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"

namespace incflow::pairs {

// The vertices in a row, with an edge in each gap. The highest edge between two places in the row
// is the highest, and so the narrowest, on the path between those two vertices in the tree.
struct Row {
  std::vector<std::int32_t> place;  // By vertex.
  std::vector<Edge> gaps;
};

// Each edge joins two rows, end to start. Throws if the edges are no tree.
inline Row row_of(std::span<const Vertex> ends) {
  const auto count = static_cast<Vertex>(ends.size() / 2 + 1);
  UnionFind<> rows(count);
  std::vector<Vertex> first(count);  // These two go by the root of a row.
  std::iota(first.begin(), first.end(), 0);
  std::vector<Vertex> last = first;
  std::vector<Vertex> next(count, kNone);
  std::vector<Edge> gap_after(count);
  const auto root = [&](Vertex v) {
    if (v < 0 || v >= count) throw std::invalid_argument("an edge of the tree has no such end");
    return rows.find(v);
  };
  for (Edge e = 0; e + 1 < count; ++e) {
    const Vertex a = root(ends[2 * e]);
    const Vertex b = root(ends[2 * e + 1]);
    if (!rows.unite(a, b)) throw std::invalid_argument("the edges of the tree form a cycle");
    next[last[a]] = first[b];
    gap_after[last[a]] = e;
    first[rows.find(a)] = first[a];
    last[rows.find(a)] = last[b];
  }
  Row row{std::vector<std::int32_t>(count), {}};
  for (Vertex v = first[rows.find(0)]; next[v] != kNone; v = next[v]) {
    row.gaps.push_back(gap_after[v]);
    row.place[next[v]] = static_cast<std::int32_t>(row.gaps.size());
  }
  return row;
}

// Marks the vertices that stay with `source` when the tree loses the edge `cut`.
inline std::vector<std::uint8_t> side_of(std::span<const Vertex> ends, Edge cut, Vertex source) {
  const auto count = static_cast<Vertex>(ends.size() / 2 + 1);
  UnionFind<> sides(count);
  for (Edge e = 0; e + 1 < count; ++e) {
    if (e != cut) sides.unite(ends[2 * e], ends[2 * e + 1]);
  }
  std::vector<std::uint8_t> side(count);
  for (Vertex v = 0; v < count; ++v) side[v] = sides.same(v, source) ? 1 : 0;
  return side;
}

}  // namespace incflow::pairs
