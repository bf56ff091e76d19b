// Inputs that keep given states in a set, for the check of control invariance.
#pragma once

#include "analysis/invariant/plant.hpp"

namespace oinf::detail::invariant {

// The rounding error that a row may be passed by: this share of its terms, up to a cap for each
// row.
struct RowRounding {
  double share;
  const double* caps;
};

// Whether each of `count` points z has a u with  set . (z, u) <= h,  to rounding. The last `inputs`
// columns of the set belong to u. An LP proposes u, and proof/inside.hpp decides. Doubt is a no.
bool have_inputs(const Inequalities& set, int inputs, RowRounding rounding, const double* points,
                 std::int64_t count, Monitor& monitor);

}  // namespace oinf::detail::invariant
