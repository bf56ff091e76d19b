// Maximises one direction after another over a set that is not empty.
#pragma once

#include "analysis/geometry/check.hpp"

namespace oinf::detail {

class Maximiser {
 public:
  Maximiser(const Inequalities& set, const Frame& frame, Monitor& monitor);

  // Sets the value, which may be infinite, and the point. Both have passed a RowCheck.
  Status run(const double* given);

  // How far the last value is above the centre's,
  [[nodiscard]] double height(const double* given) const;
  // and what the rounding of the set's rows amounts to in it, if the direction's entries were
  // summed from terms of these sizes.
  [[nodiscard]] double rounding(const Vector& sizes) const;

  double value = 0;
  Vector point;  // The centre, if there is no maximum.

 private:
  void aim(const Dense& on_hull);
  Outcome solve();
  void load_shares();

  const Frame& frame_;
  Monitor& monitor_;
  RowCheck check_;
  HeapProgram program_;
  std::vector<int> order_;  // The frame's row behind each one of the program.
  int near_ = 0;
  Dense objective_;    // In y, divided by
  double length_ = 0;  // this.
  std::vector<Share> shares_;
};

}  // namespace oinf::detail
