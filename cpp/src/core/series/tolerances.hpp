// The tolerances of Method 1.
#pragma once

#include "core/base/tolerances.hpp"

namespace oinf::detail::tolerance {

// How far the coefficients may pass the budget of Method 1's test, relative to it. It errs toward
// accepting, so that an exact tie survives their rounding. The search works to half of it.
inline constexpr double expansion_excess = 2e-13;
// The residual of an expansion in one row, relative to the largest that the row is on the way, with
// all states at one scale. It errs toward accepting.
inline constexpr double expansion_residual = 1e-12;

// ---- Method 1. Each errs toward a larger bound, or toward double-double.

// The rounding of one step of the expansion in double-double.
inline constexpr double precise_expansion = 0x1p-103;
// An excess under this, relative to the budget, is an exact tie in double-double.
inline constexpr double exact_tie = 1e-20;
// An excess under this, relative to the budget, is summed again in double-double.
inline constexpr double near_tie = 1e-12;
// Coefficients whose estimated error passes this are worthless.
inline constexpr double lost_expansion = 0.1;

}  // namespace oinf::detail::tolerance
