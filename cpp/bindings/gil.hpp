// Gives up the GIL and takes it back, in a way that is safe while the interpreter exits.
//
// Before Python 3.14, a daemon thread that asks for the GIL during the exit is ended on the spot.
// Unwinding its C++ frames then aborts the process, or frees Python objects without the GIL. So
// such a thread sleeps until the process ends, as it does in later versions. Bindings therefore use
// these in place of pybind11's own guards, and call Python code through `call`.
#pragma once

#include <pybind11/pybind11.h>

#include <utility>

#include "core/base/monitor.hpp"
#include "oinf/problem.hpp"

namespace oinf::bindings {

namespace py = pybind11;
using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

[[noreturn]] void sleep_for_ever();

// Runs a function of Python's C API that may wait for the GIL. None of them throws, so whatever is
// caught is the forced unwinding with which Python ends a thread.
template <class Function, class... Arguments>
auto guarded(Function function, Arguments... arguments) {
  try {
    return function(arguments...);
  } catch (...) {
    sleep_for_ever();
  }
}

template <class... Arguments>
py::object call(py::handle function, Arguments&&... arguments) {
  const py::tuple packed = py::make_tuple(std::forward<Arguments>(arguments)...);
  PyObject* const result = guarded(PyObject_CallObject, function.ptr(), packed.ptr());
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

// Releases the GIL for the lifetime of this object.
class WithoutGil {
 public:
  WithoutGil();
  ~WithoutGil();
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;

 private:
  friend class WithGil;

  void give();
  void take();

  bool runs_the_exit_;  // Made during the exit, so on the one thread that may keep running.
  PyThreadState* state_ = nullptr;
};

// Takes the GIL back for the lifetime of this object, if a WithoutGil on this thread released it.
class WithGil {
 public:
  WithGil();
  ~WithGil();
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;

 private:
  WithoutGil* suspended_;
};

// Asks Python, from a thread that does not hold the GIL, whether a signal handler has raised.
bool signal_raised(void* context);

// Runs job(monitor) without the GIL, where Ctrl-C can stop it.
template <class Job>
auto released(Job job) {
  const WithoutGil release;
  Monitor monitor(signal_raised, nullptr);
  return job(monitor);
}

// The same, but a small problem keeps the GIL: conditioning it takes less time than releasing that.
template <class Job>
auto released_if_large(const Sizes& sizes, Job job) {
  Monitor unwatched;
  return sizes.states <= 12 && sizes.outputs <= 64 ? job(unwatched) : released(job);
}

}  // namespace oinf::bindings
