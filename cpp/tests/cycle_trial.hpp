// MinRatioCycle against plain arrays and an exact solver, under random operations.
// Gradients, lengths and amounts are small dyadic numbers, so the two must agree exactly.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <exception>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "chain_model.hpp"
#include "check.hpp"
#include "exact_min_ratio.hpp"
#include "incflow/structures/min_ratio/min_ratio_audit.hpp"
#include "incflow/support/random.hpp"

namespace incflow::tests {

struct Stop : std::exception {};
inline int checks_until_stop = 0;

struct Totals {
  Stats stats;
  std::int64_t reports = 0;
  std::int64_t spanner_cycles = 0;
  std::int64_t stops = 0;
  RebuildWatch::Counts rebuilds;
  double worst_factor = 1;
};

template <class Index, class Scalar>
class Trial {
  using Structure = MinRatioCycle<Index, Scalar>;
  using Edge = typename Structure::Edge;
  using Account = typename Structure::Account;
  using Cycle = typename Structure::Cycle;
  using Step = typename Structure::Step;

 public:
  Trial(ChainOptions options, Totals& totals)
      : options_(options), random_(options.seed), structure_(options), totals_(totals) {}

  void run(Index vertices, Index edges, int operations) {
    start(vertices, edges);
    for (int i = 0; i < operations; ++i) {
      operate();
      audit();
      if (i % 128 == 100) resume();
      if (i == operations / 2) structure_ = Structure(structure_);
    }
    compare_accounts();
    totals_.stats.vertex_splits += structure_.stats().vertex_splits;
    totals_.stats.rebuilds += structure_.stats().rebuilds;
    totals_.stats.cycles += structure_.stats().cycles;
  }

  // Lengthens each answer, so that bottom levels with flow on them are often rebuilt.
  void run_adversary(Index vertices, Index edges, int rounds) {
    start(vertices, edges);
    for (int i = 0; i < rounds; ++i) {
      query_best();
      std::vector<Index> used;
      structure_.walk([&](Index e, bool) { used.push_back(e); });
      for (const Index e : used) lengthen(e);
    }
    audit();
    compare_accounts();
  }

  // Goes on until the interrupt throws, and then a little further.
  void run_until_stopped(Index vertices, Index edges) {
    start(vertices, edges);
    try {
      for (int i = 0; i < 300; ++i) operate();
    } catch (const Stop&) {
      ++totals_.stops;
    }
    checks_until_stop = 0;
    structure_.discard_chains();
    CHECK(!structure_.has_cycle());
    for (Index e = 0; e < std::ssize(edges_); ++e) compare(e, structure_.account(e));
    for (int i = 0; i < 10; ++i) operate();
    audit();
  }

 private:
  void audit() const {
    Structure copy = structure_;
    for (int c = 0; c < copy.num_chains(); ++c) {
      const auto& hierarchy = copy.chain(c).hierarchy();
      for (Index e = 0; e < std::ssize(edges_); ++e) {
        CHECK(edges_[e].length < 2 * hierarchy.graph(0).length[e]);
      }
      for (int i = 0; i < hierarchy.depth(); ++i) {
        check_core_lengths(hierarchy.graph(i), hierarchy.level(i));
      }
    }
    const char* fault = broken_invariant(std::move(copy));
    if (fault != nullptr) std::fprintf(stderr, "%s\n", fault);
    CHECK(fault == nullptr);
  }

  // Goes on with a structure that takes over the accounts and the last cycle, but not the chains.
  void resume() {
    const Cycle* cycle = structure_.best();
    const std::vector<Step> steps = cycle == nullptr ? std::vector<Step>() : walk(*cycle);
    Structure twin(options_);
    twin.assign(vertices_, structure_.num_edges(), [&](Index e) { return edges_[e]; });
    structure_.for_each_account([&](Index e, Account account) {
      twin.resume_account(e, account, structure_.is_reported(e));
    });
    twin.resume(structure_.stats(), steps);
    CHECK(twin.stats().cycles == structure_.stats().cycles);
    structure_ = std::move(twin);
    CHECK(structure_.has_cycle() == !steps.empty());
    if (!steps.empty()) push_round(steps);
  }

