// Scaling of a polyhedron's rows and columns, and the rules by which a computed sum is zero.
#pragma once

#include "analysis/base/dense.hpp"
#include "analysis/geometry/tolerances.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail {

// A power of two for each column, given rows whose largest entries are about one.
Vector column_units(const Dense& H, const Vector& h);

// For terms that carry errors from earlier steps: the sum, or zero if those can account for it.
inline double unless_cancelled(double sum, double terms) {
  return std::abs(sum) <= geometry::cancellation * terms ? 0 : sum;
}

// For terms that were rounded only once: their accurate sum, or zero if that accounts for it.
inline double unless_rounded(double sum, double terms) {
  return std::abs(sum) <= 4 * machine_epsilon * terms ? 0 : sum;
}

// The accurate product, with zeros for the entries that have cancelled.
Dense clean_product(const Dense& left, const Dense& right);

// limit - row . point, with compensation if the terms cancel. `terms` gets their total magnitude.
template <class Row>
double slack_at(const Row& row, double limit, const Vector& point, double& terms) {
  const double plain = limit - row.dot(point);
  terms = std::abs(limit) + row.cwiseAbs().dot(point.cwiseAbs());
  if (std::abs(plain) >= geometry::plain_share * terms) return plain;
  Sum sum(limit);
  for (Eigen::Index k = 0; k < point.size(); ++k) sum.add_product(-row[k], point[k]);
  return sum.value();
}

// The power of two that brings a row's largest entry to between one and two.
inline double row_scale(const double* row, int size) {
  return 1 / power_of_two(std::max(norm_max(row, size), 1 / unlimited));
}

}  // namespace oinf::detail
