// A rooted forest under links and cuts, with sums, minima and flow additions along paths: the
// dynamic trees of Sleator and Tarjan, on splay trees.
//
// An edge runs from its tail to its head and has a gradient, a length, an account and a budget.
// Gradient and flow change sign against that direction. The account holds the net flow added and
// the absolute flow added, in which opposite additions do not cancel. An edge is due when its
// absolute flow reaches its budget.
//
// With n vertices every operation takes O(log n) amortised time, unless it says otherwise.
// Preconditions are asserted; contains() and connected() test them. After an exception from an
// update, the forest must be assigned again.
#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "incflow/structures/link_cut/link_cut_paths.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow {

template <std::signed_integral Index = int, std::floating_point Scalar = double>
class LinkCutForest {
  using Paths = detail::LinkCutPaths<Index, Scalar>;
  using Node = typename Paths::Node;

 public:
  static constexpr Index kNoEdge = -1;
  static constexpr Scalar kNoBudget = Paths::kInfinity;

  // The caller numbers the edges. Memory is linear in n and in the largest number.
  struct Link {
    Index edge = kNoEdge;
    Index tail = 0;
    Index head = 0;
    Scalar gradient = 0;
    Scalar length = 0;
    Scalar budget = kNoBudget;
  };
  struct Account {
    Scalar flow = 0;
    Scalar absolute = 0;
  };
  struct EdgeState {
    Link link;
    Account account;
  };
  struct PathSums {
    Scalar gradient = 0;
    Scalar length = 0;
    Scalar least_budget = kNoBudget;

    // Appends another path, or one edge given as {gradient, length, budget}.
    PathSums& operator+=(const PathSums& other) {
      gradient += other.gradient;
      length += other.length;
      least_budget = std::min(least_budget, other.least_budget);
      return *this;
    }
  };

  explicit LinkCutForest(Index vertices = 0, Interrupt interrupt = {}) {
    grow_in_pieces(vertices, interrupt);
  }

  Index num_vertices() const { return static_cast<Index>(slots_.size()); }
  Index num_edges() const { return static_cast<Index>(slots_.size() - free_slots_.size()); }

  // The splay rotations so far, which measure the work done.
  std::int64_t rotations() const { return paths_.rotations(); }

  // Adds isolated vertices until there are at least `vertices`. O(1) for each.
  void grow(Index vertices) {
    for (Index v = num_vertices(); v < vertices; ++v) {
      slots_.emplace_back();
      free_slots_.push_back(v);
    }
    paths_.resize(2 * slots_.size());
  }

  // Replaces the forest, in O(n). parent_link(v) returns the Link between v and its parent, in
  // either direction, or Link{} if v is a root. The links must not form a cycle.
  template <class ParentLink>
  void assign(Index vertices, ParentLink parent_link, Interrupt interrupt = {}) {
    for (const Slot& slot : slots_) {
      if (slot.edge != kNoEdge) slot_of_[slot.edge] = kNoEdge;
    }
    slots_.clear();
    free_slots_.clear();
    paths_.resize(0);
    grow_in_pieces(vertices, interrupt);
    free_slots_.clear();
    for (Index v = 0; v < vertices; ++v) {
      interrupt.poll();
      const Link link = parent_link(v);
      if (link.edge == kNoEdge) {
        free_slots_.push_back(v);
      } else {
        hang(v, v, link);
      }
    }
  }

  // Whether the edge is in the forest. O(1), and any number may be asked about.
  bool contains(Index edge) const {
    return static_cast<std::size_t>(edge) < slot_of_.size() && slot_of_[edge] != kNoEdge;
  }

  bool connected(Index u, Index v) { return split_path(u, v).has_value(); }

  Index find_root(Index v) { return vertex_of(paths_.first(paths_.expose(vertex_node(v)))); }

  // Makes v the root of its tree. Only this, link() and cut() change roots.
  void reroot(Index v) { paths_.reverse(paths_.expose(vertex_node(v))); }

  // Joins two trees by a new edge with an empty account. The head's root remains the root.
  void link(const Link& link) {
    assert(!contains(link.edge) && !connected(link.tail, link.head));
    reroot(link.tail);
    paths_.splay(vertex_node(link.tail));
    paths_.expose(vertex_node(link.head));
    paths_.splay(vertex_node(link.head));
    hang(link.tail, free_slots_.back(), link);
    free_slots_.pop_back();
  }

