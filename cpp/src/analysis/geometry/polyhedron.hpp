// Operations on a general polyhedron. Each answer is found by LPs, and has passed a check.
#pragma once

#include <cmath>
#include <vector>

#include "analysis/geometry/inequalities.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// H x <= h, row-major.
struct OwnedRows {
  std::vector<double> H;
  std::vector<double> h;
  std::vector<int> source;  // If the rows were copied from another set, their indices in it.
  // The width and the relative noise of the set's Frame, where `minimal_set` has found them.
  int rank = 0;
  double noise = HUGE_VAL;

  [[nodiscard]] Inequalities view(int columns) const {
    return {H.data(), h.data(), static_cast<int>(h.size()), columns};
  }
};

// The indices of the rows of a minimal description, in order. Of equal rows, the first is kept.
// Those rows alone are proved to keep each of the others within `tol` of its distance from the
// set's centre, and from set.equilibrium.
Status minimal_rows(const Inequalities& set, double tol, std::vector<int>& kept, Monitor& monitor);

// Copies of those rows. If set.error is given, the set is the result of a computation, and is also
// tidied: opposite rows of an equation get equal limits, and an empty set becomes the row 0 <= -1.
Status minimal_set(const Inequalities& set, double tol, OwnedRows& out, Monitor& monitor);

// The maximum along each of `count` directions: +infinity if there is none, -infinity if empty.
// Unless `points` is null, it gets a point that reaches each finite maximum.
Status support(const Inequalities& set, const double* directions, std::int64_t count,
               double* values, double* points, Monitor& monitor);

// The set may pass a row of the other by rounding error, and by `tol` times the smaller of its own
// height above its centre along that row and the row's distance from other.equilibrium.
Status is_subset(const Inequalities& set, const Inequalities& other, double tol, bool& inside,
                 Monitor& monitor);

// The set as  x = centre + basis y,  rows y <= slack,  with y = 0 well inside. See Frame.
struct Centred {
  Shape shape = Shape::empty;
  bool has_lines = false;
  int rank = 0;
  double noise = 0;  // Frame::relative_noise
  std::vector<double> centre, basis, rows, slack, hull_error;
};
Status centre(const Inequalities& set, Centred& out, Monitor& monitor);

// The set {M x}, for an M of `rows` rows, with no redundant row. The status is step_limit if one
// step of the elimination would make more than `max_rows` rows, and `needed` then says how many.
// The result has passed an ImageCheck. If it is thin, its ends may be ill-conditioned: see
// thin.hpp.
Status image(const Inequalities& set, const double* M, int rows, double tol, std::int64_t max_rows,
             OwnedRows& out, std::int64_t& needed, Monitor& monitor);

}  // namespace oinf::detail
