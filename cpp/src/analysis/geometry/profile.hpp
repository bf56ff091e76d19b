// How far the image {M x} of a polyhedron extends in each of its principal directions, found by
// LPs.
#pragma once

#include <memory>
#include <optional>

#include "analysis/geometry/maximiser.hpp"

namespace oinf::detail {

// Gaussian elimination with complete pivoting, on chords that span the image. Step j picks the
// coordinate that varies most once those picked before it are fixed.
class Profile {
 public:
  // The set is not empty. The magnitudes also cover the image moved by `offset`.
  Profile(const Inequalities& set, const Frame& frame, const Dense& M, const Vector& offset,
          Monitor& monitor);

  // The maximum of  row . z  over the image, cut off at a finite distance if it is unbounded.
  Status highest(const Vector& row, double& value);

  Status status = Status::ok;
  Vector box;         // The maxima of z and then of -z, which may be infinite. Empty on failure.
  Vector magnitudes;  // The largest |z| in each coordinate, on the image as it was cut off.
  double length = 1;  // The longest chord, relative to the magnitudes.
  Vector corner;      // If the image is unbounded, a point among its vertices. Otherwise zero.
  Dense rays;         // A column for each infinite side of the box, as large as the magnitudes.
  Dense residuals;  // Row i is z[i] over its magnitude, less its dependence on the earlier pivots.
  std::vector<int> order;      // The coordinates, with the pivots first.
  std::vector<double> widths;  // The size of each pivot. Widths at rounding level are left out.

 private:
  Status measure_box(const Vector& offset);
  Status cut_off(const Inequalities& set, const Frame& frame, const Vector& offset);
  Status find_chords(Dense& chords);
  void factorise(const Dense& chords);

  const Dense& M_;
  Monitor& monitor_;
  int size_;
  RowMajor cut_H_;  // The given rows, and one for each infinite side of the box.
  Vector cut_h_;
  Inequalities cut_{};
  std::optional<Frame> cut_frame_;
  std::unique_ptr<Maximiser> maximiser_;  // Over the set, and later over the set cut off.
};

}  // namespace oinf::detail
