// Numbered tasks that several threads take in turn.
#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <optional>

#include "incflow/support/rollback.hpp"
#include "incflow/support/second_thread.hpp"

namespace incflow::resistance {

class Tasks {
 public:
  using Work = std::function<void(Tasks&, Interrupt&)>;

  explicit Tasks(std::size_t count) : count_(count) {}

  // Each number below the count once, unless a thread has thrown.
  std::optional<std::size_t> next() {
    const std::size_t task = taken_++;
    return task < count_ ? std::optional(task) : std::nullopt;
  }

  // Calls work(*this, its own interrupt) on at most so many threads, and at least on this one.
  void spread(std::size_t threads, const Work& work, Interrupt& interrupt) {
    if (threads <= 1) {
      const OnFailure stop([&] { taken_ = count_; });
      return work(*this, interrupt);
    }
    SecondThread(interrupt).run([&](Interrupt& own) { spread(threads / 2, work, own); },
                                [&](Interrupt& own) { spread(threads - threads / 2, work, own); });
  }

 private:
  std::size_t count_;
  std::atomic<std::size_t> taken_ = 0;
};

}  // namespace incflow::resistance
