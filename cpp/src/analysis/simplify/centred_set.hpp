// A polyhedron as seen from the point that it will be shrunk toward, and what a proof about it may
// assume.
#pragma once

#include <vector>

#include "analysis/geometry/frame.hpp"
#include "proof/bound.hpp"

namespace oinf::detail::pull_in {

using Terms = std::vector<proof::Term>;

class CentredSet {
 public:
  CentredSet(const Inequalities& set, const double* point, Monitor& monitor);

  // Whether a row passes through the centre, but for the rounding of its limit. Shrinking does not
  // move such a row, so it is always kept as it is.
  [[nodiscard]] bool is_pinned(int i) const { return slack[i] == 0; }

  // The most that a combination's residual adds to row i, over a box that holds twice the set.
  //
  // That box is enough to prove that a convex set Q about the centre is inside this one. If Q left
  // the box it would have a point on the box's boundary, and the proofs would put that point in
  // this set, which lies strictly inside the box.
  //
  // Along a coordinate in which the set has no end, no residual but zero is harmless. There it is
  // left out if it is at the rounding level of the rows, and otherwise the result is infinite.
  [[nodiscard]] double residual_bound(int i, const proof::Combination& combination) const;

  const Inequalities& given;
  const double* centre;
  Status status = Status::ok;
  std::vector<double> slack;        // h - H centre, or zero for a pinned row,
  std::vector<double> slack_error;  // and the most that the exact value differs from that.
  // The most that writing a limit as a double can change a slack that is not zero, relatively.
  double limit_rounding = 0;
  Dense basis;  // The set is roughly round in y, where x = centre + basis y + any line in it.
  double row_error = 0;

 private:
  void measure_slack();
  [[nodiscard]] std::vector<double> loosened_slack() const;

  std::vector<double> peak_;     // The largest |H| / slack in each column.
  std::vector<double> extents_;  // Of the box.
  mutable std::vector<double> allowed_;
};

}  // namespace oinf::detail::pull_in
