// Checks an LP's answer about a polyhedron against the user's own rows.
//
// An upper bound is proved by Farkas weights, and a lower bound by a point. From the frame the
// check takes the centre, the affine hull, the axes in which points are given, and their chords.
#pragma once

#include "analysis/geometry/frame.hpp"
#include "proof/bound.hpp"

namespace oinf::detail {

// Where a ray from the centre leaves the set. A speed is the reciprocal of a distance along it.
struct Hit {
  Fastest first;
  double error;  // A bound on the rounding error of the speeds.
};

// Rows are numbered as in the frame. "Shares" are Farkas weights on the rows given by `normal`.
class RowCheck {
 public:
  RowCheck(const Inequalities& set, const Frame& frame);

  // Row i over its slack, so that the set is  normal(i) . (x - centre) <= 1.
  [[nodiscard]] const double* normal(int i) const { return &normals_(i, 0); }

  // Removes the row from the set, for all later checks.
  void drop(int i);
  void restore(int i);

  // Finds the first two rows that the ray from the centre along y meets.
  Hit shoot(const double* y);

  // The bound on  target . (x - centre)  that the shares prove, or infinity if their residual could
  // add more than the share `residual` to it. Given a facet, the bound holds on that facet only,
  // and its share may be negative.
  double bound(const double* target, const std::vector<proof::Term>& shares,
               double residual = geometry::residual_tolerance, int facet = -1);

  // Whether the ray along y meets row i sooner than any other, by this share of the distance.
  bool meets_first(int i, const double* y, double lead);

  // Whether the point y is in the set, and the shares prove that it maximises the direction.
  bool maximises(const double* direction, const double* y, const std::vector<proof::Term>& shares);

  // The maximum that `maximises` has just proved, and a point that reaches it.
  double maximum(const double* direction, const std::vector<proof::Term>& shares,
                 double* point) const;

  // Whether the set holds the whole ray along y, and the direction rises on it by more than its
  // entries' tolerance.
  bool escapes(const double* direction, const double* y);

  // The last point or ray, from the centre.
  [[nodiscard]] const Vector& offset() const { return offset_; }

 private:
  void aim(const double* y);
  [[nodiscard]] double rounding(const double* row) const;
  bool others_within(const Hit& hit, int except, double level) const;
  [[nodiscard]] bool on_hull() const;

  const Inequalities& set_;
  const Frame& frame_;
  int size_;
  RowMajor normals_;         // A spare row at the end holds the reverse of a facet, for `bound`.
  Vector limits_;            // One for each normal, and -1 for the spare row.
  HeapProgram packed_;       // The normals that are not dropped, laid out for the SIMD kernel.
  std::vector<int> rows_;    // The row in each place of packed_.
  std::vector<int> places_;  // The place of each row in packed_, or -1 if it is dropped.
  Vector slack_;             // Of each of the user's rows, at the centre.
  Vector chords_;
  Vector extents_;  // The half-widths, in x, of a box around the chords.
  Vector largest_;  // The largest magnitude in each column of the normals.
  Vector offset_;
  Vector scratch_;  // For a proof::Combination.
  std::vector<proof::Term> terms_;
};

// A bound on the 1-norm of  target - sum of weight * row,  in the given units or in units of one.
// It is infinite if a weight is negative. The limits of the rows play no part.
double cone_residual(const proof::Rows& rows, const double* target,
                     const std::vector<proof::Term>& weights, const double* units = nullptr);

}  // namespace oinf::detail
