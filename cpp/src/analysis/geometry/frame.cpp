#include "analysis/geometry/frame.hpp"

#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {

Frame::Frame(const Inequalities& set, Monitor& monitor, Resolution resolution)
    : centre(Vector::Zero(set.columns)) {
  build(set, resolution, monitor);
  // Rows that cancel only nearly can seem to conflict far away, but the origin refutes that.
  const auto holds_origin = [](double limit) { return limit >= 0; };
  if (shape == Shape::empty && std::all_of(set.h, set.h + set.rows, holds_origin))
    status = Status::numerical;
}

void Frame::build(const Inequalities& set, Resolution resolution, Monitor& monitor) {
  select_rows(set);
  if (shape == Shape::empty) return;
  units = column_units(H_, h_);
  hull = units.asDiagonal();
  hull_error = Vector::Zero(set.columns);
  on_hull_ = H_ * units.asDiagonal();
  // Each pass either finds an interior or takes at least one dimension from the hull.
  for (;;) {
    start_axes();
    if (source.empty()) break;
    // An equation that is written as two opposite rows through the centre needs no LP.
    const std::vector<Tight> pairs =
        slack.minCoeff() == 0 ? opposite_pairs() : std::vector<Tight>{};
    Tight tight =
        !pairs.empty() && pairs[0].slack == 0 ? pairs[0] : find_interior(resolution, monitor);
    if (status == Status::numerical && !opposite_pairs().empty()) {
      status = Status::ok;
      tight = opposite_pairs().front();
    }
    if (monitor.interrupted()) status = Status::interrupted;
    if (status != Status::ok || shape == Shape::empty) return;
    if (tight.row < 0 && resolution != Resolution::coarse) {
      move_to_corners(resolution, monitor);
      // A centre near the boundary makes a thin set seem thinner, and so nearer to flat, than it
      // is.
      if (relative_noise() > geometry::agreement) move_to_analytic_centre(monitor);
    }
    if (tight.row < 0 && resolution == Resolution::at_vertices) tight = unresolved_row();
    if (tight.row < 0) break;
    restrict_to(tight);
    if (shape == Shape::empty) return;
  }
  if (shape == Shape::flat &&
      !(holds_centre(set) && is_located(set) && hull_is_proved(set, resolution, monitor)))
    status = monitor.interrupted() ? Status::interrupted : Status::numerical;
  if (source.empty()) return;
  const double unit = power_of_two(std::max(slack.minCoeff(), geometry::tiny_length));
  turn *= unit;
  basis *= unit;
  slack = (slack / unit).cwiseMin(geometry::huge_length);
  noise /= unit;
}

void Frame::select_rows(const Inequalities& set) {
  source.reserve(set.rows);
  H_.resize(set.rows, set.columns);
  h_.resize(set.rows);
  error_.resize(set.rows);
  for (int i = 0; i < set.rows; ++i) {
    const Eigen::Map<const Vector> row(set.row(i), set.columns);
    const double size = row.cwiseAbs().maxCoeff();
    const double scale = row_scale(&size, 1);
    const double limit = set.h[i] * scale;
    const double error = set.error != nullptr ? set.error[i] : 0;
    if (size == 0 ? set.h[i] < -geometry::flat_noises * error : limit < -unlimited) {
      shape = Shape::empty;
      source = {i};
      return;
    }
    if (size == 0 || limit > unlimited) continue;
    H_.row(count()) = row * scale;
    h_[count()] = limit;
    error_[count()] = error * scale;
    source.push_back(i);
  }
  H_.conservativeResize(count(), set.columns);
  h_.conservativeResize(count());
  error_.conservativeResize(count());
}

// Starts y as the coordinates of the affine hull, with the lineality space left out.
void Frame::start_axes() {
  const Eigen::Index size = hull.cols();
  turn = Dense::Identity(size, source.empty() ? 0 : size);
  if (source.empty()) {
    span_ = turn;
    basis.resize(hull.rows(), 0);
    rows.resize(0, 0);
    slack.resize(0);
    noise.resize(0);
    return;
  }
  basis = hull;
  rows = on_hull_;
  length_ = rows.rowwise().norm();
  rows.array().colwise() /= length_.array();
  row_error = 0;
  if (!well_conditioned(rows, geometry::round_condition * geometry::round_condition)) {
    const Whitening white = whitening(rows, zero::rounding_level);
    if (white.rank < size) {
      turn = span_ = white.span;
      span_error_ = std::clamp(2 * zero::rounding_level * white.condition,
                               geometry::conflict_tolerance, geometry::most_line_error);
    }
  }
  if (has_lines() || shape == Shape::flat) load_rows();
  measure_slack();
}

Dense Frame::on_hull(const Dense& given) const {
  return shape == Shape::flat ? clean_product(given, hull) : given * units.asDiagonal();
}

