// The inside of LinkCutForest: a forest split into downward paths, each kept as a splay tree whose
// left-to-right order runs away from the root. The top of a splay tree points to the node from
// which its path hangs, and is not that node's child.
//
// Operations take O(log n) amortised time on n nodes, unless they say otherwise.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "incflow/support/interrupt.hpp"

namespace incflow::detail {

template <class Index, class Scalar>
class LinkCutPaths {
 public:
  static constexpr Index kNull = 0;  // A blank node that is never written.
  static constexpr Scalar kInfinity = std::numeric_limits<Scalar>::infinity();

  // A node's fields are current once its splay ancestors owe their children nothing.
  struct Node {
    std::array<Index, 2> child{kNull, kNull};
    Index parent = kNull;
    bool is_edge = false;
    bool forward = false;  // The edge's tail is on its left.
    // Owed to both subtrees: first the reversal, then the additions.
    bool owes_reversal = false;
    Scalar owed_flow = 0;
    Scalar owed_absolute = 0;
    // Over the edges of the splay subtree. Slack is budget minus absolute flow.
    Scalar gradient_sum = 0;
    Scalar length_sum = 0;
    Scalar least_length = kInfinity;
    Scalar least_budget = kInfinity;
    Scalar least_slack = kInfinity;
    // The node's own, signed from left to right. A vertex's account means nothing.
    Scalar gradient = 0;
    Scalar length = 0;
    Scalar flow = 0;
    Scalar absolute = 0;
    Scalar budget = kInfinity;
  };

  // Nodes are numbered 1 to `count`.
  void resize(std::size_t count) { nodes_.resize(count + 1); }
  void reserve(std::size_t count) { nodes_.reserve(count + 1); }
  Node& operator[](Index x) { return nodes_[x]; }
  std::int64_t rotations() const { return rotations_; }

  // Recomputes the summaries of x, which owes nothing.
  void summarise(Index x) {
    Node& node = nodes_[x];
    const Node& left = nodes_[node.child[0]];
    const Node& right = nodes_[node.child[1]];
    node.gradient_sum = left.gradient_sum + node.gradient + right.gradient_sum;
    node.length_sum = left.length_sum + node.length + right.length_sum;
    node.least_length = std::min(std::min(left.least_length, right.least_length), own_length(node));
    node.least_budget = std::min(std::min(left.least_budget, right.least_budget), node.budget);
    node.least_slack = std::min(std::min(left.least_slack, right.least_slack), own_slack(node));
  }

  // Turns the subtree of x round. O(1).
  void reverse(Index x) {
    Node& node = nodes_[x];
    std::swap(node.child[0], node.child[1]);
    node.forward = !node.forward;
    node.owes_reversal = !node.owes_reversal;
    node.gradient = -node.gradient;
    node.gradient_sum = -node.gradient_sum;
    node.flow = -node.flow;
    node.owed_flow = -node.owed_flow;
  }

  // Adds to every account in the subtree of x. O(1).
  void add(Index x, Scalar flow, Scalar absolute) {
    Node& node = nodes_[x];
    node.flow += flow;
    node.owed_flow += flow;
    node.absolute += absolute;
    node.owed_absolute += absolute;
    node.least_slack -= finite(absolute);
  }

  // Brings x to the top of its splay tree, owing nothing.
  void splay(Index x) {
    if (is_top(x)) return pay(x);
    do {
      const Index parent = nodes_[x].parent;
      const Index grandparent = nodes_[parent].parent;
      const bool double_step = !is_top(parent);
      // Debts from higher up cover all three alike, so they can wait.
      if (double_step) pay(grandparent);
      pay(parent);
      pay(x);
      if (double_step) rotate(side(x) == side(parent) ? parent : x);
      rotate(x);
    } while (!is_top(x));
    summarise(x);
  }

  // Makes one path from the root to x, ending there. Returns its top: the node at which x's way
  // up met the root's former path. `displaced` is the top of what followed it there.
  Index expose(Index x, Index& displaced) {
    Index below = kNull;
    for (; x != kNull; x = nodes_[x].parent) {
      splay(x);
      displaced = std::exchange(nodes_[x].child[1], below);
      summarise(x);
      below = x;
    }
    return below;
  }

  Index expose(Index x) {
    Index displaced = kNull;
    return expose(x, displaced);
  }

  // Ends the path at `top`, which owes nothing. Returns the top of the rest. O(1).
  Index detach_below(Index top) {
    const Index below = std::exchange(nodes_[top].child[1], kNull);
    summarise(top);
    return below;
  }

  // Takes out an inner node of a root's path, from which nothing hangs, and blanks it.
  void remove(Index x) {
    splay(x);
    for (const Index child : nodes_[x].child) nodes_[child].parent = kNull;
    nodes_[x] = Node{};
  }

  // These three search the splay tree of `top`, and make the node found its new top.
  Index first(Index top) {
    return search(top, [](const Node& node) { return node.child[0]; });
  }
  Index find_shortest(Index top) { return find_least(top, &Node::least_length, own_length); }
  Index find_tightest(Index top) { return find_least(top, &Node::least_slack, own_slack); }

