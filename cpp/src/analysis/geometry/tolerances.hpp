// The thresholds of the polyhedral routines.
//
// The "noise" of a row is the error in its slack, at the set's centre, that comes from rounding H
// and h to doubles. "Scaled coordinates" are those of Frame::units.
#pragma once

#include "numeric/rounding.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail::geometry {

// ---- What the checks accept.

// The backward error: an answer may be exact for entries of H, or of a direction, that are changed
// by this relative amount.
inline constexpr double entry_tolerance = 2e-13;
// A computed sum counts as zero if it is under this share of its terms. It is half the backward
// error, so that a result with such zeros still passes its check.
inline constexpr double cancellation = entry_tolerance / 2;
// The primal and dual residuals of an LP, relative to a row's slack at the centre.
inline constexpr double residual_tolerance = 1e-10;
// The duality gap of a maximum, relative to its height above the centre.
inline constexpr double gap_tolerance = 1e-9;
// The relative difference between two independent computations of a bounding box or a volume.
inline constexpr double agreement = 1e-6;
// The least ratio of two lengths that is told from zero, in scaled coordinates. A row at a smaller
// angle to a ray or to the affine hull is parallel to it.
inline constexpr double least_ratio = 1e-12;
// Rows prove a set empty or flat if a positive combination of them cancels to this share of its
// terms. So a set must be thicker than this, beside its length, for its long sides to close it.
inline constexpr double conflict_tolerance = 1e-11;
// The cap on the angle by which a set's lines are uncertain. A direction that is orthogonal to
// them within their uncertainty has a finite maximum.
inline constexpr double most_line_error = 1e-8;

// ---- Empty, flat or solid. These are multiples of the noise.

// A slack, or an excess over a limit, is told from zero if it is larger than this.
inline constexpr double clear_noises = 4;
// Opposing rows with a smaller gap or overlap than this are an equation.
inline constexpr double flat_noises = 16;

// ---- The searches. These affect whether a check passes, and how soon, but not what it accepts.

// A sum that is under this share of its terms is computed again with compensation.
inline constexpr double plain_share = 1.0 / 16;
// A scaled entry or pivot that is under this share of the largest is not trusted to be significant.
inline constexpr double faint_entry = 1e-7;
// Distances along a ray, or slacks at a vertex, tie if their relative difference is under this.
inline constexpr double tie_tolerance = 1e-7;
// A row whose slack is under this multiple of its noise says nothing about the set's size.
inline constexpr double shaping_noises = 1e4;
// A distance that is under this share of the set's size is small: a centre so near a row is moved.
inline constexpr double shallow = 1e-3;
// A row that is this many times further off than the nearest may be a stand-in for infinity.
inline constexpr double distant = 1e6;
// A length that is treated as infinite, where the data are of unit size.
inline constexpr double endless_length = 1e9;
// The largest aspect ratio, or condition number, of a set that counts as round.
inline constexpr double round_condition = 100;
// The search for an interior point caps its ball at this multiple of the worst violation, or more.
inline constexpr double ball_room = 10;
// Lengths are held between these, so that their products neither underflow nor overflow.
inline constexpr double tiny_length = 1e-290;
inline constexpr double huge_length = 1e150;

}  // namespace oinf::detail::geometry
