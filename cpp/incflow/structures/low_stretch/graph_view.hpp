// The input of the low-stretch structures: an undirected multigraph held by the caller.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <span>

namespace incflow {

// Edge e joins tail[e] and head[e]. Loops, parallel edges and isolated vertices are allowed.
template <std::signed_integral Index = int, std::floating_point Scalar = double>
struct GraphView {
  Index vertices = 0;
  std::span<const Index> tail = {};
  std::span<const Index> head = {};
  std::span<const Scalar> length = {};  // Finite and positive.
  std::span<const Scalar> weight = {};  // How much each stretch matters: finite, >= 0, or empty.

  Index edges() const { return static_cast<Index>(tail.size()); }
};

namespace detail {

// An edge counts weight / (mean weight) times, and at least once: 2m times in all, at most.
template <class Scalar>
class Multiplicities {
 public:
  explicit Multiplicities(std::span<const Scalar> weight) : weight_(weight) {
    for (const Scalar w : weight) mean_ += w / static_cast<double>(weight.size());
  }

  Scalar operator()(std::size_t e) const {
    return mean_ > 0 ? static_cast<Scalar>(std::max<double>(1, weight_[e] / mean_)) : 1;
  }

 private:
  std::span<const Scalar> weight_;
  double mean_ = 0;
};

}  // namespace detail
}  // namespace incflow
