// The admissible set that several models have in common: a search, and then its check.
#pragma once

#include "analysis/invariant/row_tree.hpp"

namespace oinf::detail::invariant {

// Writes the set once it has passed the check. The plants have the same states and inputs, and the
// same origin, which is added back to the set. A null origin is zero.
Status common_set(std::vector<Plant> plants, const double* origin, const TreeOptions& options,
                  Rows& out, TreeProgress& progress, Monitor& monitor);

}  // namespace oinf::detail::invariant
