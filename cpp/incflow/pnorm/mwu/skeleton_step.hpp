// An MwuStep on the Skeleton of a graph, seen in the graph's own vertices and edges.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/mwu/mwu_length.hpp"
#include "incflow/pnorm/mwu/mwu_step.hpp"
#include "incflow/pnorm/mwu/skeleton.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

// `Edges` has gradient(e) and rule(e).
class SkeletonStep {
 public:
  using Graph = Skeleton::Graph;

  explicit SkeletonStep(const ChainOptions& options) : step_(options) {}

  // Starts afresh, with a potential of about `potential` > 0. O(m).
  template <class Edges>
  void open(const Graph& graph, double potential, const Edges& edges, Interrupt& interrupt) {
    gradients_.resize(graph.edges());
    for (Edge e = 0; e < graph.edges(); ++e) gradients_[e] = edges.gradient(e);
    skeleton_.build(graph, interrupt);
    const double share = potential / std::max(skeleton_.num_strands(), 1);
    step_.open(skeleton_.num_vertices(), skeleton_.num_strands(), share, [&](Edge s) {
      interrupt.poll(16);
      return input(s, edges);
    });
  }

  // Adds the graph's next edge to the live structure. Amortised O(1), besides the oracle's updates.
  template <class Edges>
  void insert(const Graph& graph, const Edges& edges) {
    gradients_.push_back(edges.gradient(num_edges()));
    skeleton_.insert(graph);
    for (Edge s = step_.num_edges(); s < skeleton_.num_strands(); ++s) {
      const Edge whole = skeleton_.strand(s).whole;
      step_.insert(input(s, edges), whole == kNone ? 0 : step_.retire(whole));
    }
  }

  // Writes the sum of all pushes.
  void read_circulation(std::span<double> circulation) {
    own_.resize(step_.num_edges());
    step_.read_circulation(own_);
    std::ranges::fill(circulation, 0);
    for (Edge s = 0; s < step_.num_edges(); ++s) {
      if (own_[s] == 0) continue;
      for (const auto [e, forward] : skeleton_.members(s)) {
        circulation[e] += forward ? own_[s] : -own_[s];
      }
    }
  }

  // Sums the gradients along a chain's tree. See Skeleton::extend() for the resistances.
  void read_potentials(const Graph& graph, int chain, std::span<const double> resistance,
                       std::span<double> potentials) {
    own_.resize(skeleton_.num_vertices());
    step_.oracle().potentials(chain, own_);
    skeleton_.extend(graph, gradients_, resistance, own_, potentials);
  }

  Edge num_edges() const { return skeleton_.num_edges(); }
  MwuStep& step() { return step_; }

 private:
  template <class Edges>
  MwuStep::Input input(Edge s, const Edges& edges) {
    double gradient = 0;
    rules_.clear();
    for (const auto [e, forward] : skeleton_.members(s)) {
      gradient += forward ? gradients_[e] : -gradients_[e];
      rules_.push_back(edges.rule(e));
    }
    return {skeleton_.strand(s).tail, skeleton_.strand(s).head, gradient, rules_};
  }

  Skeleton skeleton_;
  MwuStep step_;
  std::vector<double> gradients_;  // By edge of the graph.

  // Scratch.
  std::vector<LengthRule> rules_;
  std::vector<double> own_;
};

}  // namespace incflow
