// What the bindings of polyhedra and of hulls share.
#pragma once

#include "analysis/geometry/polyhedron.hpp"
#include "glue.hpp"

namespace oinf::bindings {

Inequalities inequalities(const Array& H, const Array& h);
void check_polyhedron(Status status);
py::tuple arrays_of_rows(const OwnedRows& rows, int columns);

}  // namespace oinf::bindings
