#include "bindings/common.hpp"

#include <exception>
#include <utility>

#include "bindings/thread_exit.hpp"

namespace incflow::bindings {
namespace {

// This thread's state, while a ReleasedGil has given up the GIL.
thread_local PyThreadState* released_state = nullptr;

// incflow._base.stopping.checkpoint. The reference is never dropped.
PyObject* checkpoint = nullptr;

void release_gil() { released_state = PyEval_SaveThread(); }

void take_gil() {
  call_or_sleep([] {
    PyEval_RestoreThread(std::exchange(released_state, nullptr));
    return true;
  });
}

void run_checks() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  PyObject* result = call_or_sleep(PyObject_CallNoArgs, checkpoint);
  if (result == nullptr) throw py::error_already_set();
  Py_DECREF(result);
}

void check_python() {
  if (released_state == nullptr) {
    const py::gil_scoped_acquire gil;
    run_checks();
    return;
  }
  struct HeldGil {
    HeldGil() { take_gil(); }
    ~HeldGil() { release_gil(); }
  } const held;
  run_checks();
}

// The C++ runtime allocates a thread's record of exceptions at its first use, and ends the process
// if it cannot. That first use must not be the throw of std::bad_alloc.
void prepare_to_throw() { [[maybe_unused]] const volatile int count = std::uncaught_exceptions(); }

}  // namespace

ReleasedGil::ReleasedGil() : outermost_(released_state == nullptr) {
  prepare_to_throw();
  if (outermost_) release_gil();
}

ReleasedGil::~ReleasedGil() {
  if (outermost_) take_gil();
}

Interrupt python_signals() {
  prepare_to_throw();
  return Interrupt(&check_python);
}

void start_runtime() {
  prepare_to_throw();
  // pybind11 looks NumPy up at its first use, under a lock and a GIL guard of its own, which would
  // survive neither an exit nor a fork by another thread.
  const Array<double> first_use(0);
  py::object function = py::module_::import("incflow._base.stopping").attr("checkpoint");
  checkpoint = function.release().ptr();
  // Where Python cannot allocate an object, pybind11 would raise RuntimeError in its place.
  py::register_local_exception_translator([](std::exception_ptr error) {
    if (PyErr_ExceptionMatches(PyExc_MemoryError) == 0) std::rethrow_exception(std::move(error));
  });
}

}  // namespace incflow::bindings
