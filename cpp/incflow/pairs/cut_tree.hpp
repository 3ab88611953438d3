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
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/contraction.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/pairs/job.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The numbers from 0 to count - 1, sorted. One copy of the sort serves all callers.
[[gnu::noinline]] inline std::vector<std::int32_t> sorted_numbers(
    std::size_t count, const std::function<bool(std::int32_t, std::int32_t)>& is_before) {
  std::vector<std::int32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::sort(numbers.begin(), numbers.end(), [&](auto a, auto b) { return is_before(a, b); });
  return numbers;
}

// The result lists the tree's edges from the widest down. Its numbers are the two ends of each, as
// positions in `terminals`.
class CutTree final : public Job {
 public:
  // Requires at least one terminal, and that each edge is the same both ways.
  [[gnu::cold]] CutTree(Network net, const Measure& measure, Arithmetic arithmetic,
                        std::span<const Node> terminals, Interrupt& interrupt)
      : Job(Network(arithmetic.width), measure, arithmetic),
        rank_(net.slices.size(), kNone),
        values_(arithmetic.width) {
    const std::vector<int> by_node = net.size_classes(net.capacity, interrupt);
    std::vector<int> classes(terminals.size());
    for (std::size_t i = 0; i < classes.size(); ++i) classes[i] = by_node[terminals[i]];
    for (const std::int32_t position : strongest_first(classes)) {
      if (std::int32_t& place = rank_[net.vertex[terminals[position]]]; place == kNone) {
        place = static_cast<std::int32_t>(order_.size());
        order_.push_back(position);
      } else {
        twins_.push_back(position);
        twins_.push_back(order_[place]);
      }
    }
    std::vector<End> ends(net.slices.size(), kNone);
    pending_.push_back({std::move(net), std::move(ends), terminals[order_[0]]});
  }

  double progress() const override {
    return static_cast<double>(values_.size() + 1) / static_cast<double>(order_.size());
  }

  [[gnu::cold]] Result take_result(Interrupt& interrupt) override {
    const auto edges = sorted_numbers(values_.size(), [&](auto a, auto b) {
      interrupt.poll();
      return a < b ? !is_less(values_[a], values_[b]) : is_less(values_[b], values_[a]);
    });
    Result result{std::vector<Value>(twins_.size() / 2, kInfinite), std::move(twins_)};
    for (const std::int32_t e : edges) {
      interrupt.poll(8);
      result.values.push_back(measure_.value(values_[e]));
      for (const End end : {2 * e, 2 * e + 1}) result.numbers.push_back(order_[rank_[owner_[end]]]);
    }
    return result;
  }

 private:
  using End = std::int32_t;  // Tree edge e has the ends 2 e and 2 e + 1.

  struct Piece {
    Network net;
    std::vector<End> ends;
    Node root;
  };

  bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) override {
    std::vector<Node> all(net_.slices.size());
    std::iota(all.begin(), all.end(), 0);
    contraction_.select(all);
    if (is_cluttered()) {
      pending_.push_back(copy_members(root_, interrupt));
    } else {
      give_stubs_to(root_);
    }
    if (pending_.empty()) return false;
    enter(std::move(pending_.back()));
    pending_.pop_back();
    std::vector<Node> open;
    for (Node v = 0; v < net_.num_nodes(); ++v) {
      if (is_open(v)) open.push_back(v);
    }
    tasks = sorted_numbers(open.size(), [&](auto a, auto b) {
      interrupt.poll();
      return rank(open[a]) < rank(open[b]);
    });
    for (Task& task : tasks) task = open[task];
    return true;
  }

  void enter(Piece piece) {
    net_ = std::move(piece.net);
    ends_ = std::move(piece.ends);
    root_ = piece.root;
    net_.strength.set(root_, net_.strength.endless());
    contraction_.reset(net_.num_nodes());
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
  Count known_cut(Task /*task*/) const override { return values_.endless(); }

  Question question_of(Task task) const override {
    return {{net_.vertex[task]}, {net_.vertex[root_]}, false};
  }

  void take(Task source, const MinimumCut& cut, Interrupt& interrupt) override {
    const Count value = cut.value[0];
    const auto inner = static_cast<End>(owner_.size());
    values_.push_back(value);
    owner_.resize(owner_.size() + 2, net_.vertex[source]);
    Node stub = source;
    if (cut.side.size() > 1) {
      // An earlier slot may have contracted a part of the side since it was found. Smallest sides
      // never cross, so that part lies wholly within it.
      contraction_.select(cut.side);
      if (std::ranges::any_of(contraction_.members(),
                              [&](Node v) { return v != source && is_open(v); })) {
        Piece& piece = pending_.emplace_back(copy_members(source, interrupt));
        piece.net.vertex.back() = net_.vertex[root_];
        piece.net.strength.set(piece.net.num_nodes() - 1, value);
        piece.ends.back() = inner;
      } else {
        give_stubs_to(source);
      }
      stub = contract_members(net_.vertex[source], interrupt);
    }
    ends_[stub] = inner + 1;
    net_.strength.set(stub, value);
  }

  void give_stubs_to(Node root) {
    for (const Node v : contraction_.members()) {
      if (ends_[v] != kNone) owner_[ends_[v]] = net_.vertex[root];
    }
  }

  [[gnu::noinline]] Piece copy_members(Node root, Interrupt& interrupt) const {
    Piece piece{Network(values_.width()), {}, contraction_.place(root)};
    Network& part = piece.net;
    const auto origins = contraction_.copy(net_, part, interrupt);
    part.capacity.resize(part.head.size());
    for (const auto [from, to] : origins) {
      part.capacity.add(to, net_.capacity[from]);
      part.capacity.add(part.mate[to], net_.capacity[from]);
    }
    part.strength.resize(part.slices.size());
    piece.ends.resize(part.slices.size(), kNone);
    for (const Node v : contraction_.members()) {
      part.strength.set(contraction_.place(v), net_.strength[v]);
      piece.ends[contraction_.place(v)] = ends_[v];
    }
    return piece;
  }

  Node contract_members(Vertex vertex, Interrupt& interrupt) {
    Arc next = net_.num_arcs();
    const std::vector<Arc> replaced = contraction_.contract(net_, vertex, interrupt);
    net_.capacity.resize(net_.head.size());
    for (const Arc a : replaced) net_.capacity.set(next++, net_.capacity[a]);
    net_.strength.resize(net_.slices.size());
    ends_.push_back(kNone);
    return net_.num_nodes() - 1;
  }

  std::vector<std::int32_t> order_;  // Positions in `terminals`, in the order of their cuts.
  std::vector<std::int32_t> rank_;   // By vertex: its position in order_, or kNone.
  std::vector<std::int32_t> twins_;  // The ends of the infinite edges: positions of one node.
  Counts values_;                    // By finite tree edge.
  std::vector<Vertex> owner_;        // By end. Final once its stub has left the last piece.
  std::vector<Piece> pending_;

  // The rest of the piece in net_.
  std::vector<End> ends_;  // By node: the end that a stub is, else kNone.
  Contraction contraction_;
  Node root_ = kNone;
  Arc most_arcs_ = 0;
};

}  // namespace incflow::pairs
