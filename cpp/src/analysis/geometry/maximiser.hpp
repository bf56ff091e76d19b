// Maximises one direction after another over a set that is not empty.
#pragma once

#include "analysis/geometry/check.hpp"

namespace oinf::detail {

class Maximiser {
 public:
  Maximiser(const Inequalities& set, const Frame& frame, Monitor& monitor);

  // Sets `value`, and `point` or `ray`, for the given direction. They have passed a RowCheck.
  Status run(const double* given);

  // How far the last maximum is above the direction's value at the centre.
  [[nodiscard]] double height(const double* given) const;
  // The error of the last maximum that comes from rounding the rows and the direction, if the
  // direction's entries were summed from terms of these sizes.
  [[nodiscard]] double rounding(const Vector& sizes) const;

  double value = 0;
  Vector point;  // Where the maximum is reached, or the centre if it is infinite.
  Vector ray;    // If it is infinite, a ray of the set along which the direction rises.

 private:
  void aim(const Dense& on_hull);
  Outcome solve();
  void load_shares();

  const Frame& frame_;
  Monitor& monitor_;
  RowCheck check_;
  HeapProgram program_;
  std::vector<int> order_;  // The frame's row behind each one of the program.
  int near_ = 0;            // How many rows, at the start of the program, are not distant.
  Dense objective_;         // The direction in y, divided by length_.
  double length_ = 0;       // Its largest entry before that.
  std::vector<proof::Term> shares_;
};

}  // namespace oinf::detail
