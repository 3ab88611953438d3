// Runs two tasks side by side where a core is free, and else one after the other. The tasks must
// not depend on each other, so that the result is the same either way.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>
#include <utility>

#ifdef __linux__
#include <sched.h>
#endif

#include "incflow/support/interrupt.hpp"

namespace incflow {

// How many cores this process may use.
inline int core_count() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof(allowed), &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

// Lives on the stack of one call, so that no thread outlives the call. The thread starts at the
// first run(), for about 50 microseconds, and serves all later ones for a few each.
class SecondThread {
 public:
  // Without `wanted`, as for a small input, all runs in line. The caller's core counts as taken
  // in either case, so callers that fill the cores with their own threads get no second ones.
  explicit SecondThread(Interrupt& interrupt, bool wanted = true)
      : interrupt_(interrupt), cores_(wanted ? core_count() : 1) {
    if (depth_++ == 0) ++busy_;
  }
  SecondThread(const SecondThread&) = delete;
  SecondThread& operator=(const SecondThread&) = delete;
  ~SecondThread() {
    if (thread_.joinable()) {
      announce(State::kClosed);
      thread_.join();
      --busy_;
    }
    if (--depth_ == 0) --busy_;
  }

  // Calls first(interrupt) on this thread, and second(interrupt) on either. Each must poll only
  // the Interrupt that it is given. If one throws, the other ends at a poll, runs to its end or
  // never starts, and the exception comes out here once neither is running.
  template <class First, class Second>
  void run(First first, Second second) {
    if (!has_core()) {
      first(interrupt_);
      second(interrupt_);
      return;
    }
    task_ = &second;
    call_ = [](void* task, Interrupt& interrupt) { (*static_cast<Second*>(task))(interrupt); };
    announce(State::kOffered);
    try {
      first(interrupt_);
      if (take(State::kIdle)) {
        second(interrupt_);
        return;
      }
      await([&] { return state_ == State::kIdle; }, interrupt_);
    } catch (...) {
      abandon();
      throw;
    }
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
  }

 private:
  enum class State { kIdle, kOffered, kRunning, kClosed };
  struct Abandoned : std::exception {};
  static constexpr int kSpins = 20'000;  // Some microseconds, which is what a sleep would cost.

  bool has_core() {
    if (thread_.joinable()) return busy_ <= cores_;
    if (busy_ >= cores_) return false;
    try {
      thread_ = std::thread([this] { serve(); });
      ++busy_;
    } catch (const std::system_error&) {
      cores_ = 1;
    } catch (const std::bad_alloc&) {
      cores_ = 1;
    }
    return thread_.joinable();
  }

  // Whoever takes the offered task runs it, so a thread that is slow to wake delays nothing.
  bool take(State next) {
    State offered = State::kOffered;
    return state_.compare_exchange_strong(offered, next);
  }

  void announce(State state) {
    {
      const std::lock_guard lock(mutex_);
      state_ = state;
    }
    changed_.notify_all();
  }

  template <class Ready>
  void await(Ready ready, Interrupt& interrupt) {
    for (int spin = 0; spin < kSpins; ++spin) {
      if (ready()) return;
    }
    while (!ready()) {
      interrupt.poll(1 << 20);
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, std::chrono::milliseconds(10), ready);
    }
  }

  void abandon() {
    if (take(State::kIdle)) return;
    abandoned_ = true;
    Interrupt never;
    await([&] { return state_ == State::kIdle; }, never);
    abandoned_ = false;
    error_ = nullptr;
  }

  // The runtime allocates a thread's own variables and its record of exceptions at their first
  // use, and ends the process if it cannot. So they are used at once, and only if there is memory.
  bool prepare() {
    void* volatile room = std::malloc(1 << 16);
    if (room == nullptr) return false;
    std::free(room);
    [[maybe_unused]] const volatile int count = std::uncaught_exceptions();
    served_ = this;
    depth_ = 1;
    return true;
  }

  void serve() {
    if (!prepare()) return;
    Interrupt never;
    Interrupt interrupt([] {
      if (served_->abandoned_) throw Abandoned();
    });
    while (state_ != State::kClosed) {
      await([&] { return state_ == State::kOffered || state_ == State::kClosed; }, never);
      if (!take(State::kRunning)) continue;
      try {
        call_(task_, interrupt);
      } catch (...) {
        error_ = std::current_exception();
      }
      announce(State::kIdle);
    }
  }

  static inline std::atomic<int> busy_ = 0;   // Threads that hold or serve one of these.
  static inline thread_local int depth_ = 0;  // How many this thread holds or serves.
  static inline thread_local SecondThread* served_ = nullptr;

  Interrupt& interrupt_;
  int cores_;
  void* task_ = nullptr;
  void (*call_)(void*, Interrupt&) = nullptr;
  std::exception_ptr error_;
  std::atomic<State> state_ = State::kIdle;
  std::atomic<bool> abandoned_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace incflow
