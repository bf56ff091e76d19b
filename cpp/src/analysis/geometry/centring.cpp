// Moves a frame's centre from just inside the set to well inside, and makes the set round about it.
#include <optional>

#include "analysis/geometry/frame.hpp"

namespace oinf::detail {

using geometry::clear_noises;
using geometry::distant;

bool Frame::shallow() const { return slack.minCoeff() < geometry::shallow * local_size(); }

// Moves to the centre of a largest ball, unless that is no further from the nearest row.
void Frame::move_deeper(Monitor& monitor) {
  const double nearest = slack.minCoeff();
  const Vector start = centre;
  const std::vector<int> all = source;
  const Shape known = shape;
  move_inside(false, false, monitor);
  status = Status::ok;
  shape = known;
  source = all;
  if (inside() && slack.minCoeff() > nearest) return;
  centre = start;
  measure_slack();
}

// A largest ball in a thin set can sit in a corner of it. So the thickness is treated as noise,
// which makes the set flat, and the centre of that flat set is taken.
void Frame::slide_along_thin_set(Monitor& monitor) {
  // In an unbounded set that centre is far out. Only a nearly flat set is worth the lost accuracy.
  if ((slack.array() > geometry::shaping_noises * noise.array()).all() && endless(monitor)) return;
  const double thickness = std::max(slack.minCoeff(), geometry::least_ratio * local_size());
  const Vector error = noise.array() + thickness;
  const Frame flat({rows.data(), slack.data(), count(), width(), error.data()}, monitor,
                   Resolution::coarse);
  if (flat.status == Status::ok && flat.shape == Shape::flat)
    move_centre(product(basis, flat.centre));
}

// Whether the set has a ray.
bool Frame::endless(Monitor& monitor) const {
  // Along a ray some slack grows and none shrinks, so their sum grows. Only the normals matter.
  HeapProgram program(width(), count(), row_error);
  for (int i = 0; i < count(); ++i) program.append(rows.row(i).data(), 1);
  const Vector objective = -rows.colwise().mean();
  return !(program.maximise(objective.data(), {}, monitor).high < geometry::endless_length);
}

// A point inside an unbounded set may be so far from the corners that they cannot be told apart.
// The centre then moves next to one corner, if that reveals other rows close by.
void Frame::move_to_corners(Resolution resolution, Monitor& monitor) {
  const Vector far = slack.cwiseProduct(length_);
  const double farthest = far.maxCoeff();
  if (!stands_for_none(farthest / distant, farthest) || !endless(monitor)) return;
  HeapProgram program(width(), count(), row_error);
  const double unit = slack.maxCoeff();
  for (int i = 0; i < count(); ++i) program.append(rows.row(i).data(), slack[i] / unit);
  const Vector outward = rows.colwise().mean();
  if (program.maximise(outward.data(), {}, monitor).outcome != Outcome::bracketed) return;

  Frame moved = *this;
  moved.move_centre(product(basis, unit * Eigen::Map<const Vector>(program.point(), width())));
  const auto touched = [&](int i) {
    return moved.slack[i] <= geometry::shaping_noises * (noise[i] + moved.noise[i]) +
                                 geometry::least_ratio * slack[i];
  };
  std::vector<int> at_corner;
  bool sees_more = false;
  for (int i = 0; i < count(); ++i) {
    const double near = moved.slack[i] * length_[i];
    if (touched(i))
      at_corner.push_back(i);
    else
      sees_more = sees_more || (farthest > distant * near && stands_for_none(near, farthest));
  }
  if (!sees_more) return;
  moved.start_axes();
  for (const int i : at_corner) moved.slack[i] = std::min(moved.slack[i], 0.0);
  const auto solid = [&](Tight tight) {
    return tight.row < 0 && moved.status == Status::ok && moved.shape == shape;
  };
  if (solid(moved.move_inside(false, false, monitor)) &&
      solid(moved.find_interior(resolution, monitor)))
    *this = std::move(moved);
}

// A largest ball can sit at the end of a long set. The middle of each axis's chord does not.
void Frame::move_to_chord_midpoints(Monitor& monitor) {
  Vector left = slack.cwiseMax(0);
  Vector move = Vector::Zero(width());
  std::optional<bool> unbounded;
  const double size = local_size();
  for (int k = 0; k < width(); ++k) {
    double ahead = unlimited;
    double behind = unlimited;
    double doubt = 0;  // The error of the distance to the rows that the centre touches.
    for (int i = 0; i < count(); ++i) {
      const double rate = std::abs(rows(i, k));
      double& room = rows(i, k) > 0 ? ahead : behind;
      if (left[i] < room * rate) room = left[i] / rate;
      if (left[i] <= clear_noises * noise[i] && rate > geometry::faint_entry)
        doubt = std::max(doubt, noise[i] / rate);
    }
    const double near = std::min(ahead, behind);
    const double far = std::max(ahead, behind);
    if (far <= geometry::round_condition * near) continue;
    // A chord has no useful middle if its far end stands for no limit, or in an unbounded set.
    const double step = std::max(size, distant * doubt);
    const double unit = basis.col(k).cwiseAbs().maxCoeff();
    const double offset = std::abs(basis.col(k).dot(centre)) / basis.col(k).squaredNorm();
    const double scale = std::max({near, step, offset});
    bool open =
        far == unlimited || (far > distant * scale && stands_for_none(scale * unit, far * unit));
    if (!open && !unbounded.has_value()) unbounded = endless(monitor);
    open = open || unbounded.value_or(true);
    if (open && near > clear_noises * doubt) continue;
    const double distance = std::min((far - near) / 2, open ? step : unlimited);
    move[k] = ahead > behind ? distance : -distance;
    left = (left - move[k] * rows.col(k)).cwiseMax(0);
  }
  if (!move.isZero(0)) move_centre(product(basis, move));
}

// Changes y so that the Dikin ellipsoid at the centre is a ball. False if it is round already.
bool Frame::round_out() {
  const Vector closeness = (slack.minCoeff() / slack.array()).max(geometry::least_ratio);
  const RowMajor weighted = closeness.asDiagonal() * rows;
  if (well_conditioned(weighted, geometry::round_condition)) return false;
  const Whitening white = whitening(weighted, 0);
  if (white.condition < geometry::round_condition || white.rank < width()) return false;
  turn = product(turn, white.basis);
  load_rows();
  measure_slack();
  return true;
}

// Damped Newton steps on the logarithmic barrier. The frame changes only if its noise falls.
void Frame::move_to_analytic_centre(Monitor& monitor) {
  constexpr int max_steps = 40;  // Each step can double the least slack.
  if (endless(monitor)) return;
  Vector y = Vector::Zero(width());
  Whitening white;
  for (int step = 0; step < max_steps && monitor.proceed(rows.size() * width()); ++step) {
    const Dense weighted = (slack - product(rows, y)).cwiseInverse().asDiagonal() * rows;
    white = whitening(weighted, 0);
    if (white.rank < width()) return;
    const Vector gradient = product(weighted, white.basis).colwise().sum();
    if (!(gradient.norm() > 0.5)) break;
    const Vector newton = -product(white.basis, gradient);
    y += newton / std::max(1.0, 2 * product(weighted, newton).maxCoeff());
  }
  if (white.rank < width()) return;
  Frame moved = *this;
  moved.turn = product(turn, white.basis);
  moved.load_rows();
  moved.move_centre(product(basis, y));
  if (moved.inside() && moved.relative_noise() < relative_noise()) *this = std::move(moved);
}

}  // namespace oinf::detail
