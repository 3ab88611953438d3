// The cut tree of some terminals in an undirected network (Gomory and Hu, 1961).
//
// A piece is a network with a root, which is its sink. Each of its terminals in turn is cut from
// the root. That terminal's side becomes a piece of its own, with the terminal as root, and each of
// the two sides stands in the other as one node, a *stub*. The two stubs are the ends of a tree
// edge: each belongs to the root of the piece in which it is left at last.
//
// A stub is always a minimum cut between the vertex that it stands for and the present root. So its
// value is a strength, and a minimum cut of the whole network can be carried over to a piece by
// putting each stub on its vertex's side (Gusfield, 1990).
//
// A split costs as much as the search that found it: the arcs of the terminal's side.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/job.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The result lists the tree's edges from the widest down. Its numbers are the two ends of each, as
// positions in `terminals`.
template <class Int>
class CutTree final : public JobIn<Int> {
 public:
  // Requires at least one terminal, and that they differ.
  CutTree(Network<Int> net, std::span<const Node> terminals)
      : JobIn<Int>({}), rank_(net.slices.size(), kNone) {
    std::vector<int> classes;
    for (const Node v : terminals) classes.push_back(size_class(net.total(net.capacity, v)));
    order_ = strongest_first(classes);
    for (std::int32_t i = 0; i < std::ssize(order_); ++i) {
      rank_[net.vertex[terminals[order_[i]]]] = i;
    }
    std::vector<End> ends(net.slices.size(), kNone);
    pending_.push_back({std::move(net), std::move(ends), terminals[order_[0]]});
  }

  double progress() const override {
    return static_cast<double>(values_.size() + 1) / static_cast<double>(order_.size());
  }

  Job::Result take_result(const Measure& measure, Interrupt& interrupt) override {
    std::vector<std::int32_t> edges(values_.size());
    std::iota(edges.begin(), edges.end(), 0);
    sort_numbers(edges, [&](auto a, auto b) { return values_[a] > values_[b]; });
    Job::Result result;
    for (const std::int32_t e : edges) {
      interrupt.poll(8);
      result.values.push_back(measure.value(values_[e]));
      for (const End end : {2 * e, 2 * e + 1}) result.numbers.push_back(order_[rank_[owner_[end]]]);
    }
    return result;
  }

 private:
  using JobIn<Int>::net_;
  using Task = Node;
  using End = std::int32_t;  // Tree edge e has the ends 2 e and 2 e + 1.

  struct Piece {
    Network<Int> net;
    std::vector<End> ends;
    Node root;
  };

  bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) override {
    members_.clear();
    for (Node v = 0; v < net_.num_nodes(); ++v) {
      if (net_.vertex[v] != kNone) members_.push_back(v);
    }
    if (is_cluttered()) {
      for (Node i = 0; i < std::ssize(members_); ++i) place_[members_[i]] = i;
      pending_.push_back(copy_members(root_, interrupt));
    } else {
      give_stubs_to(root_);
    }
    if (pending_.empty()) return false;
    open(std::move(pending_.back()));
    pending_.pop_back();
    for (Node v = 0; v < net_.num_nodes(); ++v) {
      if (is_open(v)) tasks.push_back(v);
    }
    sort_numbers(tasks, [&](Node a, Node b) { return rank(a) < rank(b); });
    return true;
  }

  void open(Piece piece) {
    net_ = std::move(piece.net);
    ends_ = std::move(piece.ends);
    root_ = piece.root;
    net_.strength[root_] = endless<Int>();
    place_.assign(net_.slices.size(), kNone);
    merged_.assign(net_.slices.size(), kNone);
    most_arcs_ = net_.num_arcs() + net_.num_arcs() / 2;
  }

  std::int32_t rank(Node v) const {
    return net_.vertex[v] == kNone ? kNone : rank_[net_.vertex[v]];
  }
  bool is_open(Node v) const { return v != root_ && ends_[v] == kNone && rank(v) != kNone; }

  // The arcs of stubs have piled up, and the piece is to be copied without the dead ones.
  bool is_cluttered() const { return net_.num_arcs() > most_arcs_; }

  bool is_due(Task task) const override { return is_open(task) && !is_cluttered(); }
  std::span<const Node> sources(const Task& task) const override { return {&task, 1}; }

  Job::Question question_of(Task task) const override {
    return {{net_.vertex[task]}, {net_.vertex[root_]}, false};
  }

  void take(int slot, Task source, Interrupt& interrupt) override {
    const auto& [value, side] = this->found(slot);
    const auto inner = static_cast<End>(owner_.size());
    values_.push_back(value);
    owner_.resize(owner_.size() + 2, net_.vertex[source]);
    Node stub = source;
    if (side.size() > 1) {
      gather(side);
      if (std::ranges::any_of(members_, [&](Node v) { return v != source && is_open(v); })) {
        Piece& piece = pending_.emplace_back(copy_members(source, interrupt));
        piece.net.vertex.back() = net_.vertex[root_];
        piece.net.strength.back() = value;
        piece.ends.back() = inner;
      } else {
        give_stubs_to(source);
      }
      stub = contract_members(net_.vertex[source], interrupt);
    }
    ends_[stub] = inner + 1;
    net_.strength[stub] = value;
  }

  // An earlier slot may have contracted a part of the side since it was found. Smallest sides never
  // cross, so that part lies wholly within it.
  void gather(std::span<const Node> side) {
    members_.clear();
    for (Node v : side) {
      while (merged_[v] != kNone) v = merged_[v];
      if (place_[v] != kNone) continue;
      place_[v] = static_cast<Node>(members_.size());
      members_.push_back(v);
    }
  }

  void give_stubs_to(Node root) {
    for (const Node v : members_) {
      if (ends_[v] != kNone) owner_[ends_[v]] = net_.vertex[root];
    }
  }

  // With parallel edges joined. All other nodes become one last node, which stands for no vertex.
  Piece copy_members(Node root, Interrupt& interrupt) const {
    const auto rest = static_cast<Node>(members_.size());
    Piece piece{{}, {}, place_[root]};
    std::vector<Ends> edges;
    std::vector<Int> capacities;
    std::vector<Edge> latest(rest + 1, kNone);  // By node: the last edge that ends there.
    for (Node i = 0; i < rest; ++i) {
      const Node v = members_[i];
      piece.net.vertex.push_back(net_.vertex[v]);
      piece.net.strength.push_back(net_.strength[v]);
      piece.ends.push_back(ends_[v]);
      for (Arc a = net_.slices[v].begin; a < net_.slices[v].end; ++a) {
        interrupt.poll();
        const Node j = place_[net_.head[a]] == kNone ? rest : place_[net_.head[a]];
        if (j < i) continue;
        if (latest[j] != kNone && edges[latest[j]].u == i) {
          capacities[latest[j]] += net_.capacity[a];
        } else {
          latest[j] = static_cast<Edge>(edges.size());
          edges.push_back({i, j});
          capacities.push_back(net_.capacity[a]);
        }
      }
    }
    piece.net.vertex.push_back(kNone);
    piece.net.strength.push_back(Int{0});
    piece.ends.push_back(kNone);
    const std::vector<Arc> arcs = piece.net.lay_out(rest + 1, edges, interrupt);
    piece.net.capacity.resize(piece.net.head.size());
    for (std::size_t e = 0; e < arcs.size(); ++e) {
      piece.net.capacity[arcs[e]] = piece.net.capacity[piece.net.mate[arcs[e]]] = capacities[e];
    }
    return piece;
  }

  // Moves the arcs that leave the members to a new node, and returns that.
  Node contract_members(Vertex vertex, Interrupt& interrupt) {
    const Node stub = net_.num_nodes();
    const Arc first = net_.num_arcs();
    for (const Node v : members_) {
      for (Arc a = net_.slices[v].begin; a < net_.slices[v].end; ++a) {
        interrupt.poll();
        const Node w = net_.head[a];
        if (place_[w] != kNone) continue;
        const Arc mate = net_.mate[a];
        net_.head[mate] = stub;
        net_.mate[mate] = net_.num_arcs();
        net_.head.push_back(w);
        net_.mate.push_back(mate);
        net_.capacity.push_back(net_.capacity[a]);
      }
      net_.vertex[v] = kNone;
      merged_[v] = stub;
    }
    net_.slices.push_back({first, net_.num_arcs()});
    net_.vertex.push_back(vertex);
    net_.strength.push_back(Int{0});
    ends_.push_back(kNone);
    place_.push_back(kNone);
    merged_.push_back(kNone);
    return stub;
  }

  std::vector<std::int32_t> order_;  // Positions in `terminals`, in the order of their cuts.
  std::vector<std::int32_t> rank_;   // By vertex: its position in order_, or kNone.
  std::vector<Int> values_;          // By tree edge.
  std::vector<Vertex> owner_;        // By end. Final once its stub has left the last piece.
  std::vector<Piece> pending_;

  // The rest of the piece in net_. No arc of a live node leads to a contracted one.
  std::vector<End> ends_;      // By node: the end that a stub is, else kNone.
  std::vector<Node> merged_;   // By node: the stub that has replaced it, else kNone.
  std::vector<Node> members_;  // The nodes being copied or contracted.
  std::vector<Node> place_;    // By node: its position in members_. kNone at other live nodes.
  Node root_ = kNone;
  Arc most_arcs_ = 0;
};

}  // namespace incflow::pairs
