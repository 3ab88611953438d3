// Cycles of nearly the least ratio gradient / length in a graph whose edges arrive and grow
// longer, and flow pushed along them: the monotonic min-ratio cycle problem of van den Brand, Chen,
// Kyng, Liu, Peng, Probst Gutenberg, Sachdeva and Sidford.
//
// It keeps s tree chains (tree_chain.hpp). A cycle is a few listed edges, joined by paths in the
// spanning tree of one chain. Updates take O(s) time, and wait for the next query, which passes
// them down the chains that it consults. docs/structures.md has the costs and the quality.
//
// Lengths are positive. Sums of lengths or gradients, and their ratios, must be finite. Loops and
// parallel edges are allowed. Preconditions are asserted.
#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "incflow/structures/min_ratio/flow_ledger.hpp"
#include "incflow/structures/min_ratio/tree_chain.hpp"
#include "incflow/support/random.hpp"
#include "incflow/support/stats.hpp"

namespace incflow {

template <std::signed_integral Index = int, std::floating_point Scalar = double>
class MinRatioCycle {
  using Ledger = detail::FlowLedger<Index, Scalar>;

 public:
  using Chain = detail::TreeChain<Index, Scalar>;
  using Edge = typename Chain::Edge;         // {tail, head, gradient, length, budget}
  using Cycle = typename Chain::Cycle;       // {chain, steps, gradient, length, least_budget}
  using Step = typename Cycle::Step;         // {edge, forward}
  using Account = typename Ledger::Account;  // {flow, absolute}
  static constexpr Scalar kNoBudget = std::numeric_limits<Scalar>::infinity();

  // Whether a query that finds nothing may rebuild a bottom tree that is spent, but not yet due.
  enum class Effort : std::uint8_t { kAsItIs, kRenew };

  explicit MinRatioCycle(ChainOptions options = {}) : last_push_(options.chains) {
    assert(options.depth >= 0 && options.chains >= 1 && options.shrink >= 2);
    Random random(options.seed);
    for (int c = 0; c < options.chains; ++c) {
      options.seed = random.next();
      chains_.emplace_back(options, Ledger::share(options.chains));
    }
  }

  Index num_vertices() const { return vertices_; }
  Index num_edges() const { return static_cast<Index>(edges_.size()); }
  int num_chains() const { return static_cast<int>(chains_.size()); }
  const Edge& edge(Index e) const { return edges_[e]; }
  std::span<const Edge> edges() const { return edges_; }

  // Totals since construction. Each level that is built counts as one rebuild.
  const Stats& stats() const { return stats_; }

  // Replaces the graph by the edges edge_of(0), edge_of(1)..., with empty accounts. Keeps the
  // memory. The chains are built when they are first needed, each time with new random choices.
  template <class EdgeOf>
  void assign(Index vertices, Index edges, EdgeOf edge_of) {
    vertices_ = vertices;
    edges_.resize(edges);
    for (Index e = 0; e < edges; ++e) {
      edges_[e] = edge_of(e);
      assert(is_valid(edges_[e]));
    }
    ledger_.reset(edges);
    for (Chain& chain : chains_) chain.discard();
    std::ranges::fill(last_push_, 0);
    active_ = 0;
    found_ = false;
  }

  // Replaces ChainOptions::interrupt.
  void set_interrupt(const Interrupt& interrupt) {
    for (Chain& chain : chains_) chain.interrupt() = interrupt;
  }

  // Adds isolated vertices until there are at least `vertices`.
  void grow(Index vertices) { vertices_ = std::max(vertices_, vertices); }

  // Returns the edge's number, the next unused one.
  Index insert(const Edge& edge) {
    assert(is_valid(edge));
    edges_.push_back(edge);
    ledger_.add_edge();
    ++stats_.live_insertions;
    return num_edges() - 1;
  }

  // Leaves the edge's account alone.
  void increase_length(Index e, Scalar length) {
    assert(length >= edges_[e].length && std::isfinite(length));
    edges_[e].length = length;
    for (Chain& chain : chains_) chain.note_length(e);
    ++stats_.length_updates;
  }

