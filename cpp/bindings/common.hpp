// What the binding files share: array conversion, counters, the GIL and Ctrl-C.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "incflow/support/interrupt.hpp"
#include "incflow/support/stats.hpp"

namespace incflow::bindings {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::span<const T> view(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::span<T> mutable_view(Array<T>& array) {
  return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

// Copies a contiguous range. NumPy's own copy would release the GIL; see thread_exit.hpp.
template <class Range>
auto to_array(const Range& values) {
  Array<typename Range::value_type> array(static_cast<py::ssize_t>(values.size()));
  std::copy_n(values.data(), values.size(), array.mutable_data());
  return array;
}

template <class T>
std::vector<T> to_vector(const py::object& array) {
  const auto values = array.cast<Array<T>>();
  return {values.data(), values.data() + values.size()};
}

inline py::dict to_dict(Stats stats) {
  py::dict counters;
  stats.for_each([&](const char* name, std::int64_t count) { counters[name] = count; });
  return counters;
}

// Counters that the dictionary lacks are 0, so that older pickles load.
inline Stats to_stats(const py::dict& counters) {
  Stats stats;
  stats.for_each([&](const char* name, std::int64_t& count) {
    if (counters.contains(name)) count = counters[name].cast<std::int64_t>();
  });
  return stats;
}

// Releases the GIL while it lives, and may be nested. Unlike with py::gil_scoped_release, the
// interpreter can exit meanwhile.
class ReleasedGil {
 public:
  ReleasedGil();
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil();

 private:
  bool outermost_;
};

// Runs Python's signal handlers and incflow._base.stopping.checkpoint, and throws what they raise.
// Works with the GIL held or released; either way, other threads may run at a poll.
Interrupt python_signals();

// Returns work(interrupt), which runs without the GIL.
template <class Work>
auto interruptible(Work work) {
  Interrupt interrupt = python_signals();
  const ReleasedGil released;
  return work(interrupt);
}

// Sets up the above, when the module is imported.
void start_runtime();

void register_io(const py::module_& module);
void register_labels(const py::module_& module);
void register_link_cut(const py::module_& module);
void register_low_stretch(const py::module_& module);
void register_maxflow(const py::module_& module);
void register_min_ratio_cycle(const py::module_& module);
void register_pairs(const py::module_& module);
void register_pnorm(const py::module_& module);
void register_resistance(const py::module_& module);
void register_spanner(const py::module_& module);

}  // namespace incflow::bindings
