// The maximum flows between all pairs of some groups of nodes, in a directed network too.
//
// Each group in turn is the *pivot*. Its open cells are solved, first those into it and then, with
// the arcs turned round, those out of it. A cut bounds from above the flow to every group beyond
// it. And if the pivot p is one node, flow(s, t) >= min(flow(s, p), flow(p, t)). Where the two
// bounds meet, a cell needs no solve. The first pivot is a strong one, and so settles most of them.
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

using Group = std::vector<Node>;

// The result's numbers are the matrix, by rows of one source, as positions in its values.
template <class Int>
class FlowMatrix final : public JobIn<Int> {
 public:
  // Requires at least one group, and that none is empty or lists a node twice.
  FlowMatrix(Network<Int> net, std::vector<Group> groups, bool is_symmetric)
      : JobIn<Int>(std::move(net)),
        groups_(std::move(groups)),
        is_symmetric_(is_symmetric),
        is_inside_(net_.slices.size()),
        lower_(groups_.size() * groups_.size(), kZero),
        upper_(lower_.size(), kEndless),
        open_(groups_.size()) {
    for (const Arc mate : net_.mate) turned_.push_back(net_.capacity[mate]);
    std::vector<int> classes;
    for (const Group& group : groups_) {
      const Int least =
          std::min(net_.total(net_.capacity, group[0]), net_.total(turned_, group[0]));
      classes.push_back(group.size() == 1 ? size_class(least) : -1);
    }
    order_ = strongest_first(classes);
    for (Task g = 0; g < size(); ++g) lower_[cell(g, g)] = kEndless;
  }

  // The first pivot counts for half, and the cells that it leaves open for the rest.
  double progress() const override {
    if (rounds_ <= 2) return static_cast<double>(this->cuts()) / (4.0 * size());
    return 1 - static_cast<double>(num_open_) / static_cast<double>(2 * first_open_ + 1);
  }

  Job::Result take_result(const Measure& measure, Interrupt& interrupt) override {
    upper_ = std::vector<Id>();
    Job::Result result;
    for (const Int& value : values_) {
      interrupt.poll(8);
      result.values.push_back(measure.value(value));
    }
    for (Task s = 0; is_symmetric_ && s < size(); ++s) {
      interrupt.poll(s);
      for (Task t = 0; t < s; ++t) lower_[at(s, t)] = lower_[at(t, s)];
    }
    result.numbers = std::move(lower_);
    return result;
  }

 private:
  using JobIn<Int>::net_;
  using Task = std::int32_t;  // A group.
  using Id = std::int32_t;    // A position in values_.

  static constexpr Id kZero = 0;
  static constexpr Id kEndless = 1;

  Task size() const { return static_cast<Task>(groups_.size()); }
  std::size_t at(Task row, Task column) const { return row * groups_.size() + column; }

  // From s to t along the arcs as they now lie.
  std::size_t cell(Task s, Task t) const {
    return (is_symmetric_ ? s > t : is_reversed_) ? at(t, s) : at(s, t);
  }

  bool is_less(Id a, Id b) const { return values_[a] < values_[b]; }
  bool is_open(std::size_t i) const { return is_less(lower_[i], upper_[i]); }