bool Frame::is_constant(const Dense& given, const Dense& in_t) const {
  if (tilt_ == 0) return in_t.isZero(0);
  return in_t.stableNorm() <= 2 * tilt_ * (given * units.asDiagonal()).stableNorm();
}

double Frame::relative_noise() const {
  return (count() > 0 ? noise.cwiseQuotient(slack).maxCoeff() : 0) + row_error;
}

Dense Frame::along_lines(const Dense& row) const {
  return row - product(product(row, span_), span_.transpose());
}

bool Frame::ignores_lines(const Dense& row) const {
  return !has_lines() || along_lines(row).stableNorm() <= span_error_ * row.stableNorm();
}

Vector Frame::chords() const {
  Vector ahead = Vector::Zero(width());  // The reciprocals of the distances.
  Vector behind = Vector::Zero(width());
  for (int i = 0; i < count(); ++i) {
    const double closeness = 1 / slack[i];
    for (int k = 0; k < width(); ++k) {
      const double rate = std::abs(rows(i, k)) > geometry::cancellation ? rows(i, k) : 0;
      ahead[k] = std::max(ahead[k], rate * closeness);
      behind[k] = std::max(behind[k], -rate * closeness);
    }
  }
  const auto distance = [](double closeness) {
    return closeness > 0 ? 1 / closeness : geometry::round_condition;
  };
  return ahead.unaryExpr(distance).cwiseMax(behind.unaryExpr(distance));
}

void Frame::load_rows() {
  basis = product(hull, turn);
  rows = accurate_product(on_hull_, turn);
  length_ = rows.rowwise().stableNorm();
  rows.array().colwise() /= length_.array();
  const Vector terms = product(H_.cwiseAbs(), basis.cwiseAbs().rowwise().maxCoeff());
  row_error = machine_epsilon * terms.cwiseQuotient(length_).maxCoeff();
}

void Frame::measure_slack() {
  slack = h_;
  noise = h_.cwiseAbs();
  if (!centre.isZero(0)) {
    for (int i = 0; i < count(); ++i) slack[i] = slack_at(H_.row(i), h_[i], centre, noise[i]);
  }
  slack.array() /= length_.array();
  noise = (2 * machine_epsilon * noise + error_).cwiseQuotient(length_);
}

// Rounding takes each move slightly off the hull, so the centre is put back on it.
void Frame::move_centre(const Vector& move) {
  centre += move;
  const auto size = static_cast<int>(centre.size());
  Vector back = Vector::Zero(size);  // Summed apart from the centre, which would round it away.
  for (const Equation& equation : equations_) {
    const double off =
        accurate_slack(equation.row.data(), equation.level, centre.data(), size).value();
    back += (off - equation.row.dot(back)) * equation.step;
  }
  centre += back;
  measure_slack();
}

bool Frame::inside() const {
  return (slack.array() > geometry::clear_noises * noise.array()).all();
}

// The size of the set near its centre: the distance to the nearest row whose slack is well above
// its noise. Rows that are far nearer than the rest, as the sides of a thin set are, are passed
// over.
double Frame::local_size() const {
  const auto clear = slack.array() > geometry::shaping_noises * noise.array();
  const double nearest = clear.select(slack, unlimited).minCoeff();
  if (nearest == unlimited) {
    // Every row passes through the centre. The only scale is then that of the rounding errors.
    const double most = noise.maxCoeff();
    return most > geometry::tiny_length ? most / geometry::least_ratio : 1;
  }
  double size = std::max(nearest, geometry::tiny_length);
  if (slack.maxCoeff() <= geometry::distant * size) return size;
  std::vector<int> order;
  for (int i = 0; i < count(); ++i) {
    if (clear[i]) order.push_back(i);
  }
  std::sort(order.begin(), order.end(), [&](int i, int j) { return slack[i] < slack[j]; });
  for (std::size_t k = 1; k < order.size(); ++k) {
    const int near = order[k - 1];
    const int far = order[k];
    if (slack[far] <= geometry::distant * slack[near]) continue;
    if (stands_for_none(slack[near] * length_[near], slack[far] * length_[far])) break;
    size = slack[far];
  }
  return size;
}

Status centre(const Inequalities& set, Centred& out, Monitor& monitor) {
  const Frame frame(set, monitor, Resolution::at_vertices);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  const auto flattened = [](const Dense& matrix) {
    std::vector<double> values(matrix.size());
    store(matrix, values.data());
    return values;
  };
  out = {frame.shape,
         frame.has_lines(),
         frame.width(),
         frame.relative_noise(),
         flattened(frame.centre),
         flattened(frame.basis),
         flattened(frame.rows),
         flattened(frame.slack),
         flattened(frame.hull_error)};
  return Status::ok;
}

}  // namespace oinf::detail
