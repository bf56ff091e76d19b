// The thresholds that can affect an answer about a polyhedron.
//
// A row's "noise" is what rounding H and h to doubles amounts to in its slack at the set's centre.
#pragma once

#include "numeric/rounding.hpp"

namespace oinf::detail::geometry {

// The checks.

// Relative to each entry of H or of a direction: an answer may be that of entries changed by this.
inline constexpr double entry_tolerance = 2e-13;
// Relative to a bound's height above the centre: a dual residual may hide this much more.
inline constexpr double residual_tolerance = 1e-10;
// Relative to a row's slack at the centre: a maximiser may break the row by this much.
inline constexpr double feasibility_tolerance = 1e-10;
// Relative to a maximum's height above the centre: its two bounds may be this far apart.
inline constexpr double gap_tolerance = 1e-9;
// The sine of an angle, in scaled coordinates: a row this near parallel to a ray or to the affine
// hull counts as parallel, which errs toward a larger set.
inline constexpr double parallel_tolerance = 1e-12;
// Relative to the terms, in scaled coordinates: rows that cancel this well can prove a set empty
// or flat, which errs toward a smaller set.
inline constexpr double conflict_tolerance = 1e-11;
// Relative to a row's slack: the least `tol` of a minimal description. It errs toward dropping.
inline constexpr double least_tol = 1e-13;
// Relative to the terms: two facets count as apart only if this much is between them, which errs
// toward more rows to test.
inline constexpr double apart_tolerance = 1e-7;
// Relative to a coordinate's height above the centre: an image's bounding box may be this much too
// large, since each row that a step drops adds its `tol`.
inline constexpr double box_tolerance = 1e-6;
// Relative to a volume: how far it may lie outside its bounds, to which it is then moved.
inline constexpr double volume_tolerance = 1e-6;

// Empty, flat or solid. Each is a multiple of the noise.

inline constexpr double clear_noises = 4;   // A point is inside if every slack is larger.
inline constexpr double sought_noises = 8;  // What the search for such a point aims at.
inline constexpr double flat_noises =
    16;  // Rows this near meeting are an equation, gap or overlap.
inline constexpr double redundant_noises = 4;  // A row may be passed by this, and be dropped.
// A point this near an equation has that equation's own noise, and need not be moved closer.
inline constexpr double touching_noises = 64;

// Arithmetic.

// Relative to the terms of a sum: a smaller result is summed again, with compensation.
inline constexpr double plain_share = 1.0 / 16;
// Relative to the terms of a sum: a smaller result is taken to be zero.
inline constexpr double cancellation = entry_tolerance / 2;
// In an elimination, the terms count as up to this many times larger, if their rows are. That errs
// toward zero, since a false entry on a free coordinate would lose the whole row.
inline constexpr double hidden_terms = 1e6;
// Relative to the largest pivot of the scaled rows: under it they lack rank, and the set has a
// line.
inline constexpr double rank_threshold = 2e-14;
// The range of the sine under which a direction is normal to such a line, and has a finite maximum.
inline constexpr double least_line_error = 1e-11;
inline constexpr double most_line_error = 1e-8;
// Within that range, the sine is this times the rows' condition number.
inline constexpr double line_rounding = 100 * machine_epsilon;
// Relative to an image's width along a coordinate: a term that is proved to add less is not solved
// for, which errs toward a flat image.
inline constexpr double negligible_width = 1e-12;

// The searches. These affect only whether a check passes, and how soon.

// Relative to weights that sum to about one: a smaller one is the simplex's rounding error.
inline constexpr double negligible_weight = 1e-13;
// In the same measure: a row with less weight is not taken for an equation until a later pass.
inline constexpr double telling_weight = 1e-6;
// The cosine under which a row does not end a chord.
inline constexpr double negligible_rate = 1e-13;
// Relative to the largest entry of a scaled column: a smaller one suggests that the units are off.
inline constexpr double faint_entry = 1e-7;
// Relative to the noise: a row nearer than this says nothing about the set's size.
inline constexpr double shaping_noises = 1e4;
// Relative to that size: a centre nearer than this to some row is moved further in.
inline constexpr double shallow = 1e-3;
// Relative to the nearest row's distance: a row beyond this may stand for no limit at all.
inline constexpr double distant = 1e6;
// In the same measure, the length that an endless chord counts as.
inline constexpr double open_chord = 100;
// With every slack at one: a set that runs further than this is centred as an unbounded one.
inline constexpr double endless_length = 1e9;
// The cap on a largest ball's radius is at least these multiples of the worst excess and the noise.
inline constexpr double ball_room = 10;
inline constexpr double ball_noises = 1000;
// Relative to the distance along a ray: rows that it meets this close together need an LP each.
inline constexpr double tie_tolerance = 1e-7;
// The condition numbers above which rows are tested for rank, and are whitened.
inline constexpr double doubtful_condition = 1e5;
inline constexpr double round_condition = 100;
// Relative to the step that led there: slacks this small at a boundary point are zero.
inline constexpr double boundary_tolerance = 1e-12;
// Relative to the nearest row: the least weight of a row in whitening, which keeps the rank.
inline constexpr double least_closeness = 1e-12;
// Lengths are held between these, so that their products neither underflow nor overflow.
inline constexpr double tiny_length = 1e-290;
inline constexpr double huge_length = 1e150;

}  // namespace oinf::detail::geometry
