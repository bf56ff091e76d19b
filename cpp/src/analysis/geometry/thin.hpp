// Images that stay accurate when they are far thinner than they are long.
//
// The long sides of a set of length L and thickness t meet at an angle of about t / L, so rounding
// its rows moves its ends by about  epsilon L^2 / t.  Three kinds of row keep that error small:
//
// - The silhouette is the set's projection on the coordinates in which it is long. That projection
//   is well-conditioned, and its rows close the ends.
// - The image's own facets are moved out by their rounding error, so that they cannot cut the ends
//   off. They are used while the image is bounded, and doubles resolve its thickness.
// - After that, each remaining coordinate is held in a slab around a linear function of the long
//   ones. A slab under conflict_tolerance of the length, or near rounding error, is an equation.
//
// Lengths are relative to each coordinate's largest magnitude on the set. So a set far from the
// origin is thin sooner, and one that is thin only by its choice of units is not thin at all.
#pragma once

#include <functional>

#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {

// Finds the minimal rows of the image of a set under a matrix, with no care for thinness.
using ImageMethod =
    std::function<Status(const Inequalities&, const double* M, int rows, OwnedRows&)>;

// Whether computed rows can be used as they are. They must describe a set of at least the expected
// dimension, whose slacks are all far above their rounding errors.
bool is_well_resolved(const OwnedRows& rows, int expected_rank);

// The minimal rows of {M x + offset}, for an image that may be thin. Its bounding box has been
// checked against LPs on the given rows. A null offset is zero. `plain` may be null, or hold rows
// for this image that the caller has computed. They are the result unless it is thin.
Status closed_image(const Inequalities& set, const double* M, int rows, const double* offset,
                    double tol, const ImageMethod& method, const OwnedRows* plain, OwnedRows& out,
                    Monitor& monitor);

}  // namespace oinf::detail
