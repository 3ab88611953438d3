// One run of Algorithm 2 of the paper: multiplicative weights over a min-ratio cycle oracle.
//
// Gradients are fixed. Flow is pushed around cycles whose gain exceeds `ratio` times their length,
// and every push adds to the loads of the cycle's edges, so lengths only grow. The oracle holds
// published lengths, between one and two times the true ones, and reports an edge when its load
// has used up that margin. Nothing else changes a published length.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pnorm/mwu/mwu_length.hpp"
#include "incflow/structures/min_ratio/min_ratio_cycle.hpp"

namespace incflow {

class MwuStep {
 public:
  using Oracle = MinRatioCycle<Edge, double>;

  struct Input {
    Vertex tail;
    Vertex head;
    double gradient;
    LengthRule rule;
  };

  explicit MwuStep(const ChainOptions& options) : oracle_(options) {}

  // Starts afresh with the edges input_of(0), input_of(1) and so on. Each begins with about `share`
  // of potential.
  template <class InputOf>
  void open(Vertex vertices, Edge edges, double share, InputOf input_of) {
    share_ = share;
    gain_ = 0;
    states_.clear();
    oracle_.assign(vertices, edges, [&](Edge e) { return admit(input_of(e)); });
  }

  // Adds the next edge to the live structure.
  void insert(const Input& input) {
    oracle_.grow(std::max(input.tail, input.head) + 1);
    oracle_.insert(admit(input));
  }

  // Pushes flow around one cycle, or returns false if the oracle has stalled.
  bool advance(double ratio) {
    const Oracle::Cycle* cycle = oracle_.find(ratio);
    if (cycle == nullptr) return false;
    const double amount = cycle->least_budget;
    gain_ -= cycle->gradient * amount;
    for (const Edge e : oracle_.push(amount)) republish(e);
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
  double load(Edge e) { return states_[e].load + oracle_.account(e).absolute; }
  Oracle& oracle() { return oracle_; }

 private:
  // The oracle adds and divides lengths, which this range keeps finite.
  static constexpr double kLongest = 1e140;

  // The load and the flow leave out what is still in the oracle's account.
  struct State {
    LengthRule rule;
    double load;
    double flow;
  };

  // What is not a number becomes the largest value.
  static double limited(double x) { return x < kLongest ? std::max(x, 1 / kLongest) : kLongest; }

  static double usable(double budget, double load) { return budget > 0 ? limited(budget) : load; }

  Oracle::Edge admit(const Input& input) {
    const double load = limited(input.rule.starting_load(share_));
    const auto [length, budget] = input.rule.quote(load);
    states_.push_back({input.rule, load, 0});
    const double gradient = std::abs(input.gradient) < kLongest ? input.gradient : 0;
    return {input.tail, input.head, gradient, limited(2 * length), usable(budget, load)};
  }

  void republish(Edge e) {
    State& state = states_[e];
    state.load += oracle_.account(e).absolute;
    const auto [length, budget] = state.rule.quote(state.load);
    state.flow += oracle_.settle(e, usable(budget, state.load)).flow;
    oracle_.increase_length(e, std::max(limited(2 * length), oracle_.edge(e).length));
  }

  Oracle oracle_;
  std::vector<State> states_;
  double share_ = 0;
  double gain_ = 0;
};

}  // namespace incflow
