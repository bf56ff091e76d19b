#include "options.hpp"

#include "core/model/validate.hpp"
#include "errors.hpp"

namespace oinf::bindings {
namespace {

[[noreturn]] void raise_bad_option(const char* name, py::handle value) {
  py::dict context;
  context["given"] = value;
  raise({Status::invalid_option, name}, context);
}

}  // namespace

const Prepared& prepared_of(py::handle problem) {
  py::detail::make_caster<Prepared> caster;
  if (problem.is_none() || !caster.load(problem, false)) {
    throw py::type_error(py::str("problem must be an oinf.Problem, not {}")
                             .format(py::type::handle_of(problem).attr("__name__")));
  }
  // An instance made by __new__ alone has no problem in it.
  if (!reinterpret_cast<py::detail::instance*>(problem.ptr())
           ->get_value_and_holder()
           .holder_constructed()) {
    throw py::type_error("problem has not been initialised");
  }
  return py::detail::cast_op<const Prepared&>(caster);
}

int count_of(py::handle value, const char* name) {
  // A float such as 1e6 is a natural way to write a count.
  const double number = number_of(value, name);
  if (!(number >= 0 && number <= largest_max_steps) || number != std::floor(number)) {
    raise_bad_option(name, value);
  }
  return static_cast<int>(number);
}

double number_of(py::handle value, const char* name) {
  const double number = guarded(PyFloat_AsDouble, value.ptr());
  if (PyErr_Occurred() != nullptr || PyBool_Check(value.ptr())) {
    PyErr_Clear();
    raise_bad_option(name, value);
  }
  return number;
}

Settings settings_of(py::handle tol, py::handle max_steps) {
  const Settings settings{number_of(tol, "tol"), count_of(max_steps, "max_steps")};
  check(validate(settings));
  return settings;
}

LyapunovOptions lyapunov_options(int rate, int enclosure, const Array& Q, const Array& points) {
  return {static_cast<Rate>(rate),
          static_cast<Enclosure>(enclosure),
          Q.size() > 0 ? Q.data() : nullptr,
          points.data(),
          points.shape(0),
          {}};
}

}  // namespace oinf::bindings
