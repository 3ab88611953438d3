// The maximum flows between all pairs of some groups of nodes, in a directed network too. It solves
// what FlowBounds asks for.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/pairs/flow_bounds.hpp"
#include "incflow/pairs/job.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"

namespace incflow::pairs {

// The result's numbers are the matrix, by rows of one source, as positions in its values.
class FlowMatrix final : public Job {
 public:
  [[gnu::cold]] FlowMatrix(Network net, const Measure& measure, Arithmetic arithmetic,
                           const std::vector<Group>& groups, bool is_symmetric,
                           Interrupt& interrupt)
      : Job(std::move(net), measure, arithmetic),
        turned_(turned_capacities()),
        bounds_(groups, pivots(groups, interrupt), net_.num_nodes(), is_symmetric),
        counts_(arithmetic.width, 1) {
    // A flow that fills the stand-in for an infinite capacity is infinite, and need go no further.
    counts_.push_back(counts_.endless());
    if (const int bits = measure.scale.infinity; bits > 0) {
      counts_.put(FlowBounds::kEndless, maxflow::Big{1} << bits);
    }
  }

  double progress() const override { return bounds_.progress(); }

  Result take_result(Interrupt& interrupt) override {
    return {bounds_.values(), bounds_.take_matrix(interrupt)};
  }

 private:
  Counts turned_capacities() const {
    Counts turned(net_.capacity.width(), net_.mate.size());
    for (Arc a = 0; a < net_.num_arcs(); ++a) turned.set(a, net_.capacity[net_.mate[a]]);
    return turned;
  }

  // Single nodes come first, since only they give lower bounds.
  std::vector<Task> pivots(const std::vector<Group>& groups, Interrupt& interrupt) const {
    const std::vector<int> out = net_.size_classes(net_.capacity, interrupt);
    const std::vector<int> in = net_.size_classes(turned_, interrupt);
    std::vector<int> classes(groups.size(), -1);
    for (Task g = 0; g < std::ssize(groups); ++g) {
      if (groups[g].size() == 1) classes[g] = std::min(out[groups[g][0]], in[groups[g][0]]);
    }
    return strongest_first(classes);
  }

  bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) override {
    if (bounds_.pivot() != kNone) {
      std::swap(net_.capacity, turned_);
      give_pivot(counts_.zero());
    }
    if (!bounds_.next_round(tasks, interrupt)) return false;
    for (Task g = 0; g < bounds_.size(); ++g) note_strength(g);
    give_pivot(counts_.endless());
    return true;
  }

  void give_pivot(Count strength) {
    for (const Node v : bounds_.group(bounds_.pivot())) net_.strength.set(v, strength);
  }

  void note_strength(Task g) {
    const Group& group = bounds_.group(g);
    if (group.size() == 1) net_.strength.set(group[0], counts_[bounds_.lower(g)]);
  }

  bool is_due(Task /*task*/) const override { return true; }
  std::span<const Node> sources(const Task& task) const override { return bounds_.group(task); }
  Count known_cut(Task task) const override { return counts_[bounds_.upper(task)]; }

  Question question_of(Task task) const override {
    return {net_.vertices_of(bounds_.group(task)), net_.vertices_of(bounds_.group(bounds_.pivot())),
            bounds_.is_reversed()};
  }

  void take(Task source, const MinimumCut& cut, Interrupt& interrupt) override {
    if (cut.side.empty()) {
      bounds_.settle(source, bounds_.upper(source));
    } else {
      counts_.push_back(cut.value[0]);
      bounds_.add_cut(source, measure_.value(cut.value[0]), cut.side, interrupt);
    }
    note_strength(source);
  }

  Counts turned_;  // By arc: the capacity of its mate.
  FlowBounds bounds_;
  Counts counts_;  // By FlowBounds::Id.
};

}  // namespace incflow::pairs
