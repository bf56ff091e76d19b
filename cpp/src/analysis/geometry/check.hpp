// Decides whether a search's answer about a polyhedron is right, from the user's own rows.
//
// An upper bound is proved by Farkas weights, and a lower bound by a point. From the frame the
// check takes only the centre, the affine hull and the axes in which points are given.
#pragma once

#include "analysis/geometry/frame.hpp"

namespace oinf::detail {

// One term of a Farkas sum: `share` times the frame's row `row`, divided by its slack.
struct Share {
  int row;
  double share;
};

// Where a ray from the centre leaves the set. A speed is the reciprocal of a distance along it.
struct Hit {
  Fastest first;
  double error;  // In any of the speeds.
};

class RowCheck {
 public:
  RowCheck(const Inequalities& set, const Frame& frame);

  // Row i over its slack, so that the set is  normal(i) . (x - centre) <= 1.
  [[nodiscard]] const double* normal(int i) const { return &normals_(i, 0); }

  // From here on the row is no part of the set.
  void drop(int i);

  Hit shoot(const double* y);

  // Whether the shares prove that  target . (x - centre) <= most  on the set.
  bool bounds(const double* target, const std::vector<Share>& shares, double most);

  // The bound on that product which they prove on facet i, whose own share may be negative.
  // Infinite if they prove none.
  double bound_on_facet(int i, const double* target, const std::vector<Share>& shares);

  // Whether the ray along y meets row i sooner than any other, by this share of the distance.
  bool meets_first(int i, const double* y, double lead);

  // Whether the point y is in the set, and the shares prove that it maximises the direction.
  bool maximises(const double* direction, const double* y, const std::vector<Share>& shares);

  // The maximum that `maximises` has just proved, and a point that reaches it.
  double maximum(const double* direction, const std::vector<Share>& shares, double* point) const;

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
  bool residual_is_small(const double* target, const std::vector<Share>& shares, double allowed);

  const Inequalities& set_;
  const Frame& frame_;
  int size_;
  RowMajor normals_;
  HeapProgram packed_;       // Those not dropped, laid out for the kernel.
  std::vector<int> rows_;    // The row in each place of that,
  std::vector<int> places_;  // and the place of each row, or -1.
  Vector slack_;
  Vector chords_;
  Vector extents_;  // How far the chords run along each coordinate.
  Vector spreads_;  // |normals| extents
  Vector largest_;  // In each column of the normals.
  Vector offset_;   // Of the last point from the centre.
  Vector residual_;
};

// Whether some rows of H, with these weights, sum to its row `target`. See conflict_tolerance.
bool sums_to(const Inequalities& set, const Vector& units, const std::vector<Share>& weights,
             int target);

}  // namespace oinf::detail
