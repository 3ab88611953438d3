// Decides, once and for all, where a LowStretchForest will cut its tree, and finds the worst
// stretch that each edge can come to.
//
// The roots are always a top part of the TreeHierarchy. A largest region without a root is cut at
// the least congested edge of its spine; what lies before that edge belongs to the root `up`, the
// rest to the root `down`. That edge is also the least congested of the part that holds it, so
// new roots only ever add cuts. Vertices are named by their positions throughout.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

#include "incflow/structures/low_stretch/tree_hierarchy.hpp"

namespace incflow::detail {

// When a centre becomes a root, it takes the positions [begin, end) as its component.
template <class Index>
struct Claim {
  Index begin = 0;
  Index end = 0;
  bool cut_at_begin = false;  // Which limit is its region's cut. The other one is cut then.

  Index old_cut() const { return cut_at_begin ? begin : end; }
  Index new_cut() const { return cut_at_begin ? end : begin; }
};

template <class Index, class Scalar>
class CutPlan {
  using Hierarchy = TreeHierarchy<Index, Scalar>;
  using Region = typename Hierarchy::Region;
  static constexpr Index kNone = Hierarchy::kNone;

 public:
  // The first roots are the centres of the `roots` largest regions, at most, and of every tree.
  CutPlan(const LowStretchTree<Index, Scalar>& tree, const GraphView<Index, Scalar>& graph,
          Index roots, Interrupt interrupt = {})
      : regions_(tree, graph, interrupt), claims_(graph.vertices), owner_(graph.vertices) {
    choose_roots(roots);
    choose_cuts(graph, interrupt);
    reach_.resize(claims_.size());
    for (Index x = 0; x < graph.vertices; ++x) {
      if (is_root(x)) continue;
      interrupt.poll();
      Climber climber = start(x);
      while (climber.centre != top_[x]) climb(climber);
      reach_[x] = std::max(climber.worst, root_distance(climber));
      const Region& region = regions_[top_[x]];
      owner_[x] = x < claims_[top_[x]].old_cut() ? region.up : region.end;
    }
  }

  const Hierarchy& regions() const { return regions_; }
  const Claim<Index>& claim(Index x) const { return claims_[x]; }
  bool is_root(Index x) const { return top_[x] == kNone; }
  Index first_root(Index x) const { return owner_[x]; }

  // The greatest distance that x will ever have from its root.
  Scalar reach(Index x) const { return reach_[x]; }

  // The greatest length that the route of an edge will ever have: the path between its ends while
  // they are in one component, and later their paths to their roots. O(height below the roots).
  Scalar worst_route(Index x, Index y) const {
    if (is_root(x) || top_[x] != top_[y]) return reach_[x] + reach_[y];
    Climber a = start(x);
    Climber b = start(y);
    while (!regions_[a.centre].contains(y)) climb(a);
    while (b.centre != a.centre) climb(b);
    // Below their least common region, the two ends get their roots independently.
    Scalar worst = a.worst + b.worst;
    const Scalar direct = a.to_centre + b.to_centre;
    while (true) {
      const Index cut = claims_[a.centre].old_cut();
      const bool parted = (x < cut) != (y < cut);
      worst = std::max(worst, parted ? root_distance(a) + root_distance(b) : direct);
      if (a.centre == top_[x]) return worst;
      climb(a);
      climb(b);
    }
  }

 private:
  // A vertex seen from ever larger regions around it.
  struct Climber {
    Index origin;
    Index centre;
    Scalar to_up;
    Scalar to_down;
    Scalar to_centre = 0;
    Scalar worst = 0;  // The greatest root_distance() in the regions left behind.
  };
  // The congestion of the least congested edge between a centre and each end of its spine.
  struct Loads {
    Scalar upper = 0;
    Scalar lower = 0;
  };

  void choose_roots(Index roots) {
    std::int64_t limit = 0;
    if (static_cast<std::size_t>(roots) < claims_.size()) {
      std::vector<std::int64_t> volumes;
      volumes.reserve(claims_.size());
      for (const Index x : regions_.top_down()) volumes.push_back(regions_.volume(x));
      std::ranges::nth_element(volumes, volumes.begin() + roots, std::greater{});
      limit = volumes[roots];
    }
    top_.resize(claims_.size());
    for (const Index x : regions_.top_down()) {
      const Index parent = regions_[x].parent;
      if (parent == kNone || regions_.volume(x) > limit) {
        top_[x] = kNone;
        owner_[x] = x;
      } else {
        top_[x] = is_root(parent) ? x : top_[parent];
      }
    }
  }

  // A path that runs along a region's whole spine cannot change which edge of it is the least
  // congested. So paths are followed only to the nearest root, and loads are never handed down.
  void choose_cuts(const GraphView<Index, Scalar>& graph, Interrupt& interrupt) {
    std::vector<Loads> loads(claims_.size());
    const auto route = [&](Index x, Index target, Scalar load) {
      while (!is_root(x) && !regions_[x].contains(target)) {
        const Region& region = regions_[x];
        const bool downward = region.is_above(target);
        (downward ? loads[x].lower : loads[x].upper) += load;
        x = downward ? region.end : region.up;
      }
    };
    const Multiplicities<Scalar> multiplicity(graph.weight);
    for (Index e = 0; e < graph.edges(); ++e) {
      const Index x = regions_.position(graph.tail[e]);
      const Index y = regions_.position(graph.head[e]);
      const Scalar load = multiplicity(e) / graph.length[e];
      interrupt.poll();
      route(x, y, load);
      route(y, x, load);
    }
    for (const Index x : regions_.top_down()) claims_[x] = {x, regions_[x].lower};
    for (auto x = regions_.top_down().rbegin(); x != regions_.top_down().rend(); ++x) {
      if (is_root(*x)) continue;
      const Region& region = regions_[*x];
      const auto [upper, lower] = loads[*x];
      claims_[*x].cut_at_begin = region.up == kNone || (region.has_down() && upper < lower);
      const Scalar least = claims_[*x].cut_at_begin ? upper : lower;
      if (*x < region.parent) {
        claims_[region.parent].begin = claims_[*x].old_cut();
        loads[region.parent].upper += least;
      } else if (*x >= regions_[region.parent].lower) {
        claims_[region.parent].end = claims_[*x].old_cut();
        loads[region.parent].lower += least;
      }
    }
  }

  Climber start(Index x) const { return {x, x, regions_[x].to_up, regions_[x].to_down}; }

  // The distance to the root while the climber's region is a largest one without a root.
  Scalar root_distance(const Climber& climber) const {
    return climber.origin < claims_[climber.centre].old_cut() ? climber.to_up : climber.to_down;
  }

  void climb(Climber& climber) const {
    climber.worst = std::max(climber.worst, root_distance(climber));
    const Region& region = regions_[climber.centre];
    const Region& parent = regions_[region.parent];
    const bool upper = climber.centre < region.parent;
    climber.to_centre = upper ? climber.to_down : climber.to_up;
    if (!upper) climber.to_up = climber.to_centre + parent.to_up;
    if (climber.centre < parent.lower) climber.to_down = climber.to_centre + parent.to_down;
    climber.centre = region.parent;
  }

  Hierarchy regions_;
  std::vector<Claim<Index>> claims_;
  std::vector<Index> top_;  // The centre of the largest region around without a root, or kNone.
  std::vector<Index> owner_;
  std::vector<Scalar> reach_;
};

}  // namespace incflow::detail
