#include "analysis/simplify/centred_set.hpp"

#include "analysis/geometry/maximiser.hpp"
#include "numeric/sum.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail::pull_in {

CentredSet::CentredSet(const Inequalities& set, const double* point, Monitor& monitor)
    : given(set),
      centre(point),
      slack(set.rows),
      slack_error(set.rows),
      peak_(set.columns),
      extents_(set.columns),
      allowed_(set.columns) {
  measure_slack();
  if (status != Status::ok) return;
  const std::vector<double> limits = loosened_slack();
  const Inequalities solid{set.H, limits.data(), set.rows, set.columns};
  const Frame frame(solid, monitor);
  status = frame.status;
  if (status == Status::ok && frame.shape == Shape::empty) status = Status::numerical;
  if (status != Status::ok) return;
  basis = frame.basis;
  row_error = frame.row_error;

  Maximiser maximiser(solid, frame, monitor);
  std::vector<double> axis(set.columns);
  for (int k = 0; k < set.columns; axis[k++] = 0) {
    for (const double side : {1.0, -1.0}) {
      axis[k] = side;
      const bool known = maximiser.run(axis.data()) == Status::ok && maximiser.value > 0;
      extents_[k] = std::max(extents_[k], known ? 2 * maximiser.value : HUGE_VAL);
    }
  }
  if (monitor.interrupted()) status = Status::interrupted;
}

void CentredSet::measure_slack() {
  for (int i = 0; i < given.rows; ++i) {
    const Sum exact = accurate_slack(given.row(i), given.h[i], centre, given.columns);
    slack_error[i] = exact.error();
    if (zero::is_rounding(std::abs(exact.value()), exact.terms())) {
      slack_error[i] += std::abs(exact.value());
      continue;
    }
    slack[i] = exact.value();
    if (!(slack[i] > 0)) status = Status::empty_set;
    const double rounding = sum_rounding(2) * (std::abs(given.h[i]) + slack[i]) / slack[i];
    limit_rounding = std::max(limit_rounding, rounding);
    for (int k = 0; k < given.columns; ++k)
      peak_[k] = std::max(peak_[k], std::abs(given.row(i)[k]) / slack[i]);
  }
}

// Moves each pinned row out about as far as the others are, so that the set has an interior.
std::vector<double> CentredSet::loosened_slack() const {
  std::vector<double> limits = slack;
  for (int i = 0; i < given.rows; ++i) {
    if (!is_pinned(i)) continue;
    for (int k = 0; k < given.columns; ++k)
      limits[i] += std::abs(given.row(i)[k]) / (peak_[k] > 0 ? peak_[k] : 1);
    limits[i] += slack_error[i];
  }
  return limits;
}

double CentredSet::residual_bound(int i, const proof::Combination& combination) const {
  for (int k = 0; k < given.columns; ++k) {
    const double negligible = std::min(zero::rounding_level * peak_[k], 1 / zero::range);
    const double rounding = geometry::entry_tolerance * combination.terms[k];
    allowed_[k] = extents_[k] < HUGE_VAL ? 0 : rounding + negligible * slack[i];
  }
  proof::Combination residual = combination;
  residual.level = 0;
  return proof::upper_bound(residual, {0, allowed_.data()}, {extents_.data()});
}

}  // namespace oinf::detail::pull_in
