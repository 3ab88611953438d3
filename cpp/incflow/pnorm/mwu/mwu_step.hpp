// One run of Algorithm 2 of the paper: multiplicative weights over a min-ratio cycle oracle.
//
// Gradients are fixed. Flow is pushed around cycles whose gain exceeds `ratio` times their length.
// An edge's load is the most that it has had to bear: a starting value, its net flow, and a small
// share of the flow that cancelled. So lengths only grow. The oracle holds published lengths,
// between one and two times the true ones, and reports an edge when pushes may have used up that
// margin. Nothing else changes a published length.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/mwu/mwu_length.hpp"
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"

namespace incflow {

class MwuStep {
 public:
  using Oracle = MinRatioCycle<Edge, double>;

  // The paper counts all of it. Any share bounds an edge's reports by the doublings of its load.
  static constexpr double kCancelledShare = 0.1;

  // An edge stands for a path, with one rule for each of its edges.
  struct Input {
    Vertex tail;
    Vertex head;
    double gradient;
    std::span<const LengthRule> rules;
  };

  explicit MwuStep(const ChainOptions& options) : oracle_(options) {}

  // Starts afresh with the edges input_of(0), input_of(1) and so on. Each begins with at most about
  // `share` of potential.
  template <class InputOf>
  void open(Vertex vertices, Edge edges, double share, InputOf input_of) {
    share_ = share;
    gain_ = 0;
    states_.clear();
    rules_.clear();
    oracle_.assign(vertices, edges, [&](Edge e) { return admit(input_of(e), 0); });
  }

  // Adds the next edge to the live structure.
  void insert(const Input& input, double least_load = 0) {
    oracle_.grow(std::max(input.tail, input.head) + 1);
    oracle_.insert(admit(input, least_load));
  }

  // Makes an edge too long for any cycle, and returns its load.
  double retire(Edge e) {
    if (oracle_.edge(e).length < kLongest) oracle_.increase_length(e, kLongest);
    return load(e);
  }

  // Pushes flow around one cycle, or returns false if the oracle has stalled.
  bool advance(double ratio, Oracle::Effort effort = Oracle::Effort::kRenew) {
    const Oracle::Cycle* cycle = oracle_.find(ratio, effort);
    if (cycle == nullptr) return false;
    const double amount = cycle->least_budget;
    gain_ -= cycle->gradient * amount;
    for (const Edge e : oracle_.push(amount)) review(e);
    return true;
  }

  // Writes the sum of all pushes.
  void read_circulation(std::span<double> circulation) {
    oracle_.for_each_account([&](Edge e, const Oracle::Account& account) {
      circulation[e] = states_[e].flow + account.flow;
    });
  }

  Edge num_edges() const { return static_cast<Edge>(states_.size()); }
  double share() const { return share_; }
  double gain() const { return gain_; }  // Minus the gradient times the circulation.
  Oracle& oracle() { return oracle_; }

  // The greater of what the edge bears now, and when its length was last published.
  double load(Edge e) {
    State state = states_[e];
    state.add(oracle_.account(e));
    return std::max(state.load, state.burden());
  }

 private:
  // The oracle adds and divides lengths, which this range keeps finite.
  static constexpr double kLongest = 1e140;

  // With more than this share of its budget left, a reported edge keeps its length.
  static constexpr double kAmpleShare = 0.55;

  // It leaves out what is still in the oracle's account.
  struct State {
    Edge begin;  // In rules_.
    Edge end;
    double base;  // The starting load, and kCancelledShare of all flow.
    double flow = 0;
    double load = 0;    // That of the published length,
    double budget = 0;  // which holds for this much more.

    void add(const Oracle::Account& account) {
      base += kCancelledShare * account.absolute;
      flow += account.flow;
    }
    double burden() const { return base + (1 - kCancelledShare) * std::abs(flow); }
  };

  // What is not a number becomes the largest value.
  static double limited(double x) { return x < kLongest ? std::max(x, 1 / kLongest) : kLongest; }

  // Raises the load to the burden, and returns the length to publish.
  double price(State& state) const {
    state.load = state.burden();
    double length = 0;
    double budget = kLongest;
    for (Edge at = state.begin; at < state.end; ++at) {
      const LengthRule::Quote quote = rules_[at].quote(state.load);
      length += quote.length;
      budget = std::min(budget, quote.budget > 0 ? quote.budget : state.load);
    }
    state.budget = limited(budget);
    return limited(2 * length);
  }

  Oracle::Edge admit(const Input& input, double least_load) {
    const auto begin = static_cast<Edge>(rules_.size());
    const double share = share_ / static_cast<double>(input.rules.size());
    double load = kLongest;
    for (const LengthRule& rule : input.rules) {
      rules_.push_back(rule);
      load = std::min(load, limited(rule.starting_load(share)));
    }
    states_.push_back({begin, static_cast<Edge>(rules_.size()), std::max(load, least_load)});
    const double length = price(states_.back());
    const double gradient = std::abs(input.gradient) < kLongest ? input.gradient : 0;
    return {input.tail, input.head, gradient, length, states_.back().budget};
  }

  void review(Edge e) {
    State& state = states_[e];
    state.add(oracle_.account(e));
    if (const double left = (state.load - state.burden()) + state.budget;
        left > kAmpleShare * state.budget) {
      // Pushes can pass a budget by as much again before it is reported.
      oracle_.settle(e, std::min(left, (left + state.budget) / 2));
      return;
    }
    const double length = price(state);
    oracle_.settle(e, state.budget);
    oracle_.increase_length(e, std::max(length, oracle_.edge(e).length));
  }

  Oracle oracle_;
  std::vector<State> states_;
  std::vector<LengthRule> rules_;
  double share_ = 0;
  double gain_ = 0;
};

}  // namespace incflow
