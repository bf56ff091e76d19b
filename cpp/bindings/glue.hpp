// The parts of the extension module, and the helpers that each of them uses.
#pragma once

#include "arrays.hpp"
#include "errors.hpp"
#include "gil.hpp"
#include "options.hpp"

namespace oinf::bindings {

void bind_errors(py::module_& module);
void bind_problem(py::module_& module);
void bind_sets(py::module_& module);
void bind_bounds(py::module_& module);
void bind_solver(py::module_& module);
void bind_governor(py::module_& module);
void bind_batch(py::module_& module);
void bind_polyhedra(py::module_& module);
void bind_hulls(py::module_& module);
void bind_simplify(py::module_& module);

}  // namespace oinf::bindings
