// LinkCutForest against parent pointers, with its invariants audited after every operation.
// All values are small integers, so that both must agree exactly.
#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <map>
#include <utility>
#include <vector>

#include "check.hpp"
#include "incflow/structures/link_cut/link_cut_forest.hpp"
#include "incflow/support/random.hpp"

namespace {

template <class Index, class Scalar>
class Trial {
  using Forest = incflow::LinkCutForest<Index, Scalar>;
  using Link = typename Forest::Link;

 public:
  Trial(Index vertices, std::uint64_t seed) : random_(seed) { assign(vertices); }

  void step() {
    const Index u = any_vertex();
    const Index v = any_vertex();
    const int action = random_.below(100);
    CHECK(forest_.connected(u, v) == (root(u) == root(v)));
    if (root(u) != root(v)) {
      link(u, v);
    } else if (action < 15) {
      cut_above(u);
    } else if (action < 30) {
      forest_.reroot(u);
      reroot(u);
    } else if (action < 45) {
      rewrite_above(u);
    } else if (action < 65) {
      compare_path(u, v);
    } else if (action < 99) {
      add_flow(u, v);
    } else {
      above_.push_back(Forest::kNoEdge);
      forest_.grow(static_cast<Index>(above_.size()));
    }
    CHECK(forest_.invariants_hold());
    compare_all();
  }

  void assign(Index vertices) {
    edges_.clear();
    above_.assign(vertices, Forest::kNoEdge);
    forest_.assign(vertices, [&](Index v) {
      if (v == 0 || random_.below(8) == 0) return Link{};
      const Index parent = random_.below(2) ? v - 1 : random_.below(v);
      const Link link = random_.below(2) ? new_link(v, parent) : new_link(parent, v);
      above_[v] = link.edge;
      return link;
    });
  }

 private:
  Index any_vertex() { return random_.below(static_cast<Index>(above_.size())); }
  Scalar draw(int low, int high) { return static_cast<Scalar>(low + random_.below(high - low)); }

  Index parent(Index v) {
    const Link& link = edges_.at(above_[v]).link;
    return link.tail == v ? link.head : link.tail;
  }

  Index root(Index v) {
    while (above_[v] != Forest::kNoEdge) v = parent(v);
    return v;
  }

  void reroot(Index v) {
    Index carried = Forest::kNoEdge;
    while (above_[v] != Forest::kNoEdge) {
      const Index next = parent(v);
      std::swap(carried, above_[v]);
      v = next;
    }
    above_[v] = carried;
  }

  // The path's edges, with +1 where it runs from tail to head and -1 elsewhere.
  std::map<Index, int> path(Index u, Index v) {
    std::map<Index, int> signs;
    for (auto [x, sign] : {std::pair{u, 1}, std::pair{v, -1}}) {
      for (; above_[x] != Forest::kNoEdge; x = parent(x)) {
        signs[above_[x]] += edges_.at(above_[x]).link.tail == x ? sign : -sign;
      }
    }
    std::erase_if(signs, [](const auto& entry) { return entry.second == 0; });
    return signs;
  }

  Link new_link(Index tail, Index head) {
    Index edge = random_.below(Index{50});
    while (edges_.contains(edge)) ++edge;
    return edges_[edge].link = {edge, tail, head, draw(-9, 10), draw(0, 20), draw(1, 30)};
  }

  void link(Index tail, Index head) {
    const Link link = new_link(tail, head);
    forest_.link(link);
    reroot(tail);
    above_[tail] = link.edge;
  }

  void compare_account(Index edge, typename Forest::Account account) {
    CHECK(account.flow == edges_.at(edge).account.flow);
    CHECK(account.absolute == edges_.at(edge).account.absolute);
  }

  void cut_above(Index v) {
    const Index edge = std::exchange(above_[v], Forest::kNoEdge);
    if (edge == Forest::kNoEdge) return;
    compare_account(edge, forest_.cut(edge));
    edges_.erase(edge);
    CHECK(!forest_.contains(edge));
  }

  void rewrite_above(Index v) {
    const Index edge = above_[v];
    if (edge == Forest::kNoEdge) return;
    auto& [link, account] = edges_.at(edge);
    CHECK(forest_.state(edge).link.budget == link.budget);
    forest_.set_length(edge, link.length = draw(0, 20));
    compare_account(edge, forest_.settle(edge, link.budget = draw(1, 30)));
    account = {};
  }

  void compare_path(Index u, Index v) {
    typename Forest::PathSums sums;
    Scalar least = Forest::kNoBudget;
    const auto signs = path(u, v);
    for (const auto& [edge, sign] : signs) {
      const Link& link = edges_.at(edge).link;
      sums += {static_cast<Scalar>(sign) * link.gradient, link.length, link.budget};
      least = std::min(least, link.length);
    }
    CHECK(forest_.path_sums(u, v).gradient == sums.gradient);
    CHECK(forest_.path_sums(u, v).length == sums.length);
    CHECK(forest_.path_sums(u, v).least_budget == sums.least_budget);
    const Index shortest = forest_.path_minimum(u, v);
    if (u == v) return CHECK(shortest == Forest::kNoEdge);
    CHECK(signs.contains(shortest) && edges_.at(shortest).link.length == least);
  }

  void add_flow(Index u, Index v) {
    const Scalar flow = draw(-4, 5);
    const Scalar absolute = draw(0, 5);
    std::vector<Index> expected;
    for (const auto& [edge, sign] : path(u, v)) {
      auto& [link, account] = edges_.at(edge);
      account.flow += static_cast<Scalar>(sign) * flow;
      account.absolute += absolute;
      if (account.absolute < link.budget) continue;
      link.budget = Forest::kNoBudget;
      expected.push_back(edge);
    }
    std::vector<Index> due;
    forest_.add_flow(u, v, flow, absolute, due);
    std::sort(due.begin(), due.end());
    CHECK(due == expected);
  }

  // Reads a copy, so that the forest keeps its lazy state.
  void compare_all() {
    Forest copy = forest_;
    Index seen = 0;
    copy.for_each_account([&](Index edge, typename Forest::Account account) {
      compare_account(edge, account);
      ++seen;
    });
    CHECK(seen == static_cast<Index>(edges_.size()) && seen == copy.num_edges());
    for (Index v = 0; v < copy.num_vertices(); ++v) CHECK(copy.find_root(v) == root(v));
  }

  incflow::Random random_;
  Forest forest_;
  std::map<Index, typename Forest::EdgeState> edges_;
  std::vector<Index> above_;  // Each vertex's edge to its parent.
};

template <class Index, class Scalar>
void run_trials() {
  for (const Index vertices : {1, 2, 5, 16, 60}) {
    Trial<Index, Scalar> trial(vertices, vertices);
    for (int step = 0; step < 1500; ++step) {
      if (step == 1000) trial.assign(vertices);
      trial.step();
    }
  }
}

void run_deep_path() {
  constexpr int kVertices = 200'000;
  using Forest = incflow::LinkCutForest<>;
  Forest forest;
  forest.assign(kVertices, [](int v) { return Forest::Link{v - 1, v - 1, v, 1, 2, 1}; });
  CHECK(forest.path_sums(kVertices - 1, 0).gradient == 1 - kVertices);
  std::vector<int> due;
  forest.add_flow(0, kVertices - 1, 1, 1, due);
  CHECK(due.size() == kVertices - 1);
}

}  // namespace

int main() {
  run_trials<std::int32_t, double>();
  run_trials<std::int64_t, float>();
  run_deep_path();
  std::puts("ok");
}
