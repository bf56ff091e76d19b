// The tolerances of Method 1.
#pragma once

namespace oinf::detail::tolerance {

// The residual that an optimal expansion may leave in a column of an output's row, relative to the
// largest magnitude that the row reaches in that column. It errs toward accepting.
inline constexpr double expansion_residual = 1e-12;

// The share by which an optimal expansion may fail the test  p + gamma nu <= 1,  so that an exact
// tie survives the rounding of the coefficients. The search works to half of it.
inline constexpr double expansion_excess = 2e-13;

// In double-double, the stopping test counts an excess under this as an exact tie, and passes. It
// is far under the smallest excess that a change in the last bit of the data would make.
inline constexpr double exact_tie = 1e-20;

// Coefficients are abandoned once their estimated error passes this, since the estimate holds only
// to first order.
inline constexpr double lost_expansion = 0.1;

}  // namespace oinf::detail::tolerance
