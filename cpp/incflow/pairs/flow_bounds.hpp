// Bounds on the maximum flows between all pairs of some groups of nodes, and which to solve next.
//
// Each group in turn is the *pivot*. Its open cells are solved in two rounds: first those into it
// and then, with the arcs turned round, those out of it. A cut bounds from above the flow from
// every group within it to every group beyond it. And if the pivot p is one node, flow(s, t) >=
// min(flow(s, p), flow(p, t)). Where the two bounds meet, a cell needs no solve. The first pivot is
// a strong one, and so settles most of them.
//
// A bound is the Id of a cut. Two meet if they round to the same Value, which is all that is told.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

class FlowBounds {
 public:
  using Index = std::int32_t;  // Of a group.
  using Id = std::int32_t;     // The cuts that add_cut() takes follow these two.
  static constexpr Id kZero = 0;
  static constexpr Id kEndless = 1;

  // Requires at least one group, and that none is empty or lists a node twice. `order` is that of
  // the pivots, and of the sources in a round.
  [[gnu::cold]] FlowBounds(std::vector<Group> groups, std::vector<Index> order, Node num_nodes,
                           bool is_symmetric)
      : groups_(std::move(groups)),
        order_(std::move(order)),
        is_symmetric_(is_symmetric),
        is_marked_(num_nodes),
        lower_(groups_.size() * groups_.size(), kZero),
        upper_(lower_.size(), kEndless),
        open_(groups_.size()) {
    for (Index g = 0; g < size(); ++g) lower_[at(g, g)] = kEndless;
  }

  Index size() const { return static_cast<Index>(groups_.size()); }
  const Group& group(Index g) const { return groups_[g]; }
  Index pivot() const { return pivot_; }  // kNone before the first round.
  bool is_reversed() const { return is_reversed_; }

  // On the flow to the pivot, along the arcs as they now lie.
  Id lower(Index source) const { return lower_[cell(source, pivot_)]; }
  Id upper(Index source) const { return upper_[cell(source, pivot_)]; }

  // The first pivot counts for half, and the cells that it leaves open for the rest.
  double progress() const {
    if (rounds_ <= 2) return static_cast<double>(solves_) / ((is_symmetric_ ? 2.0 : 4.0) * size());
    return 1 - static_cast<double>(num_open_) / static_cast<double>(2 * first_open_ + 1);
  }

  // Lists the sources to be solved, and turns the arcs round unless this is the first round.
  // Returns false if every cell is settled.
  [[gnu::noinline]] bool next_round(std::vector<Index>& sources, Interrupt& interrupt) {
    is_reversed_ = rounds_ % 2 == 1;
    if (!is_reversed_ && rounds_ > 0) {
      close_cells(interrupt);
      if (num_open_ == 0) return false;
    }
    pivot_ = order_[rounds_++ / 2];
    first_cut_ = static_cast<Id>(values_.size());
    beyond_.clear();
    interrupt.poll(size());
    mark(groups_[pivot_], 1);
    for (const Index g : order_) {
      if (!is_open(cell(g, pivot_))) continue;
      if (count_marked(g, interrupt) > 0) {
        lower_[cell(g, pivot_)] = kEndless;
      } else {
        sources.push_back(g);
      }
    }
    mark(groups_[pivot_], 0);
    return true;
  }

  // Takes a minimum cut between the source and the pivot.
  [[gnu::noinline]] void add_cut(Index source, const Value& value, std::span<const Node> side,
                                 Interrupt& interrupt) {
    const auto id = static_cast<Id>(values_.size());
    values_.push_back(value);
    std::vector<bool>& is_beyond = beyond_.emplace_back(groups_.size());
    mark(side, 1);
    for (Index g = 0; g < size(); ++g) {
      const std::int64_t inside = count_marked(g, interrupt);
      is_beyond[g] = inside == 0;
      if (inside == std::ssize(groups_[g])) lower_to(id, upper_[cell(g, pivot_)]);
    }
    mark(side, 0);
    settle(source, id);
  }

