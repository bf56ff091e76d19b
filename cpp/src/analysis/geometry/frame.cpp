#include "analysis/geometry/frame.hpp"

#include <limits>
#include <optional>

namespace oinf::detail {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr int max_rounds = 8;
constexpr double faint = 1e-7;

// Scales each column's largest entry to about one, given rows whose largest is about one already.
// Returns the smallest entry that is left, zeros apart.
double scale_columns(const Dense& rows, Vector& scale) {
  double least = 1;
  for (Eigen::Index k = 0; k < rows.cols() && rows.rows() > 0; ++k) {
    const auto sizes = rows.col(k).array().abs();
    const double largest = sizes.maxCoeff();
    if (!(largest > 1e-150)) continue;
    scale[k] /= power_of_two(largest);
    least = std::min(least, (sizes > 0).select(sizes, largest).minCoeff() / largest);
  }
  return least;
}

// Curtis and Reid's scaling, which fits each nonzero entry's logarithm by a term for its row and
// one for its column. Unlike the largest entries, it finds the units of a sparse matrix.
Vector units_by_least_squares(const Dense& H, const Vector& h) {
  Dense sizes(H.rows(), H.cols() + 1);
  sizes << H.cwiseAbs(), h.cwiseAbs();
  const Dense present = (sizes.array() > 0).cast<double>();
  Dense logs = (sizes.array() > 0).select(sizes, 1).array().log2();
  const Vector in_row = present.rowwise().sum();
  const Vector in_column = present.colwise().sum().cwiseMax(1);
  Vector exponents = Vector::Zero(logs.cols());
  for (int sweep = 0; sweep < 200; ++sweep) {
    const Vector by_row = logs.rowwise().sum().cwiseQuotient(in_row);
    logs -= by_row.asDiagonal() * present;
    const Vector by_column = logs.colwise().sum().transpose().cwiseQuotient(in_column);
    logs -= present * by_column.asDiagonal();
    exponents -= by_column;
    if (by_column.cwiseAbs().maxCoeff() < 0.02) break;
  }
  const auto unit = [](double exponent) {
    return std::exp2(std::round(std::clamp(exponent, -400.0, 400.0)));
  };
  return exponents.head(H.cols()).unaryExpr(unit);
}

}  // namespace

HeapProgram::HeapProgram(int width, Eigen::Index rows, double blur)
    : memory_(bytes_for<Program>(width, std::int64_t{rows}, false)),
      arena_(memory_.arena()),
      program_(arena_, width, rows, false) {
  program_.start(width, padded(width));
  Simplex& simplex = program_.simplex;
  simplex.reach = 1;
  simplex.stretch = endless_stretch;
  simplex.row_norm = std::clamp(1e14 * blur, 1.0, 1e5);  // A row within its blur sees no ray.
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
    if (!inside() && !move_inside(true, monitor)) return;
    move_to_chord_midpoints(monitor);
    if (inside() ? !round_out() : ++misses == 3) break;
  }
  if (!inside()) {
    shape = Shape::flat;
    if ((slack.array() < -8 * noise.array() - 1e-13 * typical_slack()).any())
      status = Status::numerical;
    slack = (slack.array() > 2 * noise.array()).select(slack, 0);
  }
  const double unit = power_of_two(typical_slack());
  basis *= unit;
  slack = (slack / unit).cwiseMin(1e150);
  noise /= unit;
}

void Frame::select_rows(const Inequalities& set) {
  source.reserve(set.rows);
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
  if (scale_columns(H_, column_scale_) < faint) {
    // Faint entries that other units do not remove are taken to be really small.
    Vector units = units_by_least_squares(H_, h_);
    Dense scaled = H_ * units.asDiagonal();
    const Vector largest = scaled.cwiseAbs().rowwise().maxCoeff();
    scaled.array().colwise() /= largest.array();
    if (scale_columns(scaled, units) >= faint) column_scale_ = units;
  }
  basis = column_scale_.asDiagonal();
  rows = H_ * column_scale_.asDiagonal();
  length_ = rows.rowwise().norm();
  rows.array().colwise() /= length_.array();
  if (well_conditioned(rows, 1e5)) return;
  const Whitening white = whitening(rows, 2e-14);
  if (white.rank == size) return;
  span_ = white.span;
  span_error_ = std::clamp(100 * epsilon * white.condition, 1e-11, 1e-8);
  basis = product(basis, span_);
  if (!source.empty()) load_rows();
}

bool Frame::sees(const Vector& direction) const {
  if (basis.cols() == basis.rows()) return true;
  const Vector scaled = direction.cwiseProduct(column_scale_);
  const Vector seen = product(span_, product(span_.transpose(), scaled));
  return (scaled - seen).norm() <= span_error_ * scaled.norm();
}

void Frame::load_rows() {
  rows = accurate_product(H_, basis);
  length_ = rows.rowwise().stableNorm();
  rows.array().colwise() /= length_.array();
  const Vector terms = product(H_.cwiseAbs(), basis.cwiseAbs().rowwise().maxCoeff());
  blur = epsilon * terms.cwiseQuotient(length_).maxCoeff();
}

