// oinf._core.Problem: reads, validates and conditions the arguments.
#include "core/model/validate.hpp"
#include "glue.hpp"

namespace oinf::bindings {
namespace {

struct Arguments {
  py::handle A, C, lower, upper;
  py::handle B = Py_None, D = Py_None, epsilon, disturbance = Py_None, equilibrium = Py_None;
};

Arguments parse(PyObject* positional, PyObject* keywords) {
  static constexpr std::array<const char*, 10> names{
      "A", "C", "lower", "upper", "B", "D", "epsilon", "disturbance", "equilibrium", nullptr};
  Arguments given;
  // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): the C API had no const before 3.13.
  auto* const listed = const_cast<char**>(names.data());
  if (PyArg_ParseTupleAndKeywords(
          positional, keywords, "OOOO|OOOOO:Problem", listed, &given.A.ptr(), &given.C.ptr(),
          &given.lower.ptr(), &given.upper.ptr(), &given.B.ptr(), &given.D.ptr(),
          &given.epsilon.ptr(), &given.disturbance.ptr(), &given.equilibrium.ptr()) == 0) {
    throw py::error_already_set();
  }
  return given;
}

// False if an argument needs converting.
bool read(const Arguments& given, Reader& reader, Problem& problem) {
  auto& [n, q, m, p] = problem.sizes;
  problem.sizes = {Reader::any, Reader::any, given.B.is_none() ? 0 : Reader::any,
                   given.disturbance.is_none() ? 0 : Reader::any};
  const bool fits = got(problem.C, reader.matrix(given.C, q, n)) &&
                    got(problem.A, reader.matrix(given.A, n, n)) &&
                    got(problem.lower, reader.vector(given.lower, q, -HUGE_VAL)) &&
                    got(problem.upper, reader.vector(given.upper, q, HUGE_VAL)) &&
                    (given.B.is_none() || got(problem.B, reader.matrix(given.B, n, m))) &&
                    (given.D.is_none() || got(problem.D, reader.matrix(given.D, q, m))) &&
                    (given.equilibrium.is_none() ||
                     got(problem.equilibrium, reader.vector(given.equilibrium, n + m, NAN)));
  return fits && (given.disturbance.is_none() || reader.disturbance(given.disturbance, problem));
}

// Arguments that the Reader declines are converted by `_as_arrays`, which the subclass supplies.
std::unique_ptr<Prepared> make_problem(py::handle self, const Arguments& given) {
  Reader reader;
  Problem problem;
  py::object converted;
  if (!read(given, reader, problem)) {
    converted = call(self.attr("_as_arrays"), given.A, given.C, given.lower, given.upper, given.B,
                     given.D, given.disturbance, given.equilibrium);
    const auto at = [&](int i) { return py::handle(PyTuple_GetItem(converted.ptr(), i)); };
    if (!read({at(0), at(1), at(2), at(3), at(4), at(5), {}, at(6), at(7)}, reader, problem)) {
      check({Status::invalid_size});
    }
  }
  if (given.epsilon) problem.epsilon = number_of(given.epsilon, "epsilon");
  check(validate(problem), &problem);

  auto prepared = std::make_unique<Prepared>(problem.sizes, problem.vertex_count);
  check({released_if_large(problem.sizes,
                           [&](Monitor& monitor) {
                             Workspace workspace;
                             return prepared->assign(problem, workspace, monitor);
                           })},
        &problem);
  return prepared;
}

// Problem.__init__, as a raw type slot, because pybind11's dispatcher takes longer than
// conditioning a small problem does. As with pybind11's constructors, a second call changes
// nothing.
int initialise(PyObject* self, PyObject* positional, PyObject* keywords) {
  try {
    static const auto* const type = py::detail::get_type_info(typeid(Prepared));
    auto* const instance = reinterpret_cast<py::detail::instance*>(self);
    std::unique_ptr<Prepared> made = make_problem(self, parse(positional, keywords));
    auto slot = instance->get_value_and_holder(type);
    if (slot.holder_constructed()) return 0;
    slot.value_ptr() = made.get();
    type->init_instance(instance, &made);
    return 0;
  } catch (const std::exception&) {
    py::detail::try_translate_exceptions();
    return -1;
  }
}

}  // namespace

void bind_problem(py::module_& module) {
  const auto set_up = [](PyHeapTypeObject* type) { type->ht_type.tp_init = initialise; };
  py::class_<Prepared>(module, "Problem", py::custom_type_setup(set_up))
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