  // Removes an edge and returns its account. Its end farther from the root becomes a root.
  Account cut(Index edge) {
    const Index x = splay_edge(edge);
    const Account account = account_of(paths_[x]);
    const Index slot = slot_of_[edge];
    paths_.expose(vertex_node(child(edge)));
    paths_.remove(x);
    slots_[slot] = Slot{};
    free_slots_.push_back(slot);
    slot_of_[edge] = kNoEdge;
    return account;
  }

  // All that is known of an edge of the forest.
  EdgeState state(Index edge) {
    const Node& node = paths_[splay_edge(edge)];
    const Slot& slot = slots_[slot_of_[edge]];
    const Scalar gradient = node.forward ? node.gradient : -node.gradient;
    return {{edge, slot.tail, slot.head, gradient, node.length, node.budget}, account_of(node)};
  }

  // The end of an edge that is farther from the root.
  Index child(Index edge) {
    const Slot& slot = slots_[slot_of_[edge]];
    return paths_[splay_edge(edge)].forward ? slot.head : slot.tail;
  }

  // Overwrites an edge's account.
  void set_account(Index edge, Account account) {
    const Index x = splay_edge(edge);
    paths_[x].flow = paths_[x].forward ? account.flow : -account.flow;
    paths_[x].absolute = account.absolute;
    paths_.summarise(x);
  }

  // Changes an edge's length and leaves its account alone.
  void set_length(Index edge, Scalar length) {
    const Index x = splay_edge(edge);
    paths_[x].length = length;
    paths_.summarise(x);
  }

  // Changes an edge's length and budget, and leaves its account alone.
  void revise(Index edge, Scalar length, Scalar budget) {
    paths_[splay_edge(edge)].budget = budget;
    set_length(edge, length);
  }

  // Returns an edge's account, and opens an empty one with this budget.
  Account settle(Index edge, Scalar budget) {
    const Index x = splay_edge(edge);
    Node& node = paths_[x];
    const Account account = account_of(node);
    node.flow = node.absolute = 0;
    node.budget = budget;
    paths_.summarise(x);
    return account;
  }

  // Sums along the path from u to v, which must be connected.
  PathSums path_sums(Index u, Index v) {
    const auto [up, down] = path(u, v);
    return {paths_[down].gradient_sum - paths_[up].gradient_sum,
            paths_[down].length_sum + paths_[up].length_sum,
            std::min(paths_[down].least_budget, paths_[up].least_budget)};
  }

  // A shortest edge on the path between u and v, which must be connected; kNoEdge if u == v.
  Index path_minimum(Index u, Index v) {
    if (u == v) return kNoEdge;
    const auto [up, down] = path(u, v);
    const bool upward = paths_[up].least_length < paths_[down].least_length;
    return edge_of(paths_.find_shortest(upward ? up : down));
  }

