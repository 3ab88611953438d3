// A subgraph to factor in place of a system: a heavy spanning tree, and all edges but the lightest.
// A factorisation costs as much as tens of iterations, and a loose solve needs only a few. So where
// many edges dissipate little, it pays to leave those to the iterations.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "incflow/linalg/laplacian.hpp"
#include "incflow/linalg/polled.hpp"
#include "incflow/linalg/spanning_forest.hpp"
#include "incflow/support/flat_array.hpp"
#include "incflow/support/random.hpp"

namespace incflow::resistance {

class Thinning {
 public:
  // Takes as light the edges that together dissipate about `power` under the potentials `x`, by a
  // sample. Returns whether they are a third of all, as fewer do not pay.
  bool choose(const Laplacian& system, std::span<const double> x, double power) {
    const Edge count = system.num_edges();
    if (count < 8 * kSamples) return false;
    Random random(count);
    samples_.resize(kSamples);
    for (Sample& sample : samples_) {
      const Edge e = random.below(count);
      const double drop = x[system.tails[e]] - x[system.heads[e]];
      sample = {system.conductances[e], system.conductances[e] * drop * drop * count / kSamples};
    }
    std::ranges::sort(samples_);
    std::size_t light = 0;
    for (; light + 1 < samples_.size() && samples_[light].second <= power; ++light) {
      power -= samples_[light].second;
    }
    least_ = samples_[light].first;
    return samples_[kSamples / 3].first < least_;
  }

  // Valid until the next call.
  Laplacian subgraph(const Laplacian& system, const SpanningForest& tree, Interrupt& interrupt) {
    resize(system.tails.size() + 1);
    std::size_t count = 0;
    const auto offer = [&](Edge e, bool takes_light) {
      const double conductance = system.conductances[e];
      tails_[count] = system.tails[e];
      heads_[count] = system.heads[e];
      conductances_[count] = conductance;
      count += (conductance < least_) == takes_light ? 1 : 0;
    };
    for_each_polled(system.num_edges(), interrupt, [&](Edge e) { offer(e, false); });
    for_each_polled(tree.edges().size(), interrupt,
                    [&](std::size_t i) { offer(tree.edges()[i], true); });
    resize(count);
    return {system.num_vertices, tails_, heads_, conductances_};
  }

 private:
  static constexpr Edge kSamples = 512;

  using Sample = std::pair<double, double>;  // A conductance, and the power that it stands for.

  void resize(std::size_t count) {
    tails_.resize_for_overwrite(count);
    heads_.resize_for_overwrite(count);
    conductances_.resize_for_overwrite(count);
  }

  std::vector<Sample> samples_;
  double least_ = 0;  // An edge below this conductance is light.
  FlatArray<Vertex> tails_;
  FlatArray<Vertex> heads_;
  FlatArray<double> conductances_;
};

}  // namespace incflow::resistance
