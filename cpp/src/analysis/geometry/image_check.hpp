// Decides whether some rows describe the image {M x} of a polyhedron, from the user's own rows.
//
// From the frame the check takes only the centre and the affine hull. It knows nothing of the
// elimination, which only proposes weights.
#pragma once

#include <optional>

#include "analysis/geometry/maximiser.hpp"

namespace oinf::detail {

class ImageCheck {
 public:
  // The set is not empty.
  ImageCheck(const Inequalities& set, const Frame& frame, const Dense& M, Monitor& monitor);

  // Whether  row . z <= limit  all over the image. If these weights on rows of H do not prove it,
  // an LP looks for others.
  bool keeps(const double* row, double limit, const std::vector<proof::Term>& weights) {
    return proves(row, limit, weights) || holds(row, limit);
  }

  // Whether the result reaches no further than the image does, either way along each coordinate.
  bool fills_box_of(const Inequalities& result);

 private:
  bool proves(const double* row, double limit, const std::vector<proof::Term>& weights);
  bool holds(const double* row, double limit);
  void aim(const double* row);
  Maximiser& maximiser();

  const Inequalities& set_;
  const Frame& frame_;
  const Dense& M_;
  Monitor& monitor_;
  std::optional<Maximiser> maximiser_;
  Vector direction_;  // The last row times M.
  Vector sizes_;      // The total magnitude of the terms in each entry of direction_.
  Vector scratch_;    // For a proof::Combination, and then an allowance.
};

}  // namespace oinf::detail
