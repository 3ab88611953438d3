// A sequence of minimum cuts, each of which helps the later ones.
//
// advance() finds the cheap ones itself. At a costly one it stops, and offers the next few in
// slots. The caller fills each slot, side by side if it likes, by search() or else by supply() from
// another solver, and then advances again. The values found depend neither on the number of slots
// nor on who filled them, and nor does a cut tree. After an exception a job is of no use.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/counts.hpp"
#include "incflow/pairs/local_flow.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow::pairs {

// The positions in `classes`, from the highest class down. Strong nodes should come first, since
// later searches can end at them. But a strict order would cut a path one edge at a time, so each
// class is shuffled. Requires at least one.
[[gnu::cold]] inline std::vector<std::int32_t> strongest_first(std::span<const int> classes) {
  const auto [lowest, highest] = std::ranges::minmax(classes);
  std::vector<std::int32_t> ends(highest - lowest + 1);  // By class, from the highest down.
  for (const int c : classes) ++ends[highest - c];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::int32_t> shuffled(classes.size());
  std::iota(shuffled.begin(), shuffled.end(), 0);
  Random().shuffle(shuffled);
  std::vector<std::int32_t> order(classes.size());
  for (const std::int32_t i : shuffled) order[--ends[highest - classes[i]]] = i;
  return order;
}

class Job {
 public:
  // In vertices. If `is_reversed`, every arc is to be turned round.
  struct Question {
    std::vector<Vertex> sources;
    std::vector<Vertex> sinks;
    bool is_reversed;
  };

  // Each kind of job says what its numbers are.
  struct Result {
    std::vector<Value> values;
    std::vector<std::int32_t> numbers;
  };

  virtual ~Job() = default;

  // Returns how many slots wait, of at most `width`. A cut is costly beyond `quick` steps. It also
  // returns, with none, several times a second.
  int advance(int width, std::int64_t quick, Interrupt& interrupt) {
    const auto due = std::chrono::steady_clock::now() + std::chrono::milliseconds(100);
    while (std::ssize(slots_) < width) {
      slots_.push_back({kNone, 0, arithmetic_.make_search(), {Counts(arithmetic_.width, 1), {}}});
    }
    const bool was_costly = waiting_ > 0 && slots_[waiting_ - 1].work > quick;
    for (int slot = 0; slot < waiting_; ++slot) finish(slot, interrupt);
    waiting_ = 0;
    while (has_task(interrupt)) {
      slots_[0].task = tasks_[next_];
      if (was_costly || !search(0, quick, interrupt)) return offer(width);
      finish(0, interrupt);
      ++next_;
      if (std::chrono::steady_clock::now() > due) break;
    }
    return 0;
  }

  // Returns false if it takes more than about `budget` steps.
  bool search(int slot, std::int64_t budget, Interrupt& interrupt) {
    auto& [task, work, flow, cut] = slots_[slot];
    const bool is_found = flow->run(net_, sources(task), known_cut(task), budget, cut, interrupt);
    work = flow->work();
    return is_found;
  }

  Question question(int slot) const { return question_of(slots_[slot].task); }

  // Marks, by vertex, the smallest source side of a minimum cut for question(slot). Is empty if the
  // flow is infinite, which it never is in a cut tree.
  void supply(int slot, std::span<const std::uint8_t> side) {
    const auto is_inside = [&](Node v) { return net_.vertex[v] != kNone && side[net_.vertex[v]]; };
    MinimumCut& cut = slots_[slot].cut;
    cut.side.clear();
    cut.value.set(0, cut.value.zero());
    for (Node v = 0; !side.empty() && v < net_.num_nodes(); ++v) {
      if (!is_inside(v)) continue;
      cut.side.push_back(v);
      for (Arc a = net_.slices[v].begin; a < net_.slices[v].end; ++a) {
        if (!is_inside(net_.head[a])) cut.value.add(0, net_.capacity[a]);
      }
    }
  }

  bool is_finished() const { return is_finished_; }
  std::int64_t cuts() const { return cuts_; }
  std::int64_t work() const { return work_; }  // The steps of local searches.

  virtual double progress() const = 0;  // Rises from 0 to 1.
  virtual Result take_result(Interrupt& interrupt) = 0;

 protected:
  using Task = std::int32_t;

  Job(Network net, const Measure& measure, Arithmetic arithmetic)
      : net_(std::move(net)), measure_(measure), arithmetic_(arithmetic) {}

  // Moves on to the next sink, and lists its tasks. Returns false if there is none.
  virtual bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) = 0;
  virtual bool is_due(Task task) const = 0;
  virtual Question question_of(Task task) const = 0;
  virtual std::span<const Node> sources(const Task& task) const = 0;  // May point to `task`.
  virtual Count known_cut(Task task) const = 0;                       // See Search::run.
  virtual void take(Task task, const MinimumCut& cut, Interrupt& interrupt) = 0;

  Network net_;
  Measure measure_;

 private:
  struct Slot {
    Task task;
    std::int64_t work;
    std::unique_ptr<Search> flow;
    MinimumCut cut;
  };

  bool has_task(Interrupt& interrupt) {
    while (!is_finished_) {
      while (next_ < tasks_.size() && !is_due(tasks_[next_])) ++next_;
      if (next_ < tasks_.size()) return true;
      tasks_.clear();
      next_ = 0;
      is_finished_ = !next_round(tasks_, interrupt);
    }
    return false;
  }

  int offer(int width) {
    for (; waiting_ < width && next_ < tasks_.size(); ++next_) {
      if (!is_due(tasks_[next_])) continue;
      slots_[waiting_].task = tasks_[next_];
      slots_[waiting_++].work = 0;
    }
    return waiting_;
  }

  void finish(int slot, Interrupt& interrupt) {
    work_ += slots_[slot].work;
    if (!is_due(slots_[slot].task)) return;
    take(slots_[slot].task, slots_[slot].cut, interrupt);
    ++cuts_;
  }

  Arithmetic arithmetic_;
  std::vector<Task> tasks_;
  std::size_t next_ = 0;
  std::vector<Slot> slots_;
  int waiting_ = 0;
  bool is_finished_ = false;
  std::int64_t cuts_ = 0;
  std::int64_t work_ = 0;
};

}  // namespace incflow::pairs
