// The tolerances of the governors, beside the caller's `tol`.
#pragma once

namespace oinf::detail {

// The rounding error of a row's value, as a share of the sum of its terms' magnitudes. A row that
// is broken by no more counts as met.
inline constexpr double row_rounding = 1e-15;

// The command governor ignores an excess under this share of a row's distance from the equilibrium,
// or under `tol` if that is less. Otherwise a coefficient that is only noise could stop it.
inline constexpr double negligible_excess = 1e-12;

// A row depends on the active ones if the sine of its angle to their span is under this. Too large
// a value only leads to the scalar step, and the check catches one too small.
inline constexpr double dependent_sine = 1e-13;

// A weight is singular if a pivot is under this share of its diagonal entry. It errs to refusal.
inline constexpr double singular_pivot = 1e-14;

}  // namespace oinf::detail
