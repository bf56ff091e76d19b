// The tolerances of the invariant sets. Only `rounding` affects what the check accepts.
#pragma once

#include "numeric/rounding.hpp"

namespace oinf::detail::invariant {

// The rounding error in a row and its limit, relative to the terms that they were made from. It
// covers four sums of about `width` terms: the row's image, the weights, their combination of the
// rows, and the disturbance's support.
constexpr double rounding(int width) { return 4 * sum_rounding(width + 1); }

// The ratio of each of the tree's tolerances to the one before it. From the user's `tol` come, in
// turn, the one for leaving out a new row and the one for dropping a kept row. Both fall by this
// factor again whenever the check finds that the excess compounds to more than `tol`.
inline constexpr double tightening = 1.0 / 4;

// A product is redone with compensated sums if its terms outweigh it this many times.
inline constexpr double heavy_cancellation = 64;

// The LP's coordinates put the nearest row at distance one from the origin. They are chosen anew
// when a row comes this many times nearer, and a row this many times further is scaled no more.
inline constexpr double distance_ratio = 16;

// A row with an entry of this magnitude is taken to grow without end. Its square is still finite.
inline constexpr double diverged = 1e140;

// A point that shows a row to be needed is moved toward the origin, until this share of its excess
// over the row is left. Later rows then seldom cut it off, so it saves more LPs.
inline constexpr double witness_lead = 1e-3;

}  // namespace oinf::detail::invariant
