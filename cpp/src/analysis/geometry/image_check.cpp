#include "analysis/geometry/image_check.hpp"

namespace oinf::detail {

using geometry::entry_tolerance;
using geometry::flat_noises;

ImageCheck::ImageCheck(const Inequalities& set, const Frame& frame, const Dense& M,
                       Monitor& monitor)
    : set_(set),
      frame_(frame),
      M_(M),
      monitor_(monitor),
      direction_(set.columns),
      sizes_(set.columns) {}

Maximiser& ImageCheck::maximiser() {
  return maximiser_ ? *maximiser_ : maximiser_.emplace(set_, frame_, monitor_);
}

void ImageCheck::aim(const double* row) {
  for (int k = 0; k < set_.columns; ++k) {
    double sum = 0;
    double terms = 0;
    for (Eigen::Index j = 0; j < M_.rows(); ++j) {
      sum += row[j] * M_(j, k);
      terms += std::abs(row[j] * M_(j, k));
    }
    direction_[k] = sum;
    sizes_[k] = terms;
  }
}

// The weighted rows are taken from this one. What is left must be zero on the hull, to within the
// entries' tolerance, and must hold at the centre. No extent of the set is assumed.
bool ImageCheck::proves(const double* row, double limit, const std::vector<Share>& weights) {
  aim(row);
  double terms = std::abs(limit);
  for (const auto [id, weight] : weights) {
    if (!(weight >= 0)) return false;
    const double* const given = set_.row(id);
    for (int k = 0; k < set_.columns; ++k) {
      direction_[k] -= weight * given[k];
      sizes_[k] += weight * std::abs(given[k]);
    }
    limit -= weight * set_.h[id];
    terms += weight * std::abs(set_.h[id]);
  }
  if (frame_.shape == Shape::solid) {
    if (!(direction_.array().abs() <= entry_tolerance * sizes_.array()).all()) return false;
  } else {
    for (Eigen::Index k = 0; k < frame_.hull.cols(); ++k) {
      const auto axis = frame_.hull.col(k);
      if (!(std::abs(direction_.dot(axis)) <= entry_tolerance * sizes_.dot(axis.cwiseAbs())))
        return false;
    }
  }
  terms += sizes_.dot(frame_.centre.cwiseAbs());
  return terms < HUGE_VAL &&
         direction_.dot(frame_.centre) - limit <= flat_noises * machine_epsilon * terms;
}

bool ImageCheck::holds(const double* row, double limit) {
  aim(row);
  direction_ = direction_.binaryExpr(sizes_, &unless_cancelled);
  Maximiser& image = maximiser();
  return image.run(direction_.data()) == Status::ok && image.value < HUGE_VAL &&
         image.value - limit <=
             geometry::gap_tolerance * image.height(direction_.data()) + image.rounding(sizes_);
}

bool ImageCheck::fills_box_of(const Inequalities& result) {
  const Frame frame(result, monitor_);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return false;
  Maximiser outer(result, frame, monitor_);
  Maximiser& image = maximiser();
  // The ends of a thin set are in as much doubt as its thickness.
  const double share =
      geometry::box_tolerance + flat_noises * (frame.relative_noise() + frame_.relative_noise());
  Vector axis(result.columns);
  for (int side = 0; side < 2 * result.columns; ++side) {
    axis = (side < result.columns ? 1 : -1) * Vector::Unit(result.columns, side % result.columns);
    aim(axis.data());
    if (image.run(direction_.data()) != Status::ok) return false;
    if (image.value == HUGE_VAL) continue;
    if (outer.run(axis.data()) != Status::ok || outer.value == HUGE_VAL) return false;
    const double height = outer.height(axis.data()) + image.height(direction_.data());
    const double rounding = outer.rounding(axis.cwiseAbs()) + image.rounding(sizes_);
    if (!(outer.value - image.value <= share * height + rounding)) return false;
  }
  return true;
}

}  // namespace oinf::detail
