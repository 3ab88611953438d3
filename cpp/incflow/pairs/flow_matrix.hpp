// The maximum flows between all pairs of some groups of nodes, in a directed network too. It solves
// what FlowBounds asks for.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/flow_bounds.hpp"
#include "incflow/pairs/job.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The result's numbers are the matrix, by rows of one source, as positions in its values.
template <class Int>
class FlowMatrix final : public JobIn<Int> {
 public:
  FlowMatrix(Network<Int> net, const Measure& measure, const std::vector<Group>& groups,
             bool is_symmetric)
      : JobIn<Int>(std::move(net), measure),
        turned_(turned_capacities()),
        bounds_(groups, pivots(groups), net_.num_nodes(), is_symmetric) {}

  double progress() const override { return bounds_.progress(); }

  Job::Result take_result(Interrupt& interrupt) override {
    return {bounds_.values(), bounds_.take_matrix(interrupt)};
  }

 private:
  using JobIn<Int>::net_;
  using Task = FlowBounds::Index;

  std::vector<Int> turned_capacities() const {
    std::vector<Int> turned(net_.mate.size());
    for (Arc a = 0; a < net_.num_arcs(); ++a) turned[a] = net_.capacity[net_.mate[a]];
    return turned;
  }

  // Single nodes come first, since only they give lower bounds.
  std::vector<Task> pivots(const std::vector<Group>& groups) const {
    std::vector<int> classes(groups.size(), -1);
    for (Task g = 0; g < std::ssize(groups); ++g) {
      if (groups[g].size() > 1) continue;
      const Node v = groups[g][0];
      classes[g] = size_class(std::min(net_.total(net_.capacity, v), net_.total(turned_, v)));
    }
    return strongest_first(classes);
  }

  bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) override {
    if (bounds_.pivot() != kNone) {
      net_.capacity.swap(turned_);
      for (const Node v : bounds_.group(bounds_.pivot())) net_.strength[v] = Int{0};
    }
    if (!bounds_.next_round(tasks, interrupt)) return false;
    for (Task g = 0; g < bounds_.size(); ++g) note_strength(g);
    for (const Node v : bounds_.group(bounds_.pivot())) net_.strength[v] = endless<Int>();
    return true;
  }

  void note_strength(Task g) {
    const Group& group = bounds_.group(g);
    if (group.size() == 1) net_.strength[group[0]] = counts_[bounds_.lower(g)];
  }

  bool is_due(Task /*task*/) const override { return true; }
  std::span<const Node> sources(const Task& task) const override { return bounds_.group(task); }
  Int known_cut(Task task) const override { return counts_[bounds_.upper(task)]; }

  Job::Question question_of(Task task) const override {
    return {net_.vertices_of(bounds_.group(task)), net_.vertices_of(bounds_.group(bounds_.pivot())),
            bounds_.is_reversed()};
  }

  void take(int slot, Task source, Interrupt& interrupt) override {
    const auto& [count, side] = this->found(slot);
    if (side.empty()) {
      bounds_.settle(source, bounds_.upper(source));
    } else {
      counts_.push_back(count);
      bounds_.add_cut(source, this->measure_.value(count), side, interrupt);
    }
    note_strength(source);
  }

  std::vector<Int> turned_;  // By arc: the capacity of its mate.
  FlowBounds bounds_;
  std::vector<Int> counts_{Int{0}, endless<Int>()};  // By FlowBounds::Id.
};

}  // namespace incflow::pairs
