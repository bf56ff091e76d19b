// Reads NumPy arrays into the core's views, and copies the core's arrays out.
#pragma once

#include <pybind11/numpy.h>

#include <vector>

#include "core/base/problem.hpp"
#include "gil.hpp"

namespace oinf::bindings {

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;

// Whether an argument was left out, which the Python layer marks with an Ellipsis.
inline bool omitted(py::handle value) { return value.ptr() == Py_Ellipsis; }

// Reads float64 arrays of the right shape, and numbers for vectors, without leaving compiled code.
// It declines anything else, which the Python layer then converts, or refuses with a message.
class Reader {
 public:
  static constexpr int any = -1;

  // Null if declined. A size of `any` is set from the array.
  const double* matrix(py::handle value, int& rows, int& columns);
  const double* vector(py::handle value, int size, double if_none);

  // The vertices of a Disturbance, which may be None. False if declined.
  static bool vertices(py::handle value, int size, const double*& values, int& count);

  // Fills in the arrays of a Disturbance, given the problem's other sizes. False if declined.
  bool disturbance(py::handle value, Problem& problem);

 private:
  double* room(std::size_t count) { return copies_.emplace_back(count).data(); }

  std::vector<std::vector<double>> copies_;
};

// Stores a Reader's result in `array`. False if the Reader declined.
inline bool got(const double*& array, const double* values) { return (array = values) != nullptr; }

Array copy_of(const double* values, py::ssize_t size);
Array copy_of(const double* values, py::ssize_t rows, py::ssize_t columns);

// Copies of a problem's arrays, by name.
py::dict arrays_of(const Problem& problem);

}  // namespace oinf::bindings
