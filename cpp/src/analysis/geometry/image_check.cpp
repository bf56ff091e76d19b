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
      sizes_(set.columns),
      scratch_(4 * set.columns) {}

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

// The residual of the weights must be zero on the affine hull, to within the backward error, so no
// extent of the set is assumed.
bool ImageCheck::proves(const double* row, double limit, const std::vector<proof::Term>& weights) {
  aim(row);
  proof::Combination sum(scratch_.data(), set_.columns);
  proof::combine(set_.for_proof(), direction_.data(), weights.data(),
                 static_cast<int>(weights.size()), frame_.centre.data(), sum);
  auto cancelled = scratch_.tail(set_.columns);  // The allowance for terms lost in row * M.
  cancelled = entry_tolerance * (sizes_ - direction_.cwiseAbs());
  proof::Box hull;
  if (frame_.shape == Shape::flat)
    hull = {nullptr, frame_.hull.data(), static_cast<int>(frame_.hull.cols())};
  const double height = proof::upper_bound(sum, {entry_tolerance, cancelled.data()}, hull);
  const double terms = std::abs(limit) + sum.level_terms + sizes_.dot(frame_.centre.cwiseAbs());
  return terms < HUGE_VAL &&
         direction_.dot(frame_.centre) + height - limit <= flat_noises * machine_epsilon * terms;
}

// Maximises the row over the image by an LP, which has a check of its own.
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
  // The relative error of a thin set's length is that of its thickness. See thin.hpp for the cure.
  const double share =
      geometry::agreement + flat_noises * (frame.relative_noise() + frame_.relative_noise());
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