  Scalar draw(int bound) { return static_cast<Scalar>(random_.below(bound)); }
  Scalar draw_budget() { return random_.below(8) == 0 ? Structure::kNoBudget : 1 + draw(40); }
  Index draw_edge() { return random_.below(static_cast<Index>(edges_.size())); }

  // Half of the edges are local, which makes long paths, loops and parallel edges.
  Edge add_to_model() {
    const Index tail = random_.below(vertices_);
    const Index near = (tail + random_.below(Index{3})) % vertices_;
    const Index head = random_.below(2) == 0 ? near : random_.below(vertices_);
    accounts_.emplace_back();
    reported_.push_back(false);
    return edges_.emplace_back(Edge{tail, head, draw(41) - 20, 1 + draw(8), draw_budget()});
  }

  void start(Index vertices, Index edges) {
    vertices_ = vertices;
    edges_.clear();
    accounts_.clear();
    reported_.clear();
    structure_.assign(vertices, edges, [&](Index) { return add_to_model(); });
  }

  void operate() {
    const int choice = random_.below(200);
    if (choice < 6) {
      structure_.grow(++vertices_);
      if (choice == 0) compare_potentials(0);
    } else if (choice < 36 || edges_.empty()) {
      const Index e = structure_.insert(add_to_model());
      CHECK(e + 1 == std::ssize(edges_));
    } else if (choice < 90) {
      lengthen(draw_edge());
    } else if (choice < 100) {
      settle(draw_edge());
    } else if (choice < 140) {
      query_best();
    } else if (choice < 182) {
      query_above(draw(12) / 4);
    } else if (choice < 186) {
      compare_accounts();
    } else if (choice < 199) {
      compare_potentials(random_.below(structure_.num_chains()));
    } else if (random_.below(4) == 0) {
      start(vertices_ - vertices_ / 8, static_cast<Index>(edges_.size()) / 2);
    }
  }

  void lengthen(Index e) {
    if (edges_[e].length > 2000) return;
    edges_[e].length = edges_[e].length * (1 + draw(3)) + draw(2);
    structure_.increase_length(e, edges_[e].length);
  }

  void compare(Index e, Account account) {
    CHECK(account.flow == accounts_[e].flow && account.absolute == accounts_[e].absolute);
  }

  void settle(Index e) {
    if (random_.below(2) == 0) compare(e, structure_.account(e));
    edges_[e].budget = draw_budget();
    compare(e, structure_.settle(e, edges_[e].budget));
    accounts_[e] = {};
    reported_[e] = false;
  }

  void compare_accounts() {
    Index count = 0;
    structure_.for_each_account([&](Index e, Account account) {
      CHECK(e == count++);
      compare(e, account);
    });
    CHECK(count == std::ssize(edges_));
  }

  void compare_potentials(int chain) {
    std::vector<Scalar> potential(vertices_, Structure::kNoBudget);
    structure_.potentials(chain, potential);
    CHECK(std::ranges::count(potential, Structure::kNoBudget) == 0);
    structure_.for_each_tree_edge(chain, [&](Index e) {
      CHECK(potential[edges_[e].head] - potential[edges_[e].tail] == edges_[e].gradient);
    });
  }

  void query_best() {
    const Cycle* cycle = structure_.best();
    const double exact = exact_best_ratio(vertices_, edges_);
    CHECK((cycle == nullptr) == (exact == 0));
    if (cycle == nullptr) return;
    CHECK(cycle->steepness() <= exact * (1 + 1e-6));
    totals_.worst_factor = std::max(totals_.worst_factor, exact / cycle->steepness());
    check_best_of_all_chains(cycle->steepness());
    push_round(walk(*cycle));
  }

  // A tree must hand over an edge's flow in time, even if all the others hold as much.
  void check_tree_budgets(typename Structure::Chain chain) const {
    chain.revise(edges_);
    chain.tree().for_each_edge([&](Index e) {
      const double whole = 2.0 * structure_.num_chains() * chain.tree().state(e).link.budget;
      CHECK(whole == edges_[e].budget || std::abs(whole - edges_[e].budget) < 1e-4);
    });
  }

