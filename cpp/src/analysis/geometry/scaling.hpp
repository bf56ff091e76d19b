// Units in which a polyhedron's rows are well scaled, and sums that know when they have cancelled.
#pragma once

#include "analysis/base/dense.hpp"
#include "analysis/geometry/tolerances.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail {

// A power of two for each column, given rows whose largest entries are about one.
Vector column_units(const Dense& H, const Vector& h);

// The sum, or zero if it is no more than the rounding error that its terms have gathered.
inline double unless_cancelled(double sum, double terms) {
  return std::abs(sum) <= geometry::cancellation * terms ? 0 : sum;
}

// An accurate sum, or zero if it is no more than the rounding of its terms.
inline double unless_rounded(double sum, double terms) {
  return std::abs(sum) <= 4 * machine_epsilon * terms ? 0 : sum;
}

// The accurate product, with zeros for the entries that have cancelled.
Dense clean_product(const Dense& left, const Dense& right);

// The power of two that brings a row's largest entry to between one and two.
inline double row_scale(const double* row, int size) {
  return 1 / power_of_two(std::max(norm_max(row, size), 1 / unlimited));
}

}  // namespace oinf::detail
