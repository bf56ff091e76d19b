#include "arrays.hpp"

#include <array>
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

// A new array with these values. It calls NumPy directly, because pybind11's constructor allocates
// vectors for the shape and the strides.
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

}  // namespace oinf::bindings