  // A cycle whose ratio is below -alpha <= 0, or null if no chain, brought up to date, has one.
  // Stays with one chain while that has such cycles, and gives them nearly best first. The cycle is
  // valid until the next find(), best() or use of a tree; its sums are those of this moment.
  const Cycle* find(Scalar alpha, Effort effort = Effort::kRenew) {
    assert(alpha >= 0);
    found_ = chains_[active_].is_built() && search(active_, alpha);
    for (int tried = 0; tried < num_chains() && !found_; ++tried) {
      if (chains_[active_].is_built()) active_ = (active_ + 1) % num_chains();
      catch_up(active_);
      found_ = search(active_, alpha);
    }
    for (int c = 0; c < num_chains() && !found_ && effort == Effort::kRenew; ++c) {
      found_ = renew_if_spent(c, alpha) && search(c, alpha);
      if (found_) active_ = c;
    }
    return answer();
  }

  // Brings every chain up to date, and returns a cycle within Chain::kTolerance of the best of all
  // their candidates; or null if every cycle of the graph has gradient 0.
  const Cycle* best() {
    Scalar record = 0;
    for (int c = 0; c < num_chains(); ++c) {
      catch_up(c);
      if (search(c, record)) record = cycle_.steepness();
    }
    for (int c = 0; c < num_chains(); ++c) {
      const bool held_the_cycle = record > 0 && cycle_.chain == c;
      if (!renew_if_spent(c, record)) continue;
      if (held_the_cycle) return best();
      if (search(c, record)) record = cycle_.steepness();
    }
    found_ = record > 0;
    return answer();
  }

  // Whether there is a cycle last found, and it is still valid.
  bool has_cycle() const { return found_; }

  // Calls visit(edge, forward) for all edges of the cycle last found, in order. O(1) for each.
  template <class Visit>
  void walk(Visit visit) {
    assert(found_);
    cycle_.follow(edges_, std::ref(visit), [&](Index from, Index to) {
      chains_[cycle_.chain].tree().walk(from, to, std::ref(visit));
    });
  }

  // Sends `amount` >= 0 round the cycle last found. Returns the edges that have fallen due, in a
  // span that is valid until the next push. An edge is reported once until it is settled: at the
  // latest when its absolute flow reaches its budget, and at the earliest at half of that.
  std::span<const Index> push(Scalar amount) {
    assert(found_ && amount >= 0);
    Chain& chain = chains_[cycle_.chain];
    chain.revise(edges_);
    last_push_[cycle_.chain] = ++pushes_;
    fired_.clear();
    cycle_.follow(
        edges_, [&](Index e, bool forward) { bank(e, {forward ? amount : -amount, amount}); },
        [&](Index from, Index to) { chain.tree().add_flow(from, to, amount, amount, fired_); });
    for (const Index e : fired_) collect(e);
    return ledger_.report();
  }

  // The flow on an edge since it was last settled.
  Account account(Index e) {
    collect(e);
    return ledger_[e];
  }

  // Returns an edge's account, and opens an empty one with this budget > 0.
  Account settle(Index e, Scalar budget) {
    collect(e);
    if (std::exchange(edges_[e].budget, budget) != budget) {
      for (Chain& chain : chains_) chain.note_budget(e);
    }
    return ledger_.settle(e);
  }

  // Calls visit(edge, account) for every edge in order, in O(m + s n). Accounts stay as they are.
  template <class Visit>
  void for_each_account(Visit visit) {
    for (int c = 0; c < num_chains(); ++c) drain(c);
    for (Index e = 0; e < num_edges(); ++e) visit(e, ledger_[e]);
  }

  // Whether a push has returned the edge since it was last settled.
  bool is_reported(Index e) const { return ledger_.is_reported(e); }

  // Forgets the chains and the cycle last found, and keeps the graph and the accounts. O(s n).
  void discard_chains() {
    for (int c = 0; c < num_chains(); ++c) {
      drain(c);
      chains_[c].discard();
    }
    found_ = false;
  }

  // After the first assign(), these two take over the state of another structure on that graph.
  // `walk` is empty, or all edges of its cycle last found, which then serves walk() and push().
  void resume(const Stats& stats, std::span<const Step> walk) {
    stats_ = stats;
    cycle_.steps.assign(walk.begin(), walk.end());
    found_ = !walk.empty();
  }
  void resume_account(Index e, Account account, bool reported) {
    if (reported) ledger_.mark_reported(e);
    if (account.absolute > 0) bank(e, account);
  }