  // Calls visit(edge, forward) along the path from u to v, which must be connected. O(1) for each.
  template <class Visit>
  void walk(Index u, Index v, Visit visit) {
    const auto [up, down] = path(u, v);
    std::vector<Index> nodes;
    paths_.list(up, nodes);
    std::ranges::reverse(nodes);
    const std::size_t rising = nodes.size();
    paths_.list(down, nodes);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const Node& node = paths_[nodes[i]];
      if (node.is_edge) visit(edge_of(nodes[i]), node.forward == (i >= rising));
    }
  }

  // Along the path from u to v, which must be connected, adds `flow` to the net flows and
  // `absolute` >= 0 to the absolute flows. Appends the path's due edges to `due`, in O(log n)
  // each, and lifts their budgets, so that an edge is reported once until it is settled.
  void add_flow(Index u, Index v, Scalar flow, Scalar absolute, std::vector<Index>& due) {
    const auto [up, down] = path(u, v);
    for (auto [top, amount] : {std::pair{up, -flow}, std::pair{down, flow}}) {
      if (top == Paths::kNull) continue;
      paths_.add(top, amount, absolute);
      while (paths_[top].least_slack <= 0) {
        top = paths_.find_tightest(top);
        paths_[top].budget = kNoBudget;
        paths_.summarise(top);
        due.push_back(edge_of(top));
      }
    }
  }

  // Calls visit(edge) for every edge, in O(n) altogether.
  template <class Visit>
  void for_each_edge(Visit visit) const {
    for (const Slot& slot : slots_) {
      if (slot.edge != kNoEdge) visit(slot.edge);
    }
  }

  // Calls visit(edge, account) for every edge, in O(n) altogether. Accounts stay as they are.
  template <class Visit>
  void for_each_account(Visit visit) {
    paths_.flush();
    for (Index slot = 0; slot < num_vertices(); ++slot) {
      const Index edge = slots_[slot].edge;
      if (edge != kNoEdge) visit(edge, account_of(paths_[edge_node(slot)]));
    }
  }

  // The same, but empties the accounts. Budgets stay as they are.
  template <class Visit>
  void settle_all(Visit visit) {
    for_each_account(visit);
    paths_.clear_accounts();
  }

  // Audits a copy of the whole structure, in O(n log n).
  bool invariants_hold(Interrupt interrupt = {}) const {
    LinkCutForest copy = *this;
    if (!copy.paths_.invariants_hold(interrupt)) return false;
    Index edges = 0;
    for (Index slot = 0; slot < num_vertices(); ++slot) {
      if (slots_[slot].edge == kNoEdge) continue;
      interrupt.poll();
      if (slot_of_[slots_[slot].edge] != slot || !copy.joins_its_ends(slot)) return false;
      ++edges;
    }
    return edges == num_edges();
  }

 private:
  struct Slot {
    Index edge = kNoEdge;
    Index tail = 0;
    Index head = 0;
  };
  // Two whole splay trees, either of which may be null: the path from the lowest common ancestor,
  // which is left out, down to the start, and that down to the end.
  struct Halves {
    Index up;
    Index down;
  };

  // Edges are nodes too. After assign(), a vertex lies beside its parent edge in memory.
  static Index vertex_node(Index v) { return static_cast<Index>(2 * v + 1); }
  static Index edge_node(Index slot) { return static_cast<Index>(2 * slot + 2); }
  static Index vertex_of(Index node) { return static_cast<Index>(node / 2); }
  Index edge_of(Index node) const { return slots_[node / 2 - 1].edge; }

  static Account account_of(const Node& node) {
    return {node.forward ? node.flow : -node.flow, node.absolute};
  }

  // Filling a large forest's memory takes long enough to need polls.
  void grow_in_pieces(Index vertices, Interrupt& interrupt) {
    constexpr std::int64_t kPiece = 1024;
    slots_.reserve(vertices);
    free_slots_.reserve(vertices);
    paths_.reserve(2 * static_cast<std::size_t>(vertices));
    while (num_vertices() < vertices) {
      const std::int64_t piece = std::min<std::int64_t>(kPiece, vertices - num_vertices());
      grow(static_cast<Index>(num_vertices() + piece));
      interrupt.poll(piece);
    }
  }

  Index splay_edge(Index edge) {
    assert(contains(edge));
    const Index x = edge_node(slot_of_[edge]);
    paths_.splay(x);
    return x;
  }

  // Hangs `child`, the root of its tree and of its splay tree, from the link's other end.
  void hang(Index child, Index slot, const Link& link) {
    if (static_cast<std::size_t>(link.edge) >= slot_of_.size()) {
      slot_of_.resize(static_cast<std::size_t>(link.edge) + 1, kNoEdge);
    }
    slot_of_[link.edge] = slot;
    slots_[slot] = {link.edge, link.tail, link.head};
    Node& node = paths_[edge_node(slot)];
    node.forward = link.head == child;
    node.parent = vertex_node(node.forward ? link.tail : link.head);
    node.gradient = node.forward ? link.gradient : -link.gradient;
    node.length = link.length;
    node.budget = link.budget;
    node.is_edge = true;
    paths_.summarise(edge_node(slot));
    paths_[vertex_node(child)].parent = edge_node(slot);
  }

  std::optional<Halves> split_path(Index u, Index v) {
    const Index first_top = paths_.expose(vertex_node(u));
    Index up = Paths::kNull;
    const Index ancestor = paths_.expose(vertex_node(v), up);
    if (first_top != ancestor && paths_[first_top].parent == Paths::kNull) return std::nullopt;
    return Halves{up, paths_.detach_below(ancestor)};
  }

  Halves path(Index u, Index v) {
    const std::optional<Halves> halves = split_path(u, v);
    assert(halves.has_value());
    return halves.value_or(Halves{Paths::kNull, Paths::kNull});
  }

  // Whether the path from the slot's tail to its head is that edge alone, run forwards.
  bool joins_its_ends(Index slot) {
    const auto [edge, tail, head] = slots_[slot];
    if (!connected(tail, head) || path_minimum(tail, head) != edge) return false;
    const PathSums sums = path_sums(tail, head);
    const Link link = state(edge).link;
    return sums.gradient == link.gradient && sums.length == link.length;
  }

  Paths paths_;
  std::vector<Slot> slots_;        // One for each vertex, since a forest has fewer edges.
  std::vector<Index> free_slots_;  // Exactly the slots without an edge; their nodes are blank.
  std::vector<Index> slot_of_;     // By edge; kNoEdge outside the forest.
};

}  // namespace incflow
