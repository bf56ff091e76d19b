// Finds the facets among the rows that vary on a polyhedron.
#pragma once

#include "analysis/geometry/frame.hpp"

namespace oinf::detail {

// Appends the indices in H of those of the frame's rows that are needed. See minimal_rows for
// `tol`.
Status find_facets(const Inequalities& set, const Frame& frame, double tol, std::vector<int>& kept,
                   Monitor& monitor);

}  // namespace oinf::detail
