// The tolerances of the LP layer. The simplex in double-double shares those of the one in doubles,
// which are in kernels/. They can only weaken an answer, since every caller checks what it gets.
#pragma once

#include "kernels/tolerances.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail::lp {

// The most by which a HeapProgram overstates the norm of rows that are inexact.
inline constexpr double most_row_norm = 1e5;

}  // namespace oinf::detail::lp
