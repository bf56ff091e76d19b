// The tolerances of the optimal expansion. Its residual is judged as that of a set's proof is.
#pragma once

#include "core/base/tolerances.hpp"

namespace oinf::detail::tolerance {

// How far the coefficients may pass the budget of Method 1's test, relative to it. It errs toward
// accepting, so that an exact tie survives their rounding. The search works to half of it.
inline constexpr double expansion_excess = 2 * least_tol;
// The residual of an expansion in one row, relative to the largest that the row is on the way, with
// all states at one scale. It errs toward accepting.
inline constexpr double expansion_residual = residual;

}  // namespace oinf::detail::tolerance
