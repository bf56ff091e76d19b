#include "analysis/geometry/check.hpp"

namespace oinf::detail {

using geometry::entry_tolerance;
using geometry::parallel_tolerance;
using Row = Eigen::Map<const Vector>;

RowCheck::RowCheck(const Inequalities& set, const Frame& frame)
    : set_(set),
      frame_(frame),
      size_(set.columns),
      normals_(frame.count(), size_),
      packed_(size_, frame.count(), 0),
      rows_(frame.count()),
      places_(frame.count()),
      slack_(frame.count()),
      chords_(frame.chords()),
      extents_(Vector::Zero(size_)),
      spreads_(frame.count()),
      largest_(Vector::Zero(size_)),
      offset_(size_),
      residual_(size_) {
  for (int k = 0; k < frame.width(); ++k) extents_ += chords_[k] * frame.basis.col(k).cwiseAbs();
  for (int i = 0; i < frame.count(); ++i) {
    const int id = frame.source[i];
    const Row row(set.row(id), size_);
    double terms = 0;
    slack_[i] = set.h[id];
    for (int k = 0; k < size_; ++k) {
      slack_[i] -= row[k] * frame.centre[k];
      terms += std::abs(row[k] * frame.centre[k]);
    }
    if (slack_[i] < geometry::plain_share * terms)
      slack_[i] = accurate_slack(row.data(), set.h[id], frame.centre.data(), size_).value();
    // With a centre that is not inside, no check can pass.
    const double closeness = slack_[i] > 0 ? 1 / slack_[i] : NAN;
    double spread = 0;
    for (int k = 0; k < size_; ++k) {
      const double magnitude = std::abs(normals_(i, k) = row[k] * closeness);
      spread += magnitude * extents_[k];
      largest_[k] = std::max(magnitude, largest_[k]);
    }
    spreads_[i] = spread;
    packed_.append(normal(i), 1);
    rows_[i] = places_[i] = i;
  }
}

void RowCheck::drop(int i) {
  const int place = places_[i];
  packed_.remove(place);
  rows_[place] = rows_.back();
  places_[rows_.back()] = place;
  rows_.pop_back();
  places_[i] = -1;
}

void RowCheck::aim(const double* y) {
  for (int j = 0; j < size_; ++j) {
    double sum = 0;
    for (int k = 0; k < frame_.width(); ++k) sum += y[k] * frame_.basis(j, k);
    offset_[j] = sum;
  }
}

// What changing the row's entries by their tolerance can do to its value at the last point.
double RowCheck::rounding(const double* row) const {
  return entry_tolerance * Row(row, size_).cwiseAbs().dot(offset_.cwiseAbs());
}

Hit RowCheck::shoot(const double* y) {
  aim(y);
  Fastest first = packed_.fastest(offset_.data());
  if (first.row >= 0) first.row = rows_[first.row];
  return {first, (size_ + 2) * machine_epsilon * largest_.dot(offset_.cwiseAbs())};
}

bool RowCheck::others_within(const Hit& hit, int except, double level) const {
  const double most = hit.first.row == except ? hit.first.runner_up : hit.first.speed;
  if (most + hit.error <= level) return true;
  for (int i = 0; i < frame_.count(); ++i) {
    if (i == except || places_[i] < 0) continue;
    if (!(accurate_dot(normal(i), offset_.data(), size_).value() <= level + rounding(normal(i))))
      return false;
  }
  return true;
}

bool RowCheck::on_hull() const {
  if (frame_.equalities.empty()) return true;
  const double distance = offset_.cwiseQuotient(frame_.units).stableNorm();
  return std::all_of(frame_.equalities.begin(), frame_.equalities.end(), [&](int id) {
    const double length = Row(set_.row(id), size_).cwiseProduct(frame_.units).stableNorm();
    return std::abs(accurate_dot(set_.row(id), offset_.data(), size_).value()) <=
           geometry::conflict_tolerance * length * distance;
  });
}

bool RowCheck::meets_first(int i, const double* y, double lead) {
  const Hit hit = shoot(y);
  const double speed = accurate_dot(normal(i), offset_.data(), size_).value();
  return speed > 0 && others_within(hit, i, speed * (1 - lead) + rounding(normal(i)));
}

bool RowCheck::bounds(const double* target, const std::vector<Share>& shares, double most) {
  return bound_on_facet(-1, target, shares) <= most;
}

double RowCheck::bound_on_facet(int i, const double* target, const std::vector<Share>& shares) {
  double total = 0;
  double size = 0;
  double terms = 0;
  for (const auto [j, share] : shares) {
    if (!(share >= 0 || j == i) || places_[j] < 0) return HUGE_VAL;
    total += share;
    size += std::abs(share);
    terms += std::abs(share) * spreads_[j];
  }
  // Plain sums settle it, unless their own error is too large.
  const double allowed = geometry::residual_tolerance * size;
  double hidden = (size_ + 2) * machine_epsilon * terms;
  for (int k = 0; k < size_; ++k) {
    double left = target[k];
    for (const auto [j, share] : shares) left -= share * normals_(j, k);
    hidden += std::abs(left) * extents_[k];
  }
  return hidden <= allowed || residual_is_small(target, shares, allowed) ? total : HUGE_VAL;
}

// Along each axis, the residual is either within the entries' tolerance or adds little to the
// bound over the whole chord.
bool RowCheck::residual_is_small(const double* target, const std::vector<Share>& shares,
                                 double allowed) {
  Vector terms = Row(target, size_).cwiseAbs();
  for (int k = 0; k < size_; ++k) {
    DoubleDouble left = target[k];
    for (const auto [i, share] : shares) {
      left -= exact_product(share, normals_(i, k));
      terms[k] += std::abs(share * normals_(i, k));
    }
    residual_[k] = rounded(left);
  }
  double hidden = 0;
  for (int k = 0; k < frame_.width(); ++k) {
    const auto axis = frame_.basis.col(k);
    const double rate = std::abs(accurate_dot(residual_.data(), axis.data(), size_).value());
    hidden += std::max(rate - entry_tolerance * terms.dot(axis.cwiseAbs()), 0.0) * chords_[k];
  }
  return hidden <= allowed;
}

bool RowCheck::maximises(const double* direction, const double* y,
                         const std::vector<Share>& shares) {
  if (!others_within(shoot(y), -1, 1 + geometry::feasibility_tolerance) || !on_hull()) return false;
  double doubt = rounding(direction);
  for (const auto [i, share] : shares) doubt += share * rounding(normal(i));
  const double height = accurate_dot(direction, offset_.data(), size_).value();
  return bounds(direction, shares, height * (1 + geometry::gap_tolerance) + doubt);
}

// Adding the weighted slacks at the point takes the point's own error out of the value.
double RowCheck::maximum(const double* direction, const std::vector<Share>& shares,
                         double* point) const {
  Eigen::Map<Vector>(point, size_) = frame_.centre + offset_;
  double rest = 0;
  for (const auto [i, share] : shares) {
    const int id = frame_.source[i];
    rest += share * (accurate_slack(set_.row(id), set_.h[id], point, size_).value() / slack_[i]);
  }
  return 0.0 - accurate_slack(direction, -rest, point, size_).value();
}

bool RowCheck::escapes(const double* direction, const double* y) {
  aim(y);
  const double tilt = parallel_tolerance * norm_1(y, frame_.width());
  for (int i = 0; i < frame_.count(); ++i) {
    const double speed = accurate_dot(normal(i), offset_.data(), size_).value();
    if (!(speed <= tilt / frame_.slack[i] + rounding(normal(i)))) return false;
  }
  return accurate_dot(direction, offset_.data(), size_).value() > rounding(direction) && on_hull();
}

bool sums_to(const Inequalities& set, const Vector& units, const std::vector<Share>& weights,
             int target) {
  double residual = 0;
  double terms = 0;
  for (int k = 0; k < set.columns; ++k) {
    DoubleDouble left = set.row(target)[k];
    for (const auto [id, weight] : weights) {
      if (!(weight >= 0)) return false;
      left -= exact_product(weight, set.row(id)[k]);
    }
    residual += std::abs(rounded(left)) * units[k];
    terms += std::abs(set.row(target)[k]) * units[k];
  }
  return residual <= geometry::conflict_tolerance * terms;
}

}  // namespace oinf::detail
