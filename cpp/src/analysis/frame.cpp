#include "analysis/frame.hpp"

#include <limits>

namespace oinf::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr int max_rounds = 8;

}  // namespace

HeapProgram::HeapProgram(int width, Eigen::Index rows)
    : memory_(bytes_for<Program>(width, std::int64_t{rows}, false)),
      arena_(memory_.arena()),
      program_(arena_, width, rows, false) {
  program_.start(width, padded(width));
  Simplex& simplex = program_.simplex;
  simplex.row_norm = simplex.reach = 1;
  simplex.rounding = 8 * epsilon;
  simplex.clearance = 0;
}

Frame::Frame(const Inequalities& set, Monitor& monitor) : centre(Vector::Zero(set.columns)) {
  select_rows(set);
  if (shape == Shape::empty) return;
  equilibrate();
  if (source.empty()) return;
  measure_slack();
  // Each round starts from exact slacks at the last centre, so it zooms in on what is left.
  for (int round = 0, misses = 0; round < max_rounds; ++round) {
    if (!inside() && !move_inside(monitor)) return;
    move_to_chord_midpoints();
    if (inside() ? !round_out() : ++misses == 3) break;
  }
  if (!inside()) {
    shape = Shape::flat;
    if ((slack.array() < -8 * noise.array() - 1e-13 * typical_slack()).any()) status = Status::numerical;
    slack = (slack.array() > 2 * noise.array()).select(slack, 0);
  }
  const double unit = power_of_two(typical_slack());
  basis *= unit;
  slack = (slack / unit).cwiseMin(1e150);
  noise /= unit;
}

void Frame::select_rows(const Inequalities& set) {
  H_.resize(set.rows, set.columns);
  h_.resize(set.rows);
  for (int i = 0; i < set.rows; ++i) {
    const Eigen::Map<const Vector> row(set.H + std::ptrdiff_t{i} * set.columns, set.columns);
    const double size = row.cwiseAbs().maxCoeff();
    const double scale = 1 / power_of_two(std::max(size, 1e-300));
    const double limit = set.h[i] * scale;
    if (size == 0 ? set.h[i] < 0 : limit < -unlimited) {
      shape = Shape::empty;
      source = {i};
      return;
    }
    if (size == 0 || limit > unlimited) continue;
    const auto at = static_cast<Eigen::Index>(source.size());
    H_.row(at) = row * scale;
    h_[at] = limit;
    source.push_back(i);
  }
  H_.conservativeResize(static_cast<Eigen::Index>(source.size()), set.columns);
  h_.conservativeResize(H_.rows());
}

void Frame::equilibrate() {
  const Eigen::Index size = H_.cols();
  column_scale_ = Vector::Ones(size);
  for (Eigen::Index k = 0; k < size && H_.rows() > 0; ++k) {
    const double largest = H_.col(k).cwiseAbs().maxCoeff();
    if (largest > 1e-150) column_scale_[k] = 1 / power_of_two(largest);
  }
  basis = column_scale_.asDiagonal();
  rows = H_ * column_scale_.asDiagonal();
  length_ = rows.rowwise().norm();
  rows.array().colwise() /= length_.array();
  const Whitening white = whitening(rows, 2e-14);
  if (white.rank == size) return;
  span_ = white.span;
  basis = product(basis, span_);
  if (!source.empty()) load_rows();
}

bool Frame::sees(const Vector& direction) const {
  if (basis.cols() == basis.rows()) return true;
  const Vector scaled = direction.cwiseProduct(column_scale_);
  const Vector seen = product(span_, product(span_.transpose(), scaled));
  return (scaled - seen).norm() <= 1e-11 * scaled.norm();
}

void Frame::load_rows() {
  rows = accurate_product(H_, basis);
  length_ = rows.rowwise().stableNorm();
  rows.array().colwise() /= length_.array();
}

