#include "errors.hpp"

#include "glue.hpp"

namespace oinf::bindings {
namespace {

// Never released, since a static destructor would run after the interpreter has gone.
py::handle error_factory;

}  // namespace

void raise(const Diagnosis& diagnosis, const py::dict& context) {
  if (PyErr_Occurred() == nullptr) {  // An exception from a signal handler takes precedence.
    const py::object error = call(error_factory, diagnosis.status, diagnosis.argument,
                                  diagnosis.index, diagnosis.value, context);
    py::set_error(py::type::handle_of(error), error);
  }
  throw py::error_already_set();
}

void check(const Diagnosis& diagnosis, const Problem* problem, int max_steps) {
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  if (diagnosis.ok()) return;
  const bool readable = problem != nullptr && diagnosis.status != Status::invalid_size;
  const py::dict context = readable ? arrays_of(*problem) : py::dict();
  context["max_steps"] = max_steps;
  raise(diagnosis, context);
}

void bind_errors(py::module_& module) {
  module.def("set_error_factory", [](py::function factory) { error_factory = factory.release(); });
}

}  // namespace oinf::bindings
