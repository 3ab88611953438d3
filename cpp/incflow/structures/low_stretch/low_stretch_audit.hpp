// Checks a LowStretchForest by plain searches that use nothing of how it plans its cuts.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>

#include "incflow/structures/low_stretch/low_stretch_forest.hpp"

namespace incflow {

// A picture of the forest as it is now. It takes O(m + n), and must not outlive the next update.
template <class Index, class Scalar>
class LowStretchAudit {
  using Real = std::common_type_t<Scalar, double>;

 public:
  explicit LowStretchAudit(const LowStretchForest<Index, Scalar>& forest, Interrupt interrupt = {})
      : forest_(forest), steps_(forest.num_vertices()), interrupt_(interrupt) {
    std::vector<std::vector<Index>> incident(steps_.size());
    for (Index e = 0; e < forest.num_edges(); ++e) {
      if (!forest.in_forest(e)) continue;
      interrupt_.poll();
      incident[forest.tail(e)].push_back(e);
      incident[forest.head(e)].push_back(e);
    }
    for (Index c = 0; c < forest.num_components(); ++c) search(c, incident);
  }

  // The present stretch of an edge, in time linear in its route. It is summed in Real.
  long double stretch(Index e) const {
    Index u = forest_.tail(e);
    Index v = forest_.head(e);
    Real route = 0;
    if (steps_[u].component != steps_[v].component) {
      route = steps_[u].distance + steps_[v].distance;
    } else {
      for (; u != v; u = steps_[u].parent) {
        if (steps_[u].depth < steps_[v].depth) std::swap(u, v);
        route += steps_[u].length;
        interrupt_.poll();
      }
    }
    return 1 + route / forest_.length(e);
  }

  bool invariants_hold() const { return vertices_hold() && edges_hold(); }

 private:
  static constexpr Index kNone = -1;

  struct Step {
    Index component = kNone;
    Index parent = kNone;
    Index depth = 0;
    Real length = 0;
    Real distance = 0;
  };

  // Allows for the forest's rounding, and for that of the sums here, which have at most 2n terms.
  Real slack() const {
    return 1 + 256 * Real{std::numeric_limits<Scalar>::epsilon()} +
           static_cast<Real>(steps_.size()) * std::numeric_limits<Real>::epsilon();
  }

  void search(Index component, const std::vector<std::vector<Index>>& incident) {
    std::vector<Index> queue{forest_.component_root(component)};
    steps_[queue[0]].component = component;
    for (std::size_t i = 0; i < queue.size(); ++i) {
      interrupt_.poll();
      const Index v = queue[i];
      for (const Index e : incident[v]) {
        const Index u = forest_.tail(e) == v ? forest_.head(e) : forest_.tail(e);
        if (steps_[u].component != kNone) continue;
        steps_[u] = {component, v, static_cast<Index>(steps_[v].depth + 1), forest_.length(e),
                     steps_[v].distance + forest_.length(e)};
        queue.push_back(u);
      }
    }
  }

  // Components are as numbered, reaches are bounds, and T's paths between roots fork only at roots.
  bool vertices_hold() const {
    std::vector<int> forks(steps_.size());
    const auto order = forest_.tree().order();
    for (auto v = order.rbegin(); v != order.rend(); ++v) {
      const Step& step = steps_[*v];
      const bool is_root = forest_.is_root(*v);
      if (step.component != forest_.component(*v) || is_root != (step.depth == 0)) return false;
      if (step.distance > forest_.reach(*v) * slack()) return false;
      const Index parent = forest_.tree().parent(*v);
      if (!is_root && forks[*v] > 1) return false;
      if (parent != kNone && (is_root || forks[*v] > 0)) ++forks[parent];
    }
    return true;
  }

  // F is made of live edges of T, has one root in each tree, and no stretch passes its bound.
  bool edges_hold() const {
    Index trees = forest_.num_vertices();
    for (Index e = 0; e < forest_.num_edges(); ++e) {
      if (forest_.in_forest(e)) {
        const bool in_tree = forest_.tree().parent_edge(forest_.tail(e)) == e ||
                             forest_.tree().parent_edge(forest_.head(e)) == e;
        if (!in_tree || !forest_.contains(e)) return false;
        --trees;
      }
      if (!forest_.contains(e)) continue;
      interrupt_.poll();
      if (!std::isfinite(forest_.stretch(e)) || stretch(e) > forest_.stretch(e) * slack()) {
        return false;
      }
    }
    return trees == forest_.num_components();
  }

  const LowStretchForest<Index, Scalar>& forest_;
  std::vector<Step> steps_;
  mutable Interrupt interrupt_;
};

}  // namespace incflow
