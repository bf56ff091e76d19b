// Puts a proof from outside to the checks, so that a test can see them refuse a false one.
// The set must have an interior and no line, or nothing is accepted.
#pragma once

#include "analysis/geometry/inequalities.hpp"

namespace oinf::detail {

// Whether a RowCheck takes one weight for each row as proof that  direction . x <= limit,
bool accepts_bound(const Inequalities& set, const double* direction, const double* weights,
                   double limit);

// and takes the ray as proof that the direction has no maximum.
bool accepts_ray(const Inequalities& set, const double* direction, const double* ray);

// Whether an ImageCheck takes these rows for the image, given a row of weights for each.
bool accepts_image(const Inequalities& set, const double* M, const Inequalities& result,
                   const double* weights);

}  // namespace oinf::detail