  // Appends the nodes of a whole splay tree from left to right, and pays their debts. O(its size).
  void list(Index top, std::vector<Index>& nodes) {
    std::vector<Index> stack;
    for (Index x = top; x != kNull || !stack.empty();) {
      if (x != kNull) {
        pay(x);
        stack.push_back(std::exchange(x, nodes_[x].child[0]));
      } else {
        nodes.push_back(stack.back());
        x = nodes_[stack.back()].child[1];
        stack.pop_back();
      }
    }
  }

  // Pays every debt, in O(n).
  void flush() {
    for (const Index x : top_down()) pay(x);
  }

  // Requires that nothing is owed. O(n).
  void clear_accounts() {
    for (Node& node : nodes_) {
      node.flow = node.absolute = 0;
      node.least_slack = node.least_budget;
    }
  }

  // Whether pointers are mutual and summaries right, up to rounding. Pays every debt. O(n).
  bool invariants_hold(Interrupt& interrupt) {
    const std::vector<Index> order = top_down();
    if (order.size() + 1 != nodes_.size()) return false;
    for (const Index x : order) {
      interrupt.poll();
      pay(x);
    }
    return std::all_of(order.rbegin(), order.rend(), [&](Index x) {
      interrupt.poll();
      return is_sound(x);
    });
  }

 private:
  static Scalar own_length(const Node& node) { return node.is_edge ? node.length : kInfinity; }
  static Scalar own_slack(const Node& node) { return node.budget - finite(node.absolute); }

  // An absolute flow that has overflowed reaches every finite budget, and still no infinite one.
  static Scalar finite(Scalar absolute) {
    return std::min(absolute, std::numeric_limits<Scalar>::max());
  }

  bool side(Index x) const { return nodes_[nodes_[x].parent].child[1] == x; }

  bool is_top(Index x) const {
    const Node& parent = nodes_[nodes_[x].parent];
    return parent.child[0] != x && parent.child[1] != x;
  }

  void pay(Index x) {
    Node& node = nodes_[x];
    if (!node.owes_reversal && node.owed_absolute == 0 && node.owed_flow == 0) return;
    for (const Index child : node.child) {
      if (child == kNull) continue;
      if (node.owes_reversal) reverse(child);
      add(child, node.owed_flow, node.owed_absolute);
    }
    node.owes_reversal = false;
    node.owed_flow = node.owed_absolute = 0;
  }

  // Lifts x over its parent. Leaves the summaries of x stale, for splay() to restore.
  void rotate(Index x) {
    ++rotations_;
    const Index parent = nodes_[x].parent;
    const Index grandparent = nodes_[parent].parent;
    const bool right = side(x);
    const Index inner = nodes_[x].child[!right];
    if (!is_top(parent)) nodes_[grandparent].child[side(parent)] = x;
    nodes_[x].parent = grandparent;
    nodes_[x].child[!right] = parent;
    nodes_[parent].parent = x;
    nodes_[parent].child[right] = inner;
    if (inner != kNull) nodes_[inner].parent = parent;
    summarise(parent);
  }

  // Descends by next(node) until that is null, and splays there.
  template <class Next>
  Index search(Index x, Next next) {
    while (true) {
      pay(x);
      const Index child = next(nodes_[x]);
      if (child == kNull) break;
      x = child;
    }
    splay(x);
    return x;
  }

  // Compares afresh at each node, since a summary and its source may round differently.
  template <class Own>
  Index find_least(Index top, Scalar Node::* least, Own own) {
    return search(top, [&](const Node& node) {
      const Index child = node.child[nodes_[node.child[1]].*least < nodes_[node.child[0]].*least];
      return nodes_[child].*least < own(node) ? child : kNull;
    });
  }

  // The nodes, each after its splay parent.
  std::vector<Index> top_down() const {
    std::vector<Index> order;
    order.reserve(nodes_.size());
    for (std::size_t x = 1; x < nodes_.size(); ++x) {
      if (is_top(static_cast<Index>(x))) order.push_back(static_cast<Index>(x));
    }
    for (std::size_t i = 0; i < order.size() && order.size() <= nodes_.size(); ++i) {
      for (const Index child : nodes_[order[i]].child) {
        if (child != kNull) order.push_back(child);
      }
    }
    return order;
  }

  bool is_sound(Index x) {
    const Node stored = nodes_[x];
    summarise(x);
    const Node& fresh = nodes_[x];
    Scalar size = std::abs(stored.gradient) + stored.length + stored.absolute;
    for (const Index child : stored.child) {
      if (child == kNull) continue;
      if (nodes_[child].parent != x) return false;
      size += std::abs(nodes_[child].gradient_sum) + nodes_[child].length_sum;
    }
    const Scalar tolerance = std::sqrt(std::numeric_limits<Scalar>::epsilon());
    const auto close = [&](Scalar Node::* field) {
      const Scalar least = std::min(std::abs(stored.*field), std::abs(fresh.*field));
      return stored.*field == fresh.*field ||
             std::abs(stored.*field - fresh.*field) <= tolerance * (size + least);
    };
    return close(&Node::gradient_sum) && close(&Node::length_sum) &&
           stored.least_length == fresh.least_length && stored.least_budget == fresh.least_budget &&
           close(&Node::least_slack);
  }

  std::int64_t rotations_ = 0;
  std::vector<Node> nodes_ = std::vector<Node>(1);
};

}  // namespace incflow::detail
