// Reads the arguments that are not arrays, and raises if one has the wrong type or range.
#pragma once

#include "analysis/lyapunov/lyapunov.hpp"
#include "analysis/oneshot/oneshot.hpp"
#include "arrays.hpp"

namespace oinf::bindings {

const Prepared& prepared_of(py::handle problem);
int count_of(py::handle value, const char* name);
double number_of(py::handle value, const char* name);
Settings settings_of(py::handle tol, py::handle max_steps);

// An empty Q or array of points stands for none. The Python layer has checked both.
LyapunovOptions lyapunov_options(int rate, int enclosure, const Array& Q, const Array& points);

}  // namespace oinf::bindings
