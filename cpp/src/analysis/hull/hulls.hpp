// The questions that are answered by growing a hull.
#pragma once

#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {

class Oracle;

// The minimal rows of a bounded set. They hold it, and pass it by at most `tol` of their distance
// from a point inside. The status is bound_unavailable if the set is unbounded, and step_limit if
// it has over about `most` facets.
Status explicit_rows(Oracle& oracle, double tol, std::int64_t most, OwnedRows& out,
                     Monitor& monitor);

// The minimal rows of the hull of `count` points, plus the cone of the rays that follow them.
Status convex_hull(const double* generators, int count, int ray_count, int size, double tol,
                   std::int64_t most, OwnedRows& out, Monitor& monitor);

// The same as `image`, but by elimination or as a hull of at most `max_facets`, whichever suits.
Status any_image(const Inequalities& set, const double* M, int rows, double tol,
                 std::int64_t max_rows, std::int64_t max_facets, OwnedRows& out,
                 std::int64_t& needed, Monitor& monitor);

// The corners of a polygon, one after another.
using Polygon = std::vector<double>;

// The faces of a bounded set in two or three coordinates, each anticlockwise as seen from outside.
// A flat set is one face. They are within `tol` of the set's size, or about a pixel if very many.
Status faces(Oracle& oracle, double tol, std::vector<Polygon>& out, Monitor& monitor);

// Those of the image {M x}. An empty set has none.
Status image_faces(const Inequalities& set, const double* M, int rows, double tol,
                   std::vector<Polygon>& out, Monitor& monitor);

// Points whose hull holds the bounded set  H y <= 1,  and that pass no row by more than `tol`. The
// first `facets` rows are for walk_edges, and so are `shift` and `most`.
Status enclosing_points(const Inequalities& set, int facets, double shift, std::int64_t most,
                        double tol, std::vector<double>& out, Monitor& monitor);

}  // namespace oinf::detail
