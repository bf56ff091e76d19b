// An inner approximation of a polyhedron with few rows, by the pull-in of Gilbert and Kolmanovsky
// (1999): keep some of the rows, and shrink their set about a centre until it meets the others.
#pragma once

#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {

// inner is inside the set, and the set is inside inner enlarged by 1 + loss about the centre.
struct Simplified {
  OwnedRows inner;
  double loss = 0;
};

// Rows are added until the loss is at most `loss`, or until there are `max_rows` and it is finite.
// So the result has more than `max_rows` rows if that many left it unbounded where the set is not.
struct SimplifyGoal {
  double loss;
  std::int64_t max_rows;
  const bool* required;  // For each row, whether it must be among those kept.
};

// The status is empty_set if the centre is outside the set. Every limit must be finite.
Status simplify(const Inequalities& set, const double* centre, const SimplifyGoal& goal,
                Simplified& out, Monitor& monitor);

}  // namespace oinf::detail