void Frame::measure_slack() {
  slack = h_;
  noise = h_.cwiseAbs();
  for (Eigen::Index i = 0; i < H_.rows(); ++i) {
    Wide left = h_[i];
    for (Eigen::Index k = 0; k < H_.cols(); ++k) {
      if (centre[k] == 0) continue;
      left -= exact_product(H_(i, k), centre[k]);
      noise[i] += std::abs(H_(i, k) * centre[k]);
    }
    slack[i] = rounded(left);
  }
  slack.array() /= length_.array();
  noise.array() *= 2 * epsilon / length_.array();
}

// The distance to the nearest row that is clear of the centre.
double Frame::typical_slack() const {
  const double nearest = (slack.array() > 2 * noise.array()).select(slack, unlimited).minCoeff();
  return nearest < unlimited ? std::max(nearest, 1e-290) : 1;
}

// Moves to the centre of a largest ball, whose radius is negative if the set is empty.
bool Frame::move_inside(Monitor& monitor) {
  const int size = static_cast<int>(rows.cols());
  const double broken = -(slack + 2 * noise).minCoeff();
  const double unit = std::max({broken, noise.minCoeff(), broken > 0 ? 1e-290 : typical_slack()});
  HeapProgram program(size + 1, rows.rows() + 1);
  Vector row = Vector::Unit(size + 1, size);
  program->append(row.data(), 1, -unlimited);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    row.head(size) = rows.row(i);
    program->append(row.data(), std::min((slack[i] + noise[i]) / unit, 1e150), -unlimited);
  }
  Simplex& simplex = program->simplex;
  simplex.rows.count = program->size();
  simplex.objective[size] = 1;
  const Bracket radius = program->maximise(-unlimited, unlimited, monitor);
  if (radius.outcome != Outcome::bracketed) {
    status = monitor.interrupted() ? Status::interrupted : Status::numerical;
    return false;
  }
  centre += product(basis, unit * Eigen::Map<const Vector>(simplex.point, size));
  measure_slack();

  std::vector<int> conflict;
  double rounding = 0;
  for (int k = 0; k <= size; ++k) {
    const int id = simplex.basis.ids[k] - 1;
    if (id < 0 || simplex.weights[k] <= 1e-13) continue;
    conflict.push_back(source[id]);
    rounding += simplex.weights[k] * noise[id];
  }
  if (radius.high * unit >= -2 * rounding) return true;
  shape = Shape::empty;
  source = conflict;
  return false;
}

// A largest ball can sit at the end of a long set. The middle of each axis's chord does not.
void Frame::move_to_chord_midpoints() {
  Vector left = slack.cwiseMax(0);
  Vector move = Vector::Zero(rows.cols());
  for (Eigen::Index k = 0; k < rows.cols(); ++k) {
    double ahead = unlimited;
    double behind = unlimited;
    for (Eigen::Index i = 0; i < rows.rows(); ++i) {
      const double rate = std::abs(rows(i, k));
      double& room = rows(i, k) > 0 ? ahead : behind;
      if (left[i] < room * rate) room = left[i] / rate;
    }
    const double near = std::min(ahead, behind);
    const double far = std::max(ahead, behind);
    // A chord that ends only by rounding error, or by a very distant row, counts as endless.
    const double endless = 1e6 * std::max(near, typical_slack());
    if (far < 100 * near || (far > endless && near > 0)) continue;
    const double distance = far > endless ? typical_slack() : (far - near) / 2;
    move[k] = ahead > behind ? distance : -distance;
    left = (left - move[k] * rows.col(k)).cwiseMax(0);
  }
  if (move.isZero(0)) return;
  centre += product(basis, move);
  measure_slack();
}

// Makes the ellipsoid that the slacks define a ball. False if it is round enough already.
bool Frame::round_out() {
  const Vector closeness = (typical_slack() / slack.array()).max(1e-12);
  const Whitening white = whitening(closeness.asDiagonal() * rows, 0);
  if (white.condition < 100 || white.rank < rows.cols()) return false;
  basis = product(basis, white.basis);
  load_rows();
  measure_slack();
  return true;
}

}  // namespace oinf::detail
