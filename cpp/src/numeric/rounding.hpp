// The size of rounding errors, from which the library's allowances are derived.
#pragma once

#include <limits>

#include "numeric/compiler.hpp"

namespace oinf::detail {

// The gap between 1 and the next double. One rounded operation errs by at most half of this,
// relative to its result.
inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

// The relative error of one operation in double-double, with a few bits to spare.
inline constexpr double precise_epsilon = 0x1p-100;

// A bound on the error of a sum of `count` products in doubles, relative to the sum of their
// magnitudes. It is twice the textbook bound (Higham's gamma), which also covers the rounding of
// the bound itself.
OINF_INLINE constexpr double sum_rounding(int count) { return (count + 1) * machine_epsilon; }

}  // namespace oinf::detail