  void check_best_of_all_chains(Scalar answer) const {
    Structure copy = structure_;
    for (int c = 0; c < copy.num_chains(); ++c) {
      const double steepest = steepest_candidate(copy.chain(c), copy.edges());
      CHECK(steepest <= answer * Structure::Chain::kTolerance * (1 + 1e-5));
      CHECK(!copy.chain(c).is_spent(answer));
      check_tree_budgets(copy.chain(c));
    }
    CHECK(copy.stats().rebuilds == structure_.stats().rebuilds);
  }

  void query_above(Scalar ratio) {
    if (const Cycle* cycle = structure_.find(ratio)) {
      CHECK(cycle->steepness() > ratio);
      return push_round(walk(*cycle));
    }
    // Every chain is up to date, and no key, which the audit shows to be a bound, is too high.
    const Stats before = structure_.stats();
    for (int c = 0; c < structure_.num_chains(); ++c) {
      const auto& chain = structure_.chain(c);
      CHECK(!chain.is_spent(ratio));
      for (int i = 0; i <= chain.hierarchy().depth(); ++i) {
        CHECK(chain.heap(i).empty() || chain.heap(i).top().key <= ratio);
      }
    }
    CHECK(structure_.stats().rebuilds == before.rebuilds);
    CHECK(structure_.stats().spanner_updates == before.spanner_updates);
  }

  // The cycle must be closed and simple, have the stated sums, and leave the tree only by its
  // steps.
  std::vector<Step> walk(const Cycle& cycle) {
    std::vector<Step> steps;
    structure_.walk([&](Index e, bool forward) { steps.push_back({e, forward}); });
    std::set<Index> unlisted;
    std::set<Index> visited;
    Edge sums{0, 0, 0, 0};
    Index at =
        steps.back().forward ? edges_[steps.back().edge].head : edges_[steps.back().edge].tail;
    for (const auto [e, forward] : steps) {
      const Edge& edge = edges_[e];
      CHECK(at == (forward ? edge.tail : edge.head));
      CHECK(visited.insert(at).second && unlisted.insert(e).second);
      at = forward ? edge.head : edge.tail;
      sums.gradient += forward ? edge.gradient : -edge.gradient;
      sums.length += edge.length;
      sums.budget = std::min(sums.budget, edge.budget);
    }
    CHECK(sums.gradient == cycle.gradient && sums.length == cycle.length);
    CHECK(sums.budget == cycle.least_budget || std::abs(sums.budget - cycle.least_budget) < 1e-4);
    for (const Step& step : cycle.steps) CHECK(unlisted.erase(step.edge) == 1);
    totals_.spanner_cycles += cycle.steps.size() > 1 ? 1 : 0;
    return steps;
  }

  void push_round(const std::vector<Step>& steps) {
    for (int pushes = random_.below(3); pushes > 0; --pushes) {
      const Scalar amount = draw(24) / 4;
      for (const auto [e, forward] : steps) {
        accounts_[e].flow += forward ? amount : -amount;
        accounts_[e].absolute += amount;
      }
      check_reports(structure_.push(amount));
      if (random_.below(2) == 0) settle(steps[random_.below(steps.size())].edge);
    }
  }

  void check_reports(std::span<const Index> due) {
    for (const Index e : due) {
      CHECK(!reported_[e] && 2 * accounts_[e].absolute >= edges_[e].budget);
      reported_[e] = true;
      ++totals_.reports;
    }
    for (std::size_t e = 0; e < edges_.size(); ++e) {
      CHECK(reported_[e] || accounts_[e].absolute < edges_[e].budget);
    }
    for (const Index e : due) {
      if (random_.below(8) == 0) continue;
      settle(e);
      lengthen(e);
    }
  }

  ChainOptions options_;
  Random random_;
  Structure structure_;
  Totals& totals_;
  Index vertices_ = 0;
  std::vector<Edge> edges_;
  std::vector<Account> accounts_;
  std::vector<bool> reported_;
};

}  // namespace incflow::tests
