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
#include <functional>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "incflow/graph/ids.hpp"
#include "incflow/pairs/local_flow.hpp"
#include "incflow/pairs/measure.hpp"
#include "incflow/pairs/network.hpp"
#include "incflow/support/interrupt.hpp"
#include "incflow/support/random.hpp"

namespace incflow::pairs {

// Grows with `amount`, by eight for each doubling.
template <class Int>
int size_class(const Int& amount) {
  const int shift = std::max(0, bit_length(amount) - 4);
  return 8 * shift + static_cast<std::int32_t>(amount >> shift);
}

// The numbers from 0 to count - 1, sorted. One copy of the sort serves every number type.
[[gnu::noinline]] inline std::vector<std::int32_t> sorted_numbers(
    std::size_t count, const std::function<bool(std::int32_t, std::int32_t)>& is_before) {
  std::vector<std::int32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::sort(numbers.begin(), numbers.end(), [&](auto a, auto b) { return is_before(a, b); });
  return numbers;
}

// The positions in `classes`, from the highest class down. Strong nodes should come first, since
// later searches can end at them. But a strict order would cut a path one edge at a time, so each
// class is shuffled.
[[gnu::noinline]] inline std::vector<std::int32_t> strongest_first(std::span<const int> classes) {
  std::vector<std::int32_t> lots(classes.size());
  std::iota(lots.begin(), lots.end(), 0);
  Random().shuffle(lots);
  return sorted_numbers(classes.size(), [&](auto a, auto b) {
    return classes[a] != classes[b] ? classes[a] > classes[b] : lots[a] < lots[b];
  });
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
    slots_.resize(std::max<std::size_t>(slots_.size(), width));
    reserve(static_cast<int>(slots_.size()));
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
    return search_locally(slot, slots_[slot].task, budget, slots_[slot].work, interrupt);
  }

  Question question(int slot) const { return question_of(slots_[slot].task); }

  // Marks, by vertex, the smallest source side of a finite minimum cut for question(slot).
  virtual void supply(int slot, std::span<const std::uint8_t> side) = 0;

  bool is_finished() const { return is_finished_; }
  std::int64_t cuts() const { return cuts_; }
  std::int64_t work() const { return work_; }  // The steps of local searches.

  virtual double progress() const = 0;  // Rises from 0 to 1.
  virtual Result take_result(Interrupt& interrupt) = 0;

 protected:
  using Task = std::int32_t;

  // Moves on to the next sink, and lists its tasks. Returns false if there is none.
  virtual bool next_round(std::vector<Task>& tasks, Interrupt& interrupt) = 0;
  virtual bool is_due(Task task) const = 0;
  virtual Question question_of(Task task) const = 0;
  virtual void reserve(int slots) = 0;
  virtual bool search_locally(int slot, Task task, std::int64_t budget, std::int64_t& work,
                              Interrupt& interrupt) = 0;
  virtual void take(int slot, Task task, Interrupt& interrupt) = 0;

 private:
  struct Slot {
    Task task = kNone;
    std::int64_t work = 0;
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
      if (is_due(tasks_[next_])) slots_[waiting_++] = {tasks_[next_], 0};
    }
    return waiting_;
  }

  void finish(int slot, Interrupt& interrupt) {
    work_ += slots_[slot].work;
    if (!is_due(slots_[slot].task)) return;
    take(slot, slots_[slot].task, interrupt);
    ++cuts_;
  }

  std::vector<Task> tasks_;
  std::size_t next_ = 0;
  std::vector<Slot> slots_;
  int waiting_ = 0;
  bool is_finished_ = false;
  std::int64_t cuts_ = 0;
  std::int64_t work_ = 0;
};

// The searches of a job, in one number type.
template <class Int>
class JobIn : public Job {
 public:
  void supply(int slot, std::span<const std::uint8_t> side) override {
    const auto is_inside = [&](Node v) { return net_.vertex[v] != kNone && side[net_.vertex[v]]; };
    MinimumCut<Int>& cut = searches_[slot].cut = {};
    for (Node v = 0; v < net_.num_nodes(); ++v) {
      if (!is_inside(v)) continue;
      cut.side.push_back(v);
      for (Arc a = net_.slices[v].begin; a < net_.slices[v].end; ++a) {
        if (!is_inside(net_.head[a])) cut.value += net_.capacity[a];
      }
    }
  }

 protected:
  JobIn(Network<Int> net, const Measure& measure) : net_(std::move(net)), measure_(measure) {}

  // May point to `task` itself.
  virtual std::span<const Node> sources(const Task& task) const = 0;
  virtual Int known_cut(Task task) const = 0;  // See LocalFlow::run.

  const MinimumCut<Int>& found(int slot) const { return searches_[slot].cut; }

  Network<Int> net_;
  Measure measure_;

 private:
  // Threads write to neighbouring ones, so each has its own cache lines.
  struct alignas(128) Search {
    LocalFlow<Int> flow;
    MinimumCut<Int> cut;
  };

  void reserve(int slots) override { searches_.resize(slots); }

  bool search_locally(int slot, Task task, std::int64_t budget, std::int64_t& work,
                      Interrupt& interrupt) override {
    auto& [flow, cut] = searches_[slot];
    const bool is_found = flow.run(net_, sources(task), known_cut(task), budget, cut, interrupt);
    work = flow.work();
    return is_found;
  }

  std::vector<Search> searches_;
};

}  // namespace incflow::pairs
