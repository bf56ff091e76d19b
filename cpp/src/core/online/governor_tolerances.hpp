// The tolerances of the command governor, beside the caller's `tol`.
#pragma once

namespace oinf::detail {

// An excess is ignored if it is under this share of the row's distance from the equilibrium, and
// under `tol` of it too. Otherwise a row whose normal is only rounding noise could block every
// move.
inline constexpr double negligible_excess = 1e-12;

// A normal counts as dependent on the active ones if the sine of its angle to their span is under
// this. A wrong verdict either way ends in the scalar step, never in an inadmissible reference.
inline constexpr double dependent_sine = 1e-13;

}  // namespace oinf::detail
