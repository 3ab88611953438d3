// A balanced hierarchy of regions on a rooted forest T.
//
// Vertices are named by their position in a preorder that visits the heaviest child last. A
// region is a stretch of one heavy chain with all that hangs from it, so it is an interval of
// positions. It touches the rest of T at two vertices at most, `up` and `down`; the path between
// these is its spine. Every vertex is the centre of one region, and splits it into an upper part,
// a lower part and its light subtrees, which are regions again. Centres are weighted medians, so
// volume halves every two levels, and the height is at most 2 log2(volume) + 1.
//
// Distances are formed by additions alone, and so keep their relative accuracy however widely
// the lengths range. Building takes O(m + n log n) time.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "incflow/structures/low_stretch/low_stretch_tree.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class TreeHierarchy {
 public:
  static constexpr Index kNone = -1;

  struct Region {
    Index begin = 0;  // The region is [begin, end).
    Index end = 0;
    Index chain_end = 0;  // [end, chain_end) lies below the region. If there is any, `down` is end.
    Index lower = 0;      // The lower part is [lower, end).
    Index up = kNone;
    Index parent = kNone;  // The centre of the next larger region.
    Scalar to_up = 0;      // Distances from the centre; 0 where there is no such vertex.
    Scalar to_down = 0;

    bool contains(Index x) const { return begin <= x && x < end; }
    bool is_above(Index x) const { return end <= x && x < chain_end; }
    bool has_down() const { return end < chain_end; }
  };

  TreeHierarchy(const LowStretchTree<Index, Scalar>& tree, const GraphView<Index, Scalar>& graph,
                Interrupt interrupt = {})
      : position_(graph.vertices), vertex_(graph.vertices), regions_(graph.vertices) {
    const std::vector<Index> heavy = lay_out(tree, graph, interrupt);
    top_down_.reserve(regions_.size());
    std::vector<Index> chain;
    for (Index top = 0; top < graph.vertices; ++top) {
      const Index parent = tree.parent(vertex_[top]);
      if (parent != kNone && heavy[parent] == vertex_[top]) continue;
      chain.clear();
      for (Index v = vertex_[top]; v != kNone; v = heavy[v]) chain.push_back(position_[v]);
      const Index end = regions_[top].chain_end;
      chain.push_back(end);
      const Index up = parent == kNone ? kNone : position_[parent];
      divide(chain.data(), &chain.back(), up, up, [&](Index x) {
        interrupt.poll();
        const Index edge = x < end ? tree.parent_edge(vertex_[x]) : kNone;
        return edge == kNone ? Scalar{0} : graph.length[edge];
      });
    }
  }

  const Region& operator[](Index centre) const { return regions_[centre]; }
  Index position(Index v) const { return position_[v]; }
  Index vertex(Index x) const { return vertex_[x]; }

  // The centres, each before those inside its region.
  const std::vector<Index>& top_down() const { return top_down_; }

  // The vertices and edge ends in a region.
  std::int64_t volume(Index centre) const {
    return volume_before_[regions_[centre].end] - volume_before_[regions_[centre].begin];
  }

  // The length of the path between two positions of one tree, in O(height).
  Scalar distance(Index x, Index y) const { return approach(x, y) + approach(y, x); }

 private:
  // Sets the positions, volume_before_ and every chain_end. Returns each vertex's heavy child.
  std::vector<Index> lay_out(const LowStretchTree<Index, Scalar>& tree,
                             const GraphView<Index, Scalar>& graph, Interrupt& interrupt) {
    std::vector<std::int64_t> own(graph.vertices, 1);
    for (const Index v : graph.tail) ++own[v];
    for (const Index v : graph.head) ++own[v];
    std::vector<std::int64_t> below = own;
    std::vector<Index> size(graph.vertices, 1);
    std::vector<Index> heavy(graph.vertices, kNone);
    for (auto v = tree.order().rbegin(); v != tree.order().rend(); ++v) {
      interrupt.poll();
      const Index parent = tree.parent(*v);
      if (parent == kNone) continue;
      size[parent] += size[*v];
      below[parent] += below[*v];
      if (heavy[parent] == kNone || below[*v] > below[heavy[parent]]) heavy[parent] = *v;
    }
    volume_before_.resize(own.size() + 1);
    std::vector<Index> next_light(graph.vertices);
    Index next_tree = 0;
    for (const Index v : tree.order()) {
      interrupt.poll();
      const Index parent = tree.parent(v);
      Index x = 0;
      if (parent != kNone && heavy[parent] == v) {
        x = position_[parent] + size[parent] - size[v];
      } else {
        Index& next = parent == kNone ? next_tree : next_light[parent];
        x = next;
        next += size[v];
      }
      position_[v] = x;
      vertex_[x] = v;
      next_light[v] = x + 1;
      regions_[x].chain_end = x + size[v];
      volume_before_[x + 1] = own[v];
    }
    for (Index x = 0; x < graph.vertices; ++x) volume_before_[x + 1] += volume_before_[x];
    return heavy;
  }

  // Makes the regions of the chain's part [first, last), and returns the length of its spine.
  // above(x) is the length of the edge above x. The recursion is at most log2(volume) deep.
  template <class Above>
  Scalar divide(const Index* first, const Index* last, Index up, Index parent, const Above& above) {
    if (first == last) return above(*first);
    const Index* centre = median(first, last);
    top_down_.push_back(*centre);
    Region& region = regions_[*centre];
    region.begin = *first;
    region.end = *last;
    region.lower = centre[1];
    region.up = up;
    region.parent = parent;
    region.to_up = divide(first, centre, up, *centre, above);
    region.to_down = divide(centre + 1, last, *centre, *centre, above);
    return region.to_up + region.to_down;
  }

  const Index* median(const Index* first, const Index* last) const {
    const std::int64_t middle = (volume_before_[*first] + volume_before_[*last]) / 2;
    const auto early = [&](Index x) { return volume_before_[x] <= middle; };
    return std::partition_point(first + 1, last, early) - 1;
  }

  // The distance from x to the centre of the least region that holds y too.
  Scalar approach(Index x, Index y) const {
    Scalar sum = 0;
    while (!regions_[x].contains(y)) {
      const Region& region = regions_[x];
      sum += region.is_above(y) ? region.to_down : region.to_up;
      x = region.is_above(y) ? region.end : region.up;
    }
    return sum;
  }

  std::vector<Index> position_;
  std::vector<Index> vertex_;
  std::vector<Region> regions_;  // By the position of the centre.
  std::vector<Index> top_down_;
  std::vector<std::int64_t> volume_before_;
};

}  // namespace incflow::detail
