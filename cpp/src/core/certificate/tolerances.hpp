// What the check allows for rounding. These and the rule for zero are the only numbers that bear on
// whether a set is safe. They are the same for every claim, however it was found.
#pragma once

#include "core/base/tolerances.hpp"

namespace oinf::detail::tolerance {

// The error allowed in an output's row, in each column, relative to the largest that the row gets
// in that column. A response that has fallen to this share of its peak has settled.
inline constexpr double residual = 1e-12;

// A proof is also allowed the rounding of its own terms, zero::rounding_level. Large weights that
// cancel would make that allowance large, so it never passes this share of the row.
inline constexpr double most_cancellation = 1e-6;

}  // namespace oinf::detail::tolerance
