// The tolerances of the Lyapunov bound. Unless it says otherwise, each errs toward a larger bound.
#pragma once

namespace oinf::detail::tolerance {

// The rounding of a logarithm's quotient, relative to the horizon.
inline constexpr double horizon_rounding = 1e-14;
// The least relative error charged to r1, r2 and 1 - sigma.
inline constexpr double level_rounding = 1e-13;
// The share of the superset's weight in the default Q. It bears on tightness only.
inline constexpr double superset_weight = 1e-3;
// The least spectral radius that the scaled method's rates start from. Likewise.
inline constexpr double least_radius = 0.01;
// How far an admissible point may be outside a caller's superset, relative to r2. It errs toward
// accepting.
inline constexpr double given_superset = 1e-6;
// A pivot of the stacked rows under this, relative to the largest, is zero,
inline constexpr double stacked_rank = 1e-15;
// and above this condition number more steps are stacked.
inline constexpr double stacked_condition = 1e8;
// The relative error of the whitening basis: a floor, and a share for each state and unit of
// condition.
inline constexpr double basis_error = 1e-12;
inline constexpr double basis_error_growth = 1e-14;
// The relative error charged to enumerated vertices, and to each step of a walk over corners.
inline constexpr double vertex_error = 1e-6;
inline constexpr double corner_error = 1e-15;
// A correction under this, relative to P, ends the refinement. No guarantee rests on it.
inline constexpr double refined = 1e-14;

// ---- Lyapunov equations in a batch. Each errs toward a refusal.

// The asymmetry of Q, relative to Q.
inline constexpr double asymmetry = 1e-9;
// A spectral radius within this of one is marginal.
inline constexpr double marginal_radius = 1e-12;
// The residual, relative to |P| (1 + |A|^2).
inline constexpr double lyapunov_residual = 1e-13;

}  // namespace oinf::detail::tolerance
