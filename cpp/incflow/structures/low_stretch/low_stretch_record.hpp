// A LowStretchForest as plain columns, and the way back.
//
// The overestimates rest on where F will be cut, so a record holds that plan: for each vertex that
// is no root, its guard, which must be a root first, and the edge that it then cuts. How the plan
// was chosen does not matter, and the forest that comes back makes the same cuts.
#pragma once

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <optional>
#include <span>
#include <vector>

#include "incflow/graph/union_find.hpp"
#include "incflow/structures/low_stretch/low_stretch_forest.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

template <class Index, class Scalar>
class LowStretchRecord {
  using Forest = LowStretchForest<Index, Scalar>;
  static constexpr Index kNone = Forest::kNone;

 public:
  // The part of the plan that the forest's own queries do not give. Both are kNone at a root.
  static Index guard_of(const Forest& forest, Index v) {
    return forest.is_root(v) ? kNone : forest.vertices_[v].guard;
  }
  static Index cut_of(const Forest& forest, Index v) {
    return forest.is_root(v) ? kNone : forest.vertices_[v].cut;
  }

  // By vertex, except that `order` lists them as the tree does.
  std::span<const Index> order, parent, parent_edge, guard, cut;
  std::span<const Scalar> reach;
  // By component.
  std::span<const Index> root;
  // The edges that have not been removed, and one more than the greatest number ever used.
  std::span<const Index> edge, tail, head;
  std::span<const Scalar> length, stretch;
  Index next_edge = 0;

  // Requires that sizes agree and that all numbers are in range. Returns nothing if they describe
  // no forest with a sound plan. The overestimates are trusted. Near-linear time.
  std::optional<Forest> restore(Interrupt interrupt = {}) const {
    Forest forest;
    restore_edges(forest, interrupt);
    if (!restore_tree(forest.tree_, interrupt) || !restore_roots(forest)) return std::nullopt;
    const Preorder guards(guard, interrupt);
    std::vector<Index> donor(guard.size(), kNone);
    if (!guards.is_whole() || !find_donors(forest, guards, donor, interrupt)) return std::nullopt;
    const Preorder claims(donor, interrupt);
    forest.preorder_ = claims.vertices;
    for (const Index v : claims.vertices) {
      if (donor[v] == kNone) continue;
      interrupt.poll();
      const Index begin = claims.begin[v];
      forest.vertices_[v] = {v, v, guard[v], begin, begin + claims.size[v], cut[v], reach[v]};
      const Index component = forest.component_[v] = forest.component_[donor[v]];
      ++forest.components_[component].size;
      forest.join_ring(v, root[component]);
    }
    return forest;
  }

 private:
  // Lays out the forest in which v hangs from above[v], so that each subtree is an interval.
  struct Preorder {
    std::vector<Index> vertices;  // Empty if `above` has a cycle.
    std::vector<Index> begin;
    std::vector<Index> size;

    Preorder(std::span<const Index> above, Interrupt& interrupt)
        : begin(above.size()), size(above.size(), 1) {
      std::vector<Index> waiting(above.size());
      for (const Index v : above) {
        if (v != kNone) ++waiting[v];
      }
      std::vector<Index> upward;
      for (Index v = 0; v < std::ssize(above); ++v) {
        if (waiting[v] == 0) upward.push_back(v);
      }
      for (std::size_t i = 0; i < upward.size(); ++i) {
        interrupt.poll();
        const Index v = upward[i];
        if (above[v] == kNone) continue;
        begin[v] = size[above[v]];  // Counted from the parent's, for now.
        size[above[v]] += size[v];
        if (--waiting[above[v]] == 0) upward.push_back(above[v]);
      }
      if (upward.size() < above.size()) return;
      vertices.resize(above.size());
      Index next = 0;
      for (auto v = upward.rbegin(); v != upward.rend(); ++v) {
        interrupt.poll();
        begin[*v] += above[*v] == kNone ? next : begin[above[*v]];
        if (above[*v] == kNone) next += size[*v];
        vertices[begin[*v]] = *v;
      }
    }

    bool is_whole() const { return vertices.size() == size.size(); }
    bool holds(Index top, Index v) const {
      return begin[top] <= begin[v] && begin[v] < begin[top] + size[top];
    }
  };

  void restore_edges(Forest& forest, Interrupt& interrupt) const {
    forest.edges_.assign(next_edge, {0, 0, 1, 1, /*alive=*/false});
    for (std::size_t i = 0; i < edge.size(); ++i) {
      interrupt.poll();
      forest.edges_[edge[i]] = {tail[i], head[i], length[i], stretch[i]};
    }
  }

  bool restore_tree(typename Forest::Tree& tree, Interrupt& interrupt) const {
    tree.order_.assign(order.begin(), order.end());
    tree.links_.resize(order.size());
    std::vector<bool> seen(order.size());
    for (const Index v : order) {
      interrupt.poll();
      if (seen[v] || (parent[v] == kNone) != (parent_edge[v] == kNone)) return false;
      if (parent[v] != kNone && !seen[parent[v]]) return false;
      seen[v] = true;
      tree.links_[v] = {parent[v], parent_edge[v]};
    }
    return true;
  }

  bool restore_roots(Forest& forest) const {
    forest.vertices_.resize(order.size());
    forest.component_.assign(order.size(), kNone);
    for (const Index v : root) {
      if (guard[v] != kNone || forest.component_[v] != kNone) return false;
      forest.vertices_[v] = {.next = v, .previous = v};
      forest.component_[v] = forest.num_components();
      forest.components_.push_back({v, 1});
    }
    return std::ranges::count(guard, kNone) == std::ssize(root);
  }

  // A new root takes its component from that of another, its donor. This finds the donors by
  // undoing all future cuts, and checks that they are the same in any order that the guards allow.
  bool find_donors(Forest& forest, const Preorder& guards, std::vector<Index>& donor,
                   Interrupt& interrupt) const {
    UnionFind<Index> sets(order.size());
    std::vector<Index> root_of_set(order.size());
    std::iota(root_of_set.begin(), root_of_set.end(), Index{0});
    for (auto at = guards.vertices.rbegin(); at != guards.vertices.rend(); ++at) {
      interrupt.poll();
      const Index v = *at;
      if (guard[v] == kNone) continue;
      if (!forest.contains(cut[v])) return false;
      auto& link = forest.edges_[cut[v]];
      if (parent_edge[link.tail] != cut[v] && parent_edge[link.head] != cut[v]) return false;
      const bool has_tail = sets.same(v, link.tail);
      if (has_tail == sets.same(v, link.head)) return false;
      const Index beyond = has_tail ? link.head : link.tail;
      const Index from = donor[v] = root_of_set[sets.find(beyond)];
      if (guard[from] != kNone && !guards.holds(from, v)) return false;
      if (beyond != from && !guards.holds(v, beyond)) return false;
      sets.unite(v, from);
      root_of_set[sets.find(v)] = from;
      link.in_forest = true;
    }
    return true;
  }
};

}  // namespace incflow
