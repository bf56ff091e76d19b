// Inputs that keep given states in a set, for the check of control invariance.
#pragma once

#include "analysis/invariant/plant.hpp"

namespace oinf::detail::invariant {

// For each of `count` rows z of `points`, proposes a u with  set . (z, u) <= h. The last `inputs`
// columns of the set belong to u. The status is empty_set if some point has none.
Status find_inputs(const Inequalities& set, int inputs, const double* points, std::int64_t count,
                   double* found, Monitor& monitor);

}  // namespace oinf::detail::invariant