void Frame::measure_slack() {
  slack = h_;
  noise = h_.cwiseAbs();
  for (Eigen::Index k = 0; k < H_.cols(); ++k) {
    slack -= centre[k] * H_.col(k);
    noise += (centre[k] * H_.col(k)).cwiseAbs();
  }
  for (Eigen::Index i = 0; i < H_.rows(); ++i) {
    if (std::abs(slack[i]) >= 0.01 * noise[i]) continue;  // Little has cancelled.
    DoubleDouble left = h_[i];
    for (Eigen::Index k = 0; k < H_.cols(); ++k) left -= exact_product(H_(i, k), centre[k]);
    slack[i] = rounded(left);
  }
  slack.array() /= length_.array();
  noise.array() *= 2 * epsilon / length_.array();
}

// The distance to the nearest row that is clear of the centre.
double Frame::typical_slack() const {
  const double nearest = (slack.array() > 2 * noise.array()).select(slack, unlimited).minCoeff();
  if (nearest < unlimited) return std::max(nearest, 1e-290);
  // A cone has no size of its own, but for its distance from the origin.
  return noise.maxCoeff() > 1e-290 ? 1e12 * noise.maxCoeff() : 1;
}

// Moves to the centre of a largest ball, whose radius is negative if the set is empty.
bool Frame::move_inside(bool from_afar, Monitor& monitor) {
  const int size = static_cast<int>(rows.cols());
  const double broken = -(slack + 2 * noise).minCoeff();
  const bool outside = broken > 0 && from_afar;
  const double unit =
      std::max({10 * broken, 1e3 * noise.minCoeff(), outside ? 1e-290 : typical_slack()});
  HeapProgram program(size + 1, rows.rows() + 1, blur);
  Vector row = Vector::Unit(size + 1, size);
  program->append(row.data(), 1, -unlimited);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    row.head(size) = rows.row(i);
    program->append(row.data(), std::min((slack[i] + noise[i]) / unit, 1e150), -unlimited);
  }
  Simplex& simplex = program->simplex;
  simplex.rows.count = program->size();
  simplex.objective[size] = 1;
  Bracket radius = program->maximise(-unlimited, unlimited, monitor);
  // Deep inside an unbounded set its corners blur together, so their size is read at its boundary.
  const bool deep = outside && radius.value > 0.999;
  if (deep) {
    program->limit(0, 1) = 0;
    radius = program->maximise(-unlimited, unlimited, monitor);
  }
  if (radius.outcome != Outcome::bracketed) {
    status = monitor.interrupted() ? Status::interrupted : Status::numerical;
    return false;
  }
  centre += product(basis, unit * Eigen::Map<const Vector>(simplex.point, size));
  measure_slack();
  if (deep) {
    slack = (slack.array().abs() > 1e-12 * unit).select(slack, 0);
    return move_inside(false, monitor);
  }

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
  source = std::move(conflict);
  return false;
}

bool Frame::endless(Monitor& monitor) const {
  const int size = static_cast<int>(rows.cols());
  const double unit = typical_slack();
  HeapProgram program(size, rows.rows(), blur);
  for (Eigen::Index i = 0; i < rows.rows(); ++i) {
    program->append(rows.row(i).data(), std::clamp(slack[i] / unit, 0.0, 1e150), -unlimited);
  }
  program->simplex.rows.count = program->size();
  // Along a ray some slack grows and none shrinks, so their sum grows.
  store(-rows.colwise().mean(), program->simplex.objective);
  return !(program->maximise(-unlimited, unlimited, monitor).high < 1e9);
}

// A largest ball can sit at the end of a long set. The middle of each axis's chord does not.
void Frame::move_to_chord_midpoints(Monitor& monitor) {
  Vector left = slack.cwiseMax(0);
  Vector move = Vector::Zero(rows.cols());
  std::optional<bool> unbounded;
  for (Eigen::Index k = 0; k < rows.cols(); ++k) {
    double ahead = unlimited;
    double behind = unlimited;
    double doubt = 0;  // In the distance to the rows that the centre touches.
    for (Eigen::Index i = 0; i < rows.rows(); ++i) {
      const double rate = std::abs(rows(i, k));
      double& room = rows(i, k) > 0 ? ahead : behind;
      if (left[i] < room * rate) room = left[i] / rate;
      if (left[i] <= 2 * noise[i] && rate > faint) doubt = std::max(doubt, noise[i] / rate);
    }
    const double near = std::min(ahead, behind);
    const double far = std::max(ahead, behind);
    if (far <= 100 * near) continue;
    // A chord has no useful middle if it ends by rounding error, or in a set that has none.
    const double step = std::max(typical_slack(), 1e6 * doubt);
    bool open = far > 1e6 * std::max(near, step);
    if (!open && !unbounded.has_value()) unbounded = endless(monitor);
    open = open || unbounded.value_or(true);
    if (open && near > 2 * doubt) continue;
    const double distance = std::min((far - near) / 2, open ? step : unlimited);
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
  const RowMajor weighted = closeness.asDiagonal() * rows;
  if (well_conditioned(weighted, 100)) return false;
  const Whitening white = whitening(weighted, 0);
  if (white.condition < 100 || white.rank < rows.cols()) return false;
  basis = product(basis, white.basis);
  load_rows();
  measure_slack();
  return true;
}

}  // namespace oinf::detail