  // A chain that is up to date. This counts as a use of its tree, as do the next two.
  const Chain& chain(int c) {
    found_ = false;
    catch_up(c);
    return chains_[c];
  }

  // Calls visit(edge) for the edges of a chain's tree, which spans each component. O(n).
  template <class Visit>
  void for_each_tree_edge(int c, Visit visit) {
    chain(c);
    chains_[c].tree().for_each_edge(visit);
  }

  // Makes out[head] - out[tail] the gradient of each edge of a chain's tree. O(n).
  void potentials(int c, std::span<Scalar> out) {
    chain(c);
    chains_[c].potentials(context(), out);
  }

 private:
  bool is_valid(const Edge& edge) const {
    return std::min(edge.tail, edge.head) >= 0 && std::max(edge.tail, edge.head) < vertices_ &&
           std::isfinite(edge.gradient) && std::isfinite(edge.length) && edge.length > 0;
  }

  // Replaces cycle_ only if it succeeds.
  bool search(int c, Scalar alpha) {
    if (!chains_[c].search(edges_, alpha, trial_)) return false;
    trial_.chain = c;
    std::swap(trial_, cycle_);
    return true;
  }

  const Cycle* answer() {
    stats_.cycles += found_ ? 1 : 0;
    return found_ ? &cycle_ : nullptr;
  }

  void bank(Index e, Account part) { ledger_.bank(e, part, edges_[e].budget); }

  auto banker() {
    return [this](Index e, Account part) { bank(e, part); };
  }

  // Moves all that the trees have of one edge to the ledger.
  void collect(Index e) {
    const std::int64_t since = std::exchange(ledger_.collected(e), pushes_);
    for (int c = 0; c < num_chains(); ++c) {
      if (last_push_[c] <= since || !chains_[c].holds(e)) continue;
      bank(e, chains_[c].tree().settle(e, Ledger::share(num_chains()) * edges_[e].budget));
    }
  }

  // Moves all that one tree has to the ledger. O(n).
  void drain(int c) {
    if (std::exchange(last_push_[c], 0) == 0) return;
    chains_[c].tree().settle_all(banker());
  }

  typename Chain::Context context() { return {vertices_, edges_, stats_}; }

  void catch_up(int c) {
    if (!chains_[c].catch_up(context(), banker())) rebuild(c);
  }

  bool renew_if_spent(int c, Scalar answer) {
    if (!chains_[c].is_spent(answer)) return false;
    if (const int depth = chains_[c].hierarchy().depth(); depth > 0) {
      chains_[c].rebuild_from(depth, context(), banker());
    } else {
      rebuild(c);
    }
    return true;
  }

  void rebuild(int c) {
    drain(c);
    chains_[c].discard();
    weigh_edges();
    chains_[c].build(context(), weight_);
  }

  // Multiplicative weights: a new top forest favours the edges that the others stretch most.
  void weigh_edges() {
    constexpr Scalar kRate = 4;
    weight_.clear();
    for (const Chain& chain : chains_) {
      if (!chain.is_built() || chain.hierarchy().depth() == 0) continue;
      const auto& forest = chain.hierarchy().level(0).forest();
      Scalar width = 1;
      for (Index e = 0; e < forest.num_edges(); ++e) width = std::max(width, forest.stretch(e));
      weight_.resize(edges_.size());
      for (Index e = 0; e < forest.num_edges(); ++e) weight_[e] += forest.stretch(e) / width;
    }
    if (weight_.empty()) return;
    const Scalar most = std::ranges::max(weight_);
    for (Scalar& weight : weight_) weight = std::exp(kRate * (weight - most));
  }

  Index vertices_ = 0;
  std::vector<Edge> edges_;
  std::vector<Chain> chains_;
  Ledger ledger_;
  std::int64_t pushes_ = 0;
  std::vector<std::int64_t> last_push_;  // By chain: pushes_ then, or 0 if its tree has no flow.
  int active_ = 0;                       // The chain that find() asks first.
  Cycle cycle_;
  bool found_ = false;  // cycle_ is valid.
  Stats stats_;

  // Scratch.
  Cycle trial_;
  std::vector<Index> fired_;
  std::vector<Scalar> weight_;
};

}  // namespace incflow
