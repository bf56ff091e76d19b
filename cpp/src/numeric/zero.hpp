// The one rule for what counts as zero, for couplings, modes, steady gains and margins alike.
//
// A thing may be left out only if it is at rounding level beside the terms that it was made from,
// and it cannot move any output by that output's limit before some coordinate reaches `range`.
#pragma once

namespace oinf::detail::zero {

// The share of its terms up to which a number may be nothing but the rounding of the user's data.
inline constexpr double rounding_level = 1e-14;

// The size of a coordinate, in the user's units, up to which nothing that is left out may matter.
inline constexpr double range = 1e12;

// The first condition. `terms` is the sum of the magnitudes that `size` was made from.
constexpr bool is_rounding(double size, double terms) { return size <= rounding_level * terms; }

// The second. `effect` is the most that one unit of a coordinate adds to an output, at any time,
// and `limit` is the distance of that output's nearer limit from the equilibrium.
constexpr bool is_out_of_range(double effect, double limit) { return effect * range <= limit; }

}  // namespace oinf::detail::zero
