// Once Python is shutting down, it ends any other thread that asks for the GIL, by pthread_exit.
// That unwinds the C++ stack: destructors touch Python objects without the GIL, and a noexcept
// frame aborts the process. So such a thread is put to sleep instead, as Python 3.14 does itself.
#pragma once

#include <chrono>
#include <thread>

namespace incflow::bindings {

// Calls a function of Python's C interface that may wait for the GIL, or may run Python code.
// It is out of line because a noexcept caller need not run the destructors of inlined code.
template <class Function, class... Arguments>
[[gnu::noinline]] auto call_or_sleep(Function function, Arguments... arguments) {
  struct Sleeper {
    bool returned = false;
    ~Sleeper() {
      if (returned) return;
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } sleeper;
  const auto result = function(arguments...);
  sleeper.returned = true;
  return result;
}

}  // namespace incflow::bindings
