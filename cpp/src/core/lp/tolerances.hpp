// The tolerances of the simplex in double-double. Those of the one in doubles are in kernels/.
// They can only weaken an answer, since every caller checks the weights or the point that it gets.
#pragma once

#include "kernels/tolerances.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail::lp {

// A row joins a given basis only if its cosine with the edge that it replaces is above this.
inline constexpr double least_cosine = 1e-12;
// An objective within this many times the rounding error of the rows is taken as zero.
inline constexpr double vanished_objective = 100;
// The most by which a HeapProgram overstates the norm of rows that are inexact.
inline constexpr double most_row_norm = 1e5;

}  // namespace oinf::detail::lp
