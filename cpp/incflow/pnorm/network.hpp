// A growing instance of smoothed p-norm flow: minimise the sum of g f + (r f)^2 + |w f|^p over the
// flows f whose inflow minus outflow at each vertex is its demand.
//
// An edge with r = w = 0 is "free". The caller must see to it that g sums to exactly 0 around every
// cycle of free edges, as the problem is unbounded otherwise.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/graph/union_find.hpp"
#include "incflow/pnorm/demand.hpp"
#include "incflow/support/rollback.hpp"

namespace incflow {

class PNormNetwork {
 public:
  struct Weights {
    double g = 0;
    double r = 0;
    double w = 0;

    bool is_free() const { return r == 0 && w == 0; }
  };

  // What a new edge joined.
  struct Arrival {
    Vertex loose_end = kNone;  // Its end in the smaller of two components or free clusters.
    bool joins_components = false;
    bool moves_anchor = false;  // A rounding defect of the demand now travels along other edges.
  };

  // Every entry of `demand` counts as rounded.
  explicit PNormNetwork(std::vector<double> demand) : PNormNetwork(std::move(demand), {}) {}

  // Vertices beyond `demand` have none.
  PNormNetwork(std::vector<double> demand, IntegerDemands integers)
      : demand_(std::move(demand)), integers_(std::move(integers)) {
    reserve_vertices(demand_.size());
    first_arc_.resize(demand_.size(), kNone);
    std::vector<bool> is_rounded(demand_.size(), true);
    for (const Vertex v : integers_.vertices) is_rounded[v] = false;
    for (Vertex v = 0; v < num_vertices(); ++v) {
      if (demand_[v] == 0) continue;
      ExactSum amount;
      visit_demand(v, [&](double part) { amount.add(part); });
      terminals_.push_back(v);
      demand_size_ += std::abs(demand_[v]);
      balance_of_[v] = static_cast<std::int32_t>(balances_.size());
      balances_.emplace_back(v, std::move(amount), is_rounded[v]);
    }
    for (const Balance& balance : balances_) tally(balance, 1);
  }

  // The same vertices and demand.
  PNormNetwork without_edges() const {
    return {{demand_.begin(), demand_.begin() + num_vertices()}, integers_};
  }

  // Near-constant amortised time, and all or nothing. An edge with infinite w can carry nothing,
  // and is kept as a loop.
  Arrival insert(Vertex tail, Vertex head, Weights weights) {
    const auto count = static_cast<std::size_t>(std::max({tail + 1, head + 1, num_vertices()}));
    if (std::isinf(weights.w)) {
      head = tail;
      weights = {0, 0, 1};
    }
    reserve_vertices(count);
    make_room(1, tails_, heads_, weights_, free_edges_);
    make_room(2, next_arc_);
    if (weights.is_free()) free_clusters_.grow(count);
    const bool joins = !components_.same(tail, head);
    std::optional<Balance> merged = joins ? merged_balance(tail, head) : std::nullopt;
    first_arc_.resize(count, kNone);  // The last step that can fail.

    tails_.push_back(tail);
    heads_.push_back(head);
    weights_.push_back(weights);
    for (const Vertex end : {tail, head}) {
      const auto arc = static_cast<std::int32_t>(next_arc_.size());
      next_arc_.push_back(tail == head ? kNone : std::exchange(first_arc_[end], arc));
    }
    gradient_size_ += std::abs(weights.g);
    if (!weights.is_free()) softest_ = std::min(softest_, std::max(weights.r, weights.w));
    Arrival arrival;
    if (weights.is_free()) {
      free_edges_.push_back(num_edges() - 1);
      arrival.loose_end = smaller_end(free_clusters_, tail, head);
      free_clusters_.unite(tail, head);
    }
    if (joins) join(tail, head, merged, arrival);
    return arrival;
  }

  // Requires an edge that is not free, and a finite w > 0.
  void set_w(Edge e, double w) { weights_[e].w = w; }

  Vertex num_vertices() const { return static_cast<Vertex>(first_arc_.size()); }
  Edge num_edges() const { return static_cast<Edge>(tails_.size()); }
  const std::vector<Vertex>& tails() const { return tails_; }
  const std::vector<Vertex>& heads() const { return heads_; }
  const Weights& weights(Edge e) const { return weights_[e]; }
  const std::vector<Edge>& free_edges() const { return free_edges_; }
  bool has_gradient() const { return gradient_size_ != 0; }

