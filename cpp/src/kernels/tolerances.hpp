// The tolerances of the kernels. A separate check has the last word on whatever they find.
#pragma once

#include "numeric/rounding.hpp"

namespace oinf::detail::tolerance {

// ---- The simplex. Its rows, its objective and its nearer limits are all of about unit size.

// The feasibility tolerance, dual and primal: a weight under about this is zero, and so is a row's
// excess beyond its rounding error. The dual bound allows for the weights that it hides.
inline constexpr double no_weight = 1e-14;
// A row whose cosine with a direction is under this counts as orthogonal to it, and so does not
// block a ray. It errs toward "unbounded".
inline constexpr double unseen = 1e-13;
// The pivot tolerance. The ratio test passes over a rate under this share of the largest, and a
// pivot that moves the weights by less than this is degenerate.
inline constexpr double least_rate = 1e-11;
// A row of a suggested basis is left out if its pivot is under this share of its largest rate,
// since that would cost about half the digits of the inverse.
inline constexpr double independent = 1e-7;
// A limit above this magnifies the rounding error of its weight, and the dual bound allows for
// that.
inline constexpr double distant = 1e4;
// A value within this many times the estimate of its rounding error cannot be told from zero.
inline constexpr double noise_factor = 16;

// Partial pricing takes a row from the pool, and admits one to it, if the row's excess is at least
// this share of the largest in the last pass over all rows. It bears on speed only.
inline constexpr double pool_share = 0.35;
// To block a ray, it takes a row from the pool if their cosine is about this or more.
inline constexpr double pool_cosine = 1e-2;
// The rounding error of an excess in single precision, relative to the row and the point. Only an
// excess above it is believed.
inline constexpr double single_noise = 2e-6;
// Copies in single precision are clipped to this magnitude, and are zero under its reciprocal. Then
// products are normal floats (2^-126 to 2^127), and so are their sums.
inline constexpr double single_range = 0x1p50;

// ---- Subnormal numbers are slow, so entries under these become zero.

// In a model, whose rows are of about unit size. The product of two that remain is still normal.
inline constexpr double flushed = 1e-150;
// In the user's own units, where limits are at least 1e-100 and states at most 1e100. Above it, the
// low part of a double-double is normal, and Dekker's splitting of a reciprocal does not overflow.
inline constexpr double near_underflow = 1e-250;

// ---- The batch kernels. A system that fails either test is left to the scalar code.

// The relative error that a lane's answer must be able to bear. Method 1's test must miss its
// budget by this share, and the residual of a Lyapunov equation must be under this share of |Q|.
inline constexpr double lane_margin = 1e-6;
// The most backward error that a batch allows in a Lyapunov solution: the residual over
// |P| (1 + |A|^2), in the 2-norm.
inline constexpr double lyapunov_residual = 1e-13;

}  // namespace oinf::detail::tolerance
