// The tolerances of the invariant sets. Only the first two can affect what the check accepts.
#pragma once

#include <limits>

namespace oinf::detail::invariant {

// The check's allowance for rounding in a sum of about `width` terms, relative to the terms'
// magnitudes. It errs toward accepting.
constexpr double rounding(int width) {
  return 4 * (width + 2) * std::numeric_limits<double>::epsilon();
}

// The check's allowance for a residual along a coordinate in which the set has no end, relative to
// the row's largest term once the columns are scaled alike. It errs toward accepting.
inline constexpr double endless_residual = 1e-12;

// The shares of `tol` within which the tree leaves out a new row, and drops one that it had kept.
// They err toward keeping rows, so that the slack cannot add up to more than the check allows.
inline constexpr double new_row_share = 0.5;
inline constexpr double kept_row_share = 1.0 / 32;

// What an LP cannot resolve, relative to a row's distance from the LP's origin. It errs toward
// calling the row implied.
inline constexpr double lp_resolution = 4e-15;

// An LP's estimate stands in for its bound if its bracket is this narrow, relative to that same
// distance. It errs toward calling the row implied.
inline constexpr double narrow_bracket = 1e-7;

// A weight under this, for rows of unit length, is rounding error. It errs toward dropping it.
inline constexpr double negligible_weight = 2e-15;

// A product is redone in double-double if its terms outweigh it this many times.
inline constexpr double heavy_cancellation = 64;

// The LP gets new coordinates when a row comes this near its origin, relative to the nearest row
// when the coordinates were chosen.
inline constexpr double crowded_origin = 1.0 / 16;

// A row further than this from the LP's origin, on the same scale, is not scaled down any more.
inline constexpr double distant_row = 64;

// A response has died out once each entry is under this share of its own peak. It errs toward a
// smaller least invariant set.
inline constexpr double died_out = 1e-14;

// A response that passes this magnitude is taken to grow without end.
inline constexpr double diverged = 1e140;

// Relative to how far an LP's point passes a row: how far the point that is kept to show the row
// needed does. It affects only how often another LP is saved.
inline constexpr double witness_lead = 1e-3;

}  // namespace oinf::detail::invariant