  // A pivot has two rounds, of which a symmetric network leaves nothing for the second.
  bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) override {
    if (rounds_ > 0) {
      net_.capacity.swap(turned_);
      is_reversed_ = !is_reversed_;
      for (const Node v : groups_[pivot_]) net_.strength[v] = Int{0};
    }
    if (rounds_ % 2 == 0) {
      if (rounds_ > 0) close_cells(interrupt);
      if (rounds_ > 0 && num_open_ == 0) return false;
      pivot_ = order_[rounds_ / 2];
    }
    ++rounds_;
    for (Task g = 0; g < size(); ++g) note_strength(g);
    for (const Node v : groups_[pivot_]) net_.strength[v] = endless<Int>();
    const auto is_in_pivot = [&](Node v) { return net_.strength[v] == endless<Int>(); };
    for (const Task g : order_) {
      if (!is_open(cell(g, pivot_))) continue;
      interrupt.poll(std::ssize(groups_[g]));
      if (std::ranges::any_of(groups_[g], is_in_pivot)) {
        lower_[cell(g, pivot_)] = kEndless;
      } else {
        tasks.push_back(g);
      }
    }
    interrupt.poll(size());
    return true;
  }

  void note_strength(Task g) {
    if (groups_[g].size() == 1) net_.strength[groups_[g][0]] = values_[lower_[cell(g, pivot_)]];
  }

  void close_cells(Interrupt& interrupt) {
    const bool is_first = rounds_ == 2;
    const bool is_one_node = groups_[pivot_].size() == 1;
    num_open_ = 0;
    for (Task s = 0; s < size(); ++s) {
      const Task first = is_symmetric_ ? s : 0;
      const Task count = is_first ? size() - first : static_cast<Task>(open_[s].size());
      interrupt.poll(1 + count);
      std::vector<Task> left;
      for (Task i = 0; i < count; ++i) {
        const Task t = is_first ? first + i : open_[s][i];
        if (is_one_node) pass_through_pivot(s, t);
        if (is_open(at(s, t))) left.push_back(t);
      }
      num_open_ += std::ssize(left);
      open_[s] = std::move(left);
    }
    if (is_first) first_open_ = num_open_;
  }

  void pass_through_pivot(Task s, Task t) {
    const Id in = lower_[cell(s, pivot_)];
    const Id out = lower_[cell(pivot_, t)];
    const Id least = is_less(in, out) ? in : out;
    if (is_less(lower_[at(s, t)], least)) lower_[at(s, t)] = least;
  }

  bool is_due(Task /*task*/) const override { return true; }
  std::span<const Node> sources(const Task& task) const override { return groups_[task]; }

  Job::Question question_of(Task task) const override {
    Job::Question question{{}, {}, is_reversed_};
    for (const Node v : groups_[task]) question.sources.push_back(net_.vertex[v]);
    for (const Node v : groups_[pivot_]) question.sinks.push_back(net_.vertex[v]);
    return question;
  }

  void take(int slot, Task source, Interrupt& interrupt) override {
    const auto& [value, side] = this->found(slot);
    const auto id = static_cast<Id>(values_.size());
    values_.push_back(value);
    lower_[cell(source, pivot_)] = id;
    note_strength(source);
    for (const Node v : side) is_inside_[v] = 1;
    for (Task g = 0; g < size(); ++g) {
      Id& upper = upper_[cell(source, g)];
      if (!is_less(id, upper)) continue;
      interrupt.poll(std::ssize(groups_[g]));
      if (std::ranges::none_of(groups_[g], [&](Node v) { return is_inside_[v] != 0; })) upper = id;
    }
    for (const Node v : side) is_inside_[v] = 0;
  }

  std::vector<Group> groups_;
  bool is_symmetric_;                    // Then only the cells above the diagonal are kept.
  std::vector<Int> turned_;              // By arc: the capacity of its mate.
  std::vector<std::uint8_t> is_inside_;  // By node. 0 outside take().
  std::vector<Task> order_;              // The pivots: single nodes first.
  std::vector<Int> values_{Int{0}, endless<Int>()};
  std::vector<Id> lower_;  // By cell. endless() only where two groups share a node.
  std::vector<Id> upper_;
  std::vector<std::vector<Task>>
      open_;  // By source: the sinks that were open after the last pivot.
  std::int64_t num_open_ = 0;
  std::int64_t first_open_ = 0;
  std::int32_t rounds_ = 0;  // How many have begun.
  Task pivot_ = kNone;
  bool is_reversed_ = false;
};

}  // namespace incflow::pairs
