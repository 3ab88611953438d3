// The edges that MinRatioCycle takes, and the cycles that it returns.
#pragma once

#include <limits>
#include <span>
#include <vector>

namespace incflow::detail {

template <class Index, class Scalar>
struct CycleEdge {
  Index tail = 0;
  Index head = 0;
  Scalar gradient = 0;
  Scalar length = 1;
  Scalar budget = std::numeric_limits<Scalar>::infinity();
};

template <class Index, class Scalar>
struct ChainCycle {
  struct Step {
    Index edge;
    bool forward;
  };

  // The chain's tree joins the end of each step to the start of the next. No edge is used twice.
  int chain = 0;
  std::vector<Step> steps;
  Scalar gradient = 0;  // Negative.
  Scalar length = 0;
  Scalar least_budget = 0;

  Scalar ratio() const { return gradient / length; }
  Scalar steepness() const { return -ratio(); }

  // Goes round once, calling on_step(edge, forward), and on_path(from, to) for each tree path
  // that is not empty.
  template <class OnStep, class OnPath>
  void follow(std::span<const CycleEdge<Index, Scalar>> edges, OnStep on_step,
              OnPath on_path) const {
    const auto end_of = [&](Index e, bool head) { return head ? edges[e].head : edges[e].tail; };
    Index at = end_of(steps.back().edge, steps.back().forward);
    for (const auto [e, forward] : steps) {
      if (at != end_of(e, !forward)) on_path(at, end_of(e, !forward));
      on_step(e, forward);
      at = end_of(e, forward);
    }
  }
};

}  // namespace incflow::detail
