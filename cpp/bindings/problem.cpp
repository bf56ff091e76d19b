// oinf._core.Problem: reads, validates and conditions the arguments.
#include <limits>

#include "core/validate.hpp"
#include "glue.hpp"

namespace oinf::bindings {
namespace {

struct Arguments {
  py::handle A, C, lower, upper, B, D, disturbance;
};

// False if an argument needs converting.
bool read(const Arguments& given, Reader& reader, Problem& problem) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  auto& [n, q, m, p] = problem.sizes;
  problem.sizes = {Reader::any, Reader::any, given.B.is_none() ? 0 : Reader::any,
                   given.disturbance.is_none() ? 0 : Reader::any};
  const auto got = [](const double*& array, const double* values) { return (array = values) != nullptr; };
  bool fits = got(problem.C, reader.matrix(given.C, q, n)) && got(problem.A, reader.matrix(given.A, n, n)) &&
              got(problem.lower, reader.vector(given.lower, q, -infinity)) &&
              got(problem.upper, reader.vector(given.upper, q, infinity)) &&
              (given.B.is_none() || got(problem.B, reader.matrix(given.B, n, m))) &&
              (given.D.is_none() || got(problem.D, reader.matrix(given.D, q, m)));
  if (!fits || given.disturbance.is_none()) return fits;

  // A Disturbance keeps its arrays, converted, in one tuple.
  const py::object parts = py::getattr(given.disturbance, "_parts", py::none());
  if (!py::isinstance<py::tuple>(parts) || py::len(parts) != 4) return false;
  const auto part = [&](int i) { return py::handle(PyTuple_GetItem(parts.ptr(), i)); };
  return got(problem.E, reader.matrix(part(0), n, p)) &&
         got(problem.disturbance_lower, reader.vector(part(1), p, -infinity)) &&
         got(problem.disturbance_upper, reader.vector(part(2), p, infinity)) &&
         (part(3).is_none() || got(problem.F, reader.matrix(part(3), q, p)));
}

std::unique_ptr<Prepared> make_problem(py::handle A, py::handle C, py::handle lower, py::handle upper,
                                       py::handle B, py::handle D, py::handle epsilon,
                                       py::handle disturbance) {
  Reader reader;
  Problem problem;
  py::object converted;
  if (!read({A, C, lower, upper, B, D, disturbance}, reader, problem)) {
    converted = py::module_::import("oinf._arrays").attr("problem_arrays")(A, C, lower, upper, B, D, disturbance);
    const auto at = [&](int i) { return py::handle(PyTuple_GetItem(converted.ptr(), i)); };
    if (!read({at(0), at(1), at(2), at(3), at(4), at(5), at(6)}, reader, problem)) {
      check({Status::invalid_size});
    }
  }
  problem.epsilon = number_of(epsilon, "epsilon");
  check(validate(problem), &problem);

  auto prepared = std::make_unique<Prepared>(problem.sizes);
  const auto condition = [&](Monitor& monitor) {
    Workspace workspace;
    return prepared->assign(problem, workspace, monitor);
  };
  // A small problem takes less time than handing the GIL over.
  Monitor unwatched;
  const bool small = problem.sizes.states <= 12 && problem.sizes.outputs <= 64;
  check({small ? condition(unwatched) : released(condition)}, &problem);
  return prepared;
}

}  // namespace

void bind_problem(py::module_& module) {
  py::class_<Prepared>(module, "Problem")
      .def(py::init(&make_problem), py::arg("A"), py::arg("C"), py::arg("lower"), py::arg("upper"),
           py::arg("B") = py::none(), py::arg("D") = py::none(), py::arg("epsilon") = 0.01,
           py::arg("disturbance") = py::none())
      .def("_arrays", [](py::handle self) { return arrays_of(prepared_of(self).problem()); })
      .def_property_readonly("_sizes",
                             [](py::handle self) {
                               const auto [n, q, m, p] = prepared_of(self).problem().sizes;
                               return py::make_tuple(n, q, m, p);
                             })
      .def_property_readonly(
          "epsilon", [](py::handle self) { return prepared_of(self).problem().epsilon; },
          "The share of each limit that the steady output must leave free.");
}

}  // namespace oinf::bindings