  // Takes it that the flow from the source to the pivot is that of a cut which holds the source.
  [[gnu::noinline]] void settle(Index source, Id id) {
    ++solves_;
    lower_[cell(source, pivot_)] = id;
    for (Index g = 0; id >= first_cut_ && g < size(); ++g) {
      if (beyond_[id - first_cut_][g]) lower_to(id, upper_[cell(source, g)]);
    }
  }

  // By Id.
  const std::vector<Value>& values() const { return values_; }

  // By rows of one source. This ends the use of the bounds.
  [[gnu::noinline]] std::vector<Id> take_matrix(Interrupt& interrupt) {
    upper_ = std::vector<Id>();
    for (Index s = 0; is_symmetric_ && s < size(); ++s) {
      interrupt.poll(s);
      for (Index t = 0; t < s; ++t) lower_[at(s, t)] = lower_[at(t, s)];
    }
    return std::move(lower_);
  }

 private:
  std::size_t at(Index row, Index column) const { return row * groups_.size() + column; }

  // From s to t along the arcs as they now lie.
  std::size_t cell(Index s, Index t) const {
    return (is_symmetric_ ? s > t : is_reversed_) ? at(t, s) : at(s, t);
  }

  bool is_less(Id a, Id b) const { return values_[a] < values_[b]; }
  bool is_open(std::size_t i) const { return is_less(lower_[i], upper_[i]); }

  void lower_to(Id id, Id& bound) const {
    if (is_less(id, bound)) bound = id;
  }

  void mark(std::span<const Node> nodes, std::uint8_t value) {
    for (const Node v : nodes) is_marked_[v] = value;
  }

  std::int64_t count_marked(Index g, Interrupt& interrupt) const {
    interrupt.poll(std::ssize(groups_[g]));
    return std::ranges::count_if(groups_[g], [&](Node v) { return is_marked_[v] != 0; });
  }

  void close_cells(Interrupt& interrupt) {
    const bool is_first = rounds_ == 2;
    const bool is_one_node = groups_[pivot_].size() == 1;
    num_open_ = 0;
    for (Index s = 0; s < size(); ++s) {
      const Index first = is_symmetric_ ? s : 0;
      const Index count = is_first ? size() - first : static_cast<Index>(open_[s].size());
      interrupt.poll(1 + count);
      std::vector<Index> left;
      for (Index i = 0; i < count; ++i) {
        const Index t = is_first ? first + i : open_[s][i];
        if (is_one_node) pass_through_pivot(s, t);
        if (is_open(at(s, t))) left.push_back(t);
      }
      num_open_ += std::ssize(left);
      open_[s] = std::move(left);
    }
    if (is_first) first_open_ = num_open_;
  }

  void pass_through_pivot(Index s, Index t) {
    Id least = lower_[cell(s, pivot_)];
    lower_to(lower_[cell(pivot_, t)], least);
    if (is_less(lower_[at(s, t)], least)) lower_[at(s, t)] = least;
  }

  std::vector<Group> groups_;
  std::vector<Index> order_;
  bool is_symmetric_;                    // Then only the cells above the diagonal are kept.
  std::vector<std::uint8_t> is_marked_;  // By node. 0 between calls.
  std::vector<Value> values_{{0, 0, 0}, kInfinite};
  std::vector<Id> lower_;  // By cell. kEndless only where a flow is infinite.
  std::vector<Id> upper_;
  std::vector<std::vector<Index>> open_;  // By source: the sinks that the last pivot left open.
  std::int64_t num_open_ = 0;
  std::int64_t first_open_ = 0;
  std::int64_t solves_ = 0;
  std::int32_t rounds_ = 0;  // How many have begun.
  Index pivot_ = kNone;
  bool is_reversed_ = false;
  Id first_cut_ = 0;                       // Of this round.
  std::vector<std::vector<bool>> beyond_;  // For each of its cuts, the groups that lie beyond it.
};

}  // namespace incflow::pairs
