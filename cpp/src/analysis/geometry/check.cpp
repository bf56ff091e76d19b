#include "analysis/geometry/check.hpp"

#include "proof/inside.hpp"

namespace oinf::detail {

using geometry::entry_tolerance;
using geometry::least_ratio;
using Row = Eigen::Map<const Vector>;

RowCheck::RowCheck(const Inequalities& set, const Frame& frame)
    : set_(set),
      frame_(frame),
      size_(set.columns),
      normals_(frame.count() + 1, size_),
      limits_(Vector::Ones(frame.count() + 1)),
      packed_(size_, frame.count(), 0),
      rows_(frame.count()),
      places_(frame.count()),
      slack_(frame.count()),
      chords_(frame.chords()),
      extents_(Vector::Zero(size_)),
      largest_(Vector::Zero(size_)),
      offset_(size_),
      scratch_(3 * size_) {
  limits_[frame.count()] = -1;
  for (int k = 0; k < frame.width(); ++k) extents_ += chords_[k] * frame.basis.col(k).cwiseAbs();
  for (int i = 0; i < frame.count(); ++i) {
    const int id = frame.source[i];
    const Row row(set.row(id), size_);
    double terms = 0;
    slack_[i] = slack_at(row, set.h[id], frame.centre, terms);
    // With a centre that is not inside, no check can pass.
    const double closeness = slack_[i] > 0 ? 1 / slack_[i] : NAN;
    normals_.row(i) = closeness * row;
    largest_ = largest_.cwiseMax(closeness * row.cwiseAbs());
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

void RowCheck::restore(int i) {
  places_[i] = static_cast<int>(rows_.size());
  rows_.push_back(i);
  packed_.replace(places_[i], normal(i), 1);
  packed_.use_first(places_[i] + 1);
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
  return {first, sum_rounding(size_ + 1) * largest_.dot(offset_.cwiseAbs())};
}

// Whether every row but `except` is at most `level` at the last point.
bool RowCheck::others_within(const Hit& hit, int except, double level) const {
  const double most = hit.first.row == except ? hit.first.runner_up : hit.first.speed;
  if (most + hit.error <= level) return true;
  for (int i = 0; i < frame_.count(); ++i) {
    if (i == except || places_[i] < 0) continue;
    if (!proof::meets(normal(i), level, offset_.data(), size_, entry_tolerance)) return false;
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

double RowCheck::bound(const double* target, const std::vector<proof::Term>& shares,
                       double residual, int facet) {
  terms_ = shares;
  double allowed = 0;
  for (proof::Term& term : terms_) {
    if (places_[term.row] < 0) return HUGE_VAL;
    allowed += residual * std::abs(term.weight);
    if (term.row != facet || term.weight >= 0) continue;
    normals_.row(frame_.count()) = -normals_.row(facet);
    term = {frame_.count(), -term.weight};
  }
  const proof::Rows rows{normals_.data(), limits_.data(), frame_.count() + 1, size_};
  const auto count = static_cast<int>(terms_.size());
  proof::Combination sum(scratch_.data(), size_);
  proof::combine(rows, target, terms_.data(), count, nullptr, sum);
  if (proof::upper_bound(sum, {}, {extents_.data()}) <= sum.level + allowed) return sum.level;
  // The box in x is far too large for a thin or flat set, so the frame's own axes are tried.
  proof::combine_accurately(rows, target, terms_.data(), count, nullptr, sum);
  const proof::Box box{chords_.data(), frame_.basis.data(), frame_.width()};
  const double most = proof::upper_bound(sum, {entry_tolerance}, box);
  return most <= sum.level + allowed ? sum.level : HUGE_VAL;
}

bool RowCheck::maximises(const double* direction, const double* y,
                         const std::vector<proof::Term>& shares) {
  if (!others_within(shoot(y), -1, 1 + geometry::residual_tolerance) || !on_hull()) return false;
  double doubt = rounding(direction);
  for (const auto [i, share] : shares) doubt += share * rounding(normal(i));
  const double height = accurate_dot(direction, offset_.data(), size_).value();
  return bound(direction, shares) <= height * (1 + geometry::gap_tolerance) + doubt;
}

// Adding the weighted slacks at the point takes the point's own error out of the value.
double RowCheck::maximum(const double* direction, const std::vector<proof::Term>& shares,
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
  const double tilt = least_ratio * norm_1(y, frame_.width());
  for (int i = 0; i < frame_.count(); ++i) {
    if (!proof::meets(normal(i), tilt / frame_.slack[i], offset_.data(), size_, entry_tolerance))
      return false;
  }
  return accurate_dot(direction, offset_.data(), size_).value() > rounding(direction) && on_hull();
}

double cone_residual(const proof::Rows& rows, const double* target,
                     const std::vector<proof::Term>& weights, const double* units) {
  const Vector zeros = Vector::Zero(rows.count);
  const Vector ones = Vector::Ones(rows.width);
  Vector scratch(3 * rows.width);
  proof::Combination sum(scratch.data(), rows.width);
  proof::combine_accurately({rows.H, zeros.data(), rows.count, rows.width}, target, weights.data(),
                            static_cast<int>(weights.size()), nullptr, sum);
  return proof::upper_bound(sum, {}, {units != nullptr ? units : ones.data()});
}

}  // namespace oinf::detail
