#include "proof/inside.hpp"

#include "numeric/sum.hpp"

namespace oinf::detail::proof {

bool meets(const double* row, double limit, const double* point, int width, double share) {
  double value = 0;
  double terms = 0;
  for (int k = 0; k < width; ++k) {
    value += row[k] * point[k];
    terms += std::abs(row[k] * point[k]);
  }
  if (!(terms < HUGE_VAL)) return false;
  const double allowed = share * terms;
  const double allowed_error = sum_rounding(width + 1) * std::abs(allowed);
  const double error = sum_rounding(width + 1) * (terms + std::abs(value)) + allowed_error;
  if (value + error - allowed <= limit) return true;
  if (!(value - error - allowed <= limit)) return false;
  const Sum slack = accurate_slack(row, limit, point, width);
  return slack.value() - slack.error() + (allowed - allowed_error) >= 0;
}

bool contains_point(const Rows& rows, const double* point, double share) {
  for (int i = 0; i < rows.count; ++i) {
    if (!meets(rows.row(i), rows.h[i], point, rows.width, share)) return false;
  }
  return true;
}

bool contains_ray(const Rows& rows, const double* direction, double share) {
  for (int i = 0; i < rows.count; ++i) {
    if (!meets(rows.row(i), 0, direction, rows.width, share)) return false;
  }
  return true;
}

}  // namespace oinf::detail::proof
