#include "analysis/geometry/profile.hpp"

#include <numeric>

namespace oinf::detail {
namespace {

// A vertex on each facet, as columns, or the centre if none is found. They are not checked.
Dense some_vertices(const Frame& frame, Monitor& monitor) {
  if (frame.count() == 0) return frame.centre;
  HeapProgram program(frame.width(), frame.count(), frame.row_error);
  Vector outward = Vector::Zero(frame.width());  // It falls along every ray.
  for (int i = 0; i < frame.count(); ++i) {
    program.append(frame.rows.row(i).data(), frame.slack[i]);
    outward += std::sqrt(i + 2.0) / frame.count() * frame.rows.row(i).transpose();
  }
  Dense found(frame.width(), frame.count());
  Eigen::Index count = 0;
  for (int i = 0; i < frame.count(); ++i) {
    const Vector objective = frame.rows.row(i).transpose() + geometry::shallow * outward;
    if (program.maximise(objective.data(), {}, monitor).outcome == Outcome::bracketed)
      found.col(count++) = dense(program.point(), frame.width(), 1);
  }
  if (count == 0) return frame.centre;
  return product(frame.basis, found.leftCols(count)).colwise() + frame.centre;
}

}  // namespace

Profile::Profile(const Inequalities& set, const Frame& frame, const Dense& M, const Vector& offset,
                 Monitor& monitor)
    : corner(Vector::Zero(M.rows())),
      rays(M.rows(), 0),
      order(M.rows()),
      M_(M),
      monitor_(monitor),
      size_(static_cast<int>(M.rows())),
      maximiser_(std::make_unique<Maximiser>(set, frame, monitor)) {
  std::iota(order.begin(), order.end(), 0);
  Dense chords;
  status = measure_box(offset);
  if (status == Status::ok && rays.cols() > 0) status = cut_off(set, frame, offset);
  if (status == Status::ok) status = find_chords(chords);
  if (status == Status::ok) factorise(chords);
}

Status Profile::highest(const Vector& row, double& value) {
  const Dense direction = accurate_product(row.transpose(), M_);
  const Dense terms = product(row.cwiseAbs().transpose(), M_.cwiseAbs());
  const Status solved = maximiser_->run(direction.binaryExpr(terms, &unless_rounded).eval().data());
  value = maximiser_->value;
  return solved;
}

Status Profile::measure_box(const Vector& offset) {
  magnitudes = Vector::Zero(size_);
  Vector ends(2 * size_);
  for (int side = 0; side < 2 * size_; ++side) {
    const int i = side % size_;
    const double sign = side < size_ ? 1 : -1;
    const Status solved = highest(sign * Vector::Unit(size_, i), ends[side]);
    if (solved != Status::ok) return solved;
    if (ends[side] < HUGE_VAL) {
      const double moved = ends[side] + sign * offset[i];
      magnitudes[i] = std::max({magnitudes[i], std::abs(ends[side]), std::abs(moved)});
    } else {
      rays.conservativeResize(Eigen::NoChange, rays.cols() + 1);
      rays.rightCols(1) = accurate_product(M_, maximiser_->ray);
    }
  }
  for (int i = 0; i < size_; ++i) {
    if (std::max(ends[i], ends[size_ + i]) < HUGE_VAL) rays.row(i).setZero();
  }
  box = ends;
  return Status::ok;
}

// Bounds each infinite side, beyond the corners by as much as those are apart. The frame's centre
// is no guide, since it may lie far out along a ray.
Status Profile::cut_off(const Inequalities& set, const Frame& frame, const Vector& offset) {
  const Dense corners = accurate_product(M_, some_vertices(frame, monitor_));
  corner = corners.rowwise().mean();
  const Vector lower = corners.rowwise().minCoeff();
  const Vector upper = corners.rowwise().maxCoeff();
  for (const Vector* end : {&lower, &upper})
    magnitudes = magnitudes.cwiseMax(end->cwiseAbs()).cwiseMax((*end + offset).cwiseAbs());
  const Vector units = product(M_.cwiseAbs(), frame.units).cwiseMax(geometry::tiny_length);
  const Vector spread = (upper - lower).cwiseMax(magnitudes / geometry::distant);
  const double most = spread.cwiseQuotient(units).maxCoeff();
  const Vector reach = (most > 0 ? most : 1) * units;

  cut_H_.resize(set.rows + rays.cols(), set.columns);
  cut_h_.resize(cut_H_.rows());
  cut_H_.topRows(set.rows) = dense(set.H, set.rows, set.columns);
  cut_h_.head(set.rows) = dense(set.h, set.rows, 1);
  int count = set.rows;
  for (int side = 0; side < 2 * size_; ++side) {
    if (box[side] < HUGE_VAL) continue;
    const int i = side % size_;
    const double sign = side < size_ ? 1 : -1;
    cut_H_.row(count) = sign * M_.row(i);
    cut_h_[count++] = (side < size_ ? upper[i] : -lower[i]) + reach[i];
  }
  if (!cut_h_.tail(rays.cols()).allFinite()) return Status::numerical;
  cut_ = {cut_H_.data(), cut_h_.data(), count, set.columns};
  const Frame& cut = cut_frame_.emplace(cut_, monitor_);
  if (cut.status != Status::ok) return cut.status;
  if (cut.shape == Shape::empty) return Status::numerical;
  maximiser_ = std::make_unique<Maximiser>(cut_, cut, monitor_);
  for (int side = 0; side < 2 * size_; ++side) {
    if (box[side] < HUGE_VAL) continue;
    const int i = side % size_;
    double end = 0;
    const Status solved = highest((side < size_ ? 1 : -1) * Vector::Unit(size_, i), end);
    if (solved != Status::ok || end == HUGE_VAL) return Status::numerical;
    magnitudes[i] = std::max(magnitudes[i], std::abs(end));
  }
  return Status::ok;
}

// Each chord joins the two extreme points along a direction that is orthogonal to the chords before
// it. Their span then holds the image to within a factor that depends only on the dimension.
Status Profile::find_chords(Dense& chords) {
  magnitudes = (magnitudes.array() > geometry::tiny_length).select(magnitudes, 1);
  magnitudes = magnitudes.unaryExpr([](double size) { return power_of_two(size); });
  chords.resize(size_, size_);
  Dense directions = magnitudes.cwiseInverse().asDiagonal();
  for (int j = 0; j < size_; ++j) {
    Vector difference = Vector::Zero(M_.cols());
    for (const double sign : {1.0, -1.0}) {
      double end = 0;
      const Status solved = highest(sign * directions.col(j), end);
      if (solved != Status::ok || end == HUGE_VAL) return Status::numerical;
      difference += sign * maximiser_->point;
    }
    chords.col(j) = accurate_product(M_, difference);
    const Vector rates = accurate_product(directions.transpose(), chords.col(j));
    if (std::abs(rates[j]) <= zero::rounding_level) continue;
    Eigen::Index pivot = 0;
    rates.tail(size_ - j).cwiseAbs().maxCoeff(&pivot);
    pivot += j;
    for (int i = j; i < size_; ++i) {
      if (i != pivot) directions.col(i) -= rates[i] / rates[pivot] * directions.col(pivot);
    }
    directions.col(j).swap(directions.col(pivot));
  }
  return Status::ok;
}

void Profile::factorise(const Dense& chords) {
  for (auto ray : rays.colwise())
    ray /= std::max(ray.cwiseQuotient(magnitudes).cwiseAbs().maxCoeff(), geometry::tiny_length);
  Dense spanning(size_, size_ + rays.cols());
  spanning << chords, rays;
  spanning = magnitudes.cwiseInverse().asDiagonal() * spanning;
  length = spanning.leftCols(size_).cwiseAbs().maxCoeff();
  // A width is thin under about sqrt(epsilon * length), and an angle between rays under
  // sqrt(epsilon). This scale lets one threshold serve for both.
  spanning.rightCols(rays.cols()) *= std::sqrt(length);
  // Rays are preferred as pivots, so that the residuals are exactly constant along them.
  Vector preference = Vector::Ones(spanning.cols());
  preference.tail(rays.cols()).setConstant(1 / geometry::shallow);
  residuals = magnitudes.cwiseInverse().asDiagonal();
  for (int step = 0; step < size_; ++step) {
    const double width = spanning.cwiseAbs().maxCoeff();
    if (!(width > zero::rounding_level)) return;
    Eigen::Index row = 0;
    Eigen::Index column = 0;
    (spanning.cwiseAbs() * preference.asDiagonal()).maxCoeff(&row, &column);
    widths.push_back(width);
    std::iter_swap(order.begin() + step, std::find(order.begin(), order.end(), row));
    Vector multipliers = spanning.col(column) / spanning(row, column);
    spanning -= product(multipliers, spanning.row(row));
    multipliers[row] = 0;
    residuals -= product(multipliers, residuals.row(row));
  }
}

}  // namespace oinf::detail
