#include "glue.hpp"

#include <cstring>

#include "core/model/validate.hpp"

namespace oinf::bindings {
namespace {

// Subclasses are declined, since a masked array is more than its buffer.
bool is_plain_array(py::handle value) {
  return Py_TYPE(value.ptr()) == py::detail::npy_api::get().PyArray_Type_ &&
         py::isinstance<py::array_t<double, 0>>(value);
}

bool is_dense(const py::array& array) {
  return (static_cast<unsigned>(array.flags()) & unsigned{py::array::c_style}) != 0 &&
         reinterpret_cast<std::uintptr_t>(array.data()) % alignof(double) == 0;
}

[[noreturn]] void raise_bad_option(const char* name, py::handle value) {
  py::dict context;
  context["given"] = value;
  raise({Status::invalid_option, name}, context);
}

}  // namespace

const double* Reader::matrix(py::handle value, int& rows, int& columns) {
  if (!is_plain_array(value)) return nullptr;
  const auto array = py::reinterpret_borrow<py::array>(value);
  if (array.ndim() != 2) return nullptr;
  const py::ssize_t* shape = array.shape();
  if (std::min(shape[0], shape[1]) < 1 || std::max(shape[0], shape[1]) > max_outputs)
    return nullptr;
  if ((rows != any && rows != shape[0]) || (columns != any && columns != shape[1])) return nullptr;
  rows = static_cast<int>(shape[0]);
  columns = static_cast<int>(shape[1]);
  if (is_dense(array)) return static_cast<const double*>(array.data());
  double* const copy = room(array.size());
  const auto* bytes = static_cast<const char*>(array.data());
  const py::ssize_t* strides = array.strides();
  for (py::ssize_t i = 0; i < rows; ++i) {
    for (py::ssize_t k = 0; k < columns; ++k) {
      std::memcpy(copy + i * columns + k, bytes + i * strides[0] + k * strides[1], sizeof(double));
    }
  }
  return copy;
}

const double* Reader::vector(py::handle value, int size, double if_none) {
  if (is_plain_array(value)) {
    const auto array = py::reinterpret_borrow<py::array>(value);
    const bool fits = array.ndim() == 1 && array.shape(0) == size && is_dense(array);
    return fits ? static_cast<const double*>(array.data()) : nullptr;
  }
  const bool listed = PyList_CheckExact(value.ptr()) != 0;
  if (listed && PyList_Size(value.ptr()) != size) return nullptr;
  double* const copy = room(size);
  for (int j = 0; j < size; ++j) {
    PyObject* const entry = listed ? PyList_GetItem(value.ptr(), j) : value.ptr();
    int overflow = 0;
    if (entry == Py_None) {
      copy[j] = if_none;
    } else if (PyFloat_Check(entry) != 0) {
      copy[j] = PyFloat_AsDouble(entry);
    } else if (PyLong_CheckExact(entry) != 0) {
      copy[j] = static_cast<double>(PyLong_AsLongAndOverflow(entry, &overflow));
    } else {
      return nullptr;
    }
    if (overflow != 0) return nullptr;
  }
  return copy;
}

bool Reader::vertices(py::handle value, int size, const double*& values, int& count) {
  values = nullptr;
  count = 0;
  if (value.is_none()) return true;
  if (!is_plain_array(value)) return false;
  const auto array = py::reinterpret_borrow<py::array>(value);
  if (array.ndim() != 2 || array.shape(1) != size || !is_dense(array)) return false;
  values = static_cast<const double*>(array.data());
  count = static_cast<int>(std::min<py::ssize_t>(array.shape(0), max_vertices + 1));
  return true;
}

// A Disturbance keeps its arrays, converted, in private attributes.
bool Reader::disturbance(py::handle value, Problem& problem) {
  auto& [n, q, m, p] = problem.sizes;
  if (!py::hasattr(value, "_E")) return false;
  const py::object F = value.attr("_F");
  problem.E = matrix(value.attr("_E"), n, p);
  if (problem.E == nullptr) return false;
  problem.disturbance_lower = vector(value.attr("_lower"), p, -HUGE_VAL);
  problem.disturbance_upper = vector(value.attr("_upper"), p, HUGE_VAL);
  problem.F = F.is_none() ? nullptr : matrix(F, q, p);
  if (!vertices(value.attr("_vertices"), p, problem.vertices, problem.vertex_count)) return false;
  return problem.disturbance_lower != nullptr && problem.disturbance_upper != nullptr &&
         (problem.F != nullptr || F.is_none());
}

py::tuple set_parts(const Problem& problem, const Claim& claim, const SetArrays& set,
                    Precision rung) {
  const py::ssize_t rows = claim.set_rows;
  const py::ssize_t columns = problem.sizes.states + problem.sizes.inputs;
  const auto bytes = [](const auto* values, py::ssize_t count) {
    return py::bytes(reinterpret_cast<const char*>(values), count * sizeof(*values));
  };
  const py::ssize_t entries = py::ssize_t{claim.limits} * claim.terms;
  return py::make_tuple(copy_of(set.H, rows, columns), copy_of(set.h, rows), claim.index,
                        bytes(claim.witness, claim.index > 0 ? columns : 0),
                        bytes(set.origins, rows),
                        py::make_tuple(bytes(claim.implied, claim.limits),
                                       bytes(claim.rows, entries), bytes(claim.weights, entries)),
                        bytes(problem.equilibrium, problem.equilibrium != nullptr ? columns : 0),
                        problem.sizes.inputs, static_cast<int>(rung));
}

// pybind11's own constructor takes the shape and the strides through the heap.
template <std::size_t Axes>
Array filled(const double* values, std::array<Py_intptr_t, Axes> shape) {
  const auto& api = py::detail::npy_api::get();
  auto array = py::reinterpret_steal<Array>(api.PyArray_NewFromDescr_(
      api.PyArray_Type_, api.PyArray_DescrFromType_(py::detail::npy_api::NPY_DOUBLE_), Axes,
      shape.data(), nullptr, nullptr, 0, nullptr));
  if (!array) throw py::error_already_set();
  std::copy_n(values, Axes == 1 ? shape.front() : shape.front() * shape.back(),
              array.mutable_data());
  return array;
}

Array copy_of(const double* values, py::ssize_t size) { return filled<1>(values, {size}); }

Array copy_of(const double* values, py::ssize_t rows, py::ssize_t columns) {
  return filled<2>(values, {rows, columns});
}

py::dict arrays_of(const Problem& problem) {
  const auto [n, q, m, p] = problem.sizes;
  py::dict arrays;
  const auto add = [&](const char* name, const double* values, auto... shape) {
    const bool present = values != nullptr && ((shape > 0) && ...);
    arrays[name] = present ? py::object(copy_of(values, shape...)) : py::none();
  };
  add("A", problem.A, n, n);
  add("C", problem.C, q, n);
  add("lower", problem.lower, q);
  add("upper", problem.upper, q);
  add("B", problem.B, n, m);
  add("D", problem.D, q, m);
  add("E", problem.E, n, p);
  add("F", problem.F, q, p);
  add("disturbance.lower", problem.disturbance_lower, p);
  add("disturbance.upper", problem.disturbance_upper, p);
  add("disturbance.vertices", problem.vertices, problem.vertex_count, p);
  add("equilibrium", problem.equilibrium, n + m);
  return arrays;
}

void raise(const Diagnosis& diagnosis, const py::dict& context) {
  if (PyErr_Occurred() == nullptr) {  // Otherwise a signal handler's exception is on its way.
    const py::object error =
        call(py::module_::import("oinf._base.messages").attr("error_for"), diagnosis.status,
             diagnosis.argument, diagnosis.index, diagnosis.value, context);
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

bool signal_raised(void* /*context*/) {
  const WithGil acquire;
  return guarded(PyErr_CheckSignals) != 0;
}

}  // namespace oinf::bindings
