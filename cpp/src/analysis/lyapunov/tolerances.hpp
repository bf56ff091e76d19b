// The tolerances of the Lyapunov bound, and of Lyapunov equations in a batch.
#pragma once

namespace oinf::detail::tolerance {

// The least relative error charged to a computed level or rate of decay, on top of the error bounds
// of the factorisations. It covers the rounding of the model and of the final logarithms.
inline constexpr double level_rounding = 1e-12;

// The relative error in r2 that is allowed for vertices that were enumerated or given by the
// caller.
inline constexpr double vertex_error = 1e-6;

// More steps are stacked until the rows of O_k have a condition number under this.
inline constexpr double stacked_condition = 1e8;

// The multiple of the superset's quadratic form that is added to the default Q. This and the next
// bear only on how tight the bound is.
inline constexpr double superset_weight = 1e-3;

// The scaled method picks its rates as if the spectral radius were at least this.
inline constexpr double least_radius = 0.01;

// A batch refuses a Q whose antisymmetric part is above this, relative to its symmetric part.
inline constexpr double asymmetry = 1e-9;

}  // namespace oinf::detail::tolerance