  // Whether a g that vanishes beside the energy could still matter, by driving a vast flow.
  bool is_lopsided() const {
    constexpr double kVast = 1e150;
    return has_gradient() && (gradient_size_ / softest_ / softest_ > kVast || demand_size_ > kVast);
  }

  double demand(Vertex v) const { return demand_[v]; }  // The nearest double.
  double demand_size() const { return demand_size_; }
  const std::vector<Vertex>& terminals() const { return terminals_; }  // Those with a demand.
  const std::vector<Balance>& balances() const { return balances_; }
  bool routable() const { return unbalanced_ == 0; }

  // Calls visit(part) for doubles that add up to the demand of v exactly.
  template <class Visit>
  void visit_demand(Vertex v, Visit visit) const {
    visit(demand_[v]);
    const auto& rests = integers_.remainders;
    auto rest = std::ranges::lower_bound(rests, v, {}, &std::pair<Vertex, double>::first);
    for (; rest != rests.end() && rest->first == v; ++rest) visit(rest->second);
  }

  // Whether all that keeps the demand from being routed looks like rounding. O(1).
  bool is_blocked_by_dust() const { return unbalanced_ > 0 && unbalanced_ == dusty_; }

  // Calls visit(edge, other end) for the edges at v but loops, newest first, while it returns true.
  template <class Visit>
  bool visit_edges(Vertex v, Visit visit) const {
    for (std::int32_t arc = first_arc_[v]; arc != kNone; arc = next_arc_[arc]) {
      const Edge e = arc / 2;
      if (!visit(e, arc % 2 == 0 ? heads_[e] : tails_[e])) return false;
    }
    return true;
  }

 private:
  static Vertex smaller_end(UnionFind<>& sets, Vertex a, Vertex b) {
    if (sets.same(a, b)) return kNone;
    return sets.set_size(a) < sets.set_size(b) ? a : b;
  }

  // Leaves num_vertices() as it is.
  void reserve_vertices(std::size_t count) {
    if (count <= components_.size()) return;
    balance_of_.resize(count, kNone);
    demand_.resize(count, 0);
    components_.grow(count);
  }

  void tally(const Balance& balance, std::int32_t change) {
    if (!balance.holds()) unbalanced_ += change;
    if (balance.is_dust(demand_size_)) dusty_ += change;
  }

  // If both components have demands.
  std::optional<Balance> merged_balance(Vertex tail, Vertex head) {
    const std::int32_t a = balance_of_[components_.find(tail)];
    const std::int32_t b = balance_of_[components_.find(head)];
    if (a == kNone || b == kNone) return std::nullopt;
    return Balance(balances_[a], balances_[b]);
  }

  void join(Vertex tail, Vertex head, std::optional<Balance>& merged, Arrival& arrival) {
    arrival.joins_components = true;
    arrival.loose_end = smaller_end(components_, tail, head);
    const std::int32_t a = balance_of_[components_.find(tail)];
    const std::int32_t b = balance_of_[components_.find(head)];
    components_.unite(tail, head);
    balance_of_[components_.find(tail)] = a == kNone ? b : a;
    if (!merged) return;

    const Balance& moved = balances_[balances_[a].anchor() == merged->anchor() ? b : a];
    arrival.moves_anchor = moved.sum().sign() != 0;
    tally(balances_[a], -1);
    tally(balances_[b], -1);
    tally(*merged, 1);
    balances_[a] = std::move(*merged);
    balances_[b] = Balance();
  }

  std::vector<Vertex> tails_;
  std::vector<Vertex> heads_;
  std::vector<Weights> weights_;
  std::vector<std::int32_t> first_arc_;  // Arc 2 e leaves the tail of e, and arc 2 e + 1 its head.
  std::vector<std::int32_t> next_arc_;
  std::vector<Edge> free_edges_;
  double gradient_size_ = 0;  // The sum of |g|.
  double softest_ = 1;        // The least max(r, w) above 0, if that is below 1.

  std::vector<double> demand_;
  IntegerDemands integers_;
  double demand_size_ = 0;
  std::vector<Vertex> terminals_;
  UnionFind<> components_;
  UnionFind<> free_clusters_;
  std::vector<std::int32_t> balance_of_;  // At the root of a component with demands.
  std::vector<Balance> balances_;         // Those merged away are empty, without an anchor.
  std::int32_t unbalanced_ = 0;
  std::int32_t dusty_ = 0;  // Those among them that fail only by dust.
};

}  // namespace incflow
