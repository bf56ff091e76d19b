// The tolerances of the kernels. A separate check has the last word on whatever they find.
#pragma once

namespace oinf::detail::tolerance {

// ---- The simplex. Its rows, its objective and its nearer limits are all of about unit size.

// A row that changes by less than this along a ray, relative to both, does not block it. It errs
// toward "unbounded".
inline constexpr double unseen = 1e-13;
// The slack of the ratio test: a weight under about this is zero. The bound allows for it.
inline constexpr double no_weight = 1e-14;
// A row that is broken by less than this, beyond the point's rounding, is met.
inline constexpr double no_excess = 1e-14;
// A level above this magnifies the rounding of its weight, and the bound allows for that.
inline constexpr double distant = 1e4;
// A pivot under this, relative to the entering row's largest rate, is passed over.
inline constexpr double least_rate = 1e-11;
// A row joins a given basis only with a rate above this, relative to its largest.
inline constexpr double independent = 1e-7;
// A basis with a pivot under this, relative to the member, is singular.
inline constexpr double singular = 1e-15;
// A pivot that moves the weights by less than this has stalled. It errs toward breaking ties.
inline constexpr double stall = 1e-11;
// Weights whose residual is above this, relative to its terms in some column, are refined.
inline constexpr double loose_weights = 2e-14;
// A bracket within this many times its rounding error cannot be narrowed.
inline constexpr double tight_bracket = 16;
// The pool serves while its worst row is broken by this share of the worst of all rows, when those
// were last priced, and takes in rows that are broken by that share. It bears on speed only.
inline constexpr double pool_share = 0.35;
// A copy in single precision is believed if it is broken by this much, relative to the row and the
// point. Otherwise the rows themselves are priced.
inline constexpr double single_noise = 2e-6;
// Copies are clipped to this range, which keeps their products finite and normal.
inline constexpr double single_least = 1e-15;
inline constexpr double single_most = 1e15;
// For a ray, the pool serves while some row approaches at about this cosine. Likewise.
inline constexpr double pool_cosine = 1e-2;

// ---- Subnormal numbers are slow, so entries under these become zero.

// In a model, whose rows are of about unit size.
inline constexpr double flushed = 1e-150;
// In the user's own units, where limits are at least 1e-100 and states at most 1e100.
inline constexpr double flushed_in_set = 1e-250;

// ---- The batch kernels. Each errs toward leaving a system to the scalar code.

// A Householder vector whose square is under this is zero.
inline constexpr double zero_reflection = 1e-280;
// Method 1's test must miss its budget by this share, which keeps clear of marginal stability.
inline constexpr double lane_margin = 1e-6;
// Smith's doubling ends when the squares of a power of A sum to less than the first, and gives up
// when they pass the second.
inline constexpr double smith_converged = 1e-16;
inline constexpr double smith_diverged = 1e100;
// The squared residual of a Lyapunov equation, relative to |P|^2 (1 + |A|^2)^2 and to |Q|^2,
inline constexpr double smith_residual = 5e-27;
inline constexpr double smith_residual_of_weight = 1e-12;
// provided that the first of those has not overflowed past this.
inline constexpr double smith_overflow = 1e200;
// The squared asymmetry of Q, relative to |Q|^2.
inline constexpr double smith_asymmetry = 1e-30;

}  // namespace oinf::detail::tolerance
