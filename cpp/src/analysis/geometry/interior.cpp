// The search for a frame's centre, which otherwise ends in a proof that the set is empty or flat.
#include <optional>

#include "analysis/geometry/frame.hpp"

namespace oinf::detail {
namespace {

using geometry::clear_noises;
using geometry::distant;
using geometry::flat_noises;

constexpr int max_rounds = 12;
constexpr int zoom_rounds = 2;

}  // namespace

// Each round starts from exact slacks at the last centre, so it zooms in on what is left.
Frame::Tight Frame::find_interior(Resolution resolution, Monitor& monitor) {
  bool may_slide = resolution != Resolution::coarse;
  for (int round = 0; round < max_rounds; ++round) {
    if (!inside()) {
      const Tight tight = move_inside(true, round >= zoom_rounds, monitor);
      if (tight.row >= 0 || status != Status::ok || shape == Shape::empty) return tight;
    }
    if (inside() && shallow()) move_deeper(monitor);
    if (inside() && may_slide && shallow()) {
      slide_along_thin_set(monitor);
      may_slide = false;
      continue;
    }
    move_to_chord_midpoints(monitor);
    if (inside() && !round_out()) break;
  }
  if (!inside()) status = Status::numerical;
  return {};
}

// Moves to the centre of a largest ball that is clear of the noise. Its radius may be negative.
Frame::Tight Frame::move_inside(bool from_afar, bool zoomed, Monitor& monitor) {
  const int size = width();
  const double broken = -(slack + clear_noises * noise).minCoeff();
  const bool outside = broken > 0 && from_afar;
  const double unit =
      std::max({geometry::ball_room * broken, geometry::ball_noises * noise.minCoeff(),
                outside ? geometry::tiny_length : local_size()});
  HeapProgram program(size + 1, count() + 1, row_error);
  const Vector radius = Vector::Unit(size + 1, size);
  program.append(radius.data(), 1);
  Vector row = radius;
  for (int i = 0; i < count(); ++i) {
    row.head(size) = rows.row(i);
    const double room = slack[i] - geometry::sought_noises * noise[i];
    program.append(row.data(), std::min(room / unit, geometry::huge_length));
  }

  const Vector start = centre;
  Tight tight;
  const bool placed = program.until_accepted(monitor, [&] {
    program.set_limit(0, 1);
    program.set_lower_limit(0, -unlimited);
    Bracket found = program.maximise(radius.data(), {}, monitor);
    // Deep inside an unbounded set its corners merge, so their size is read at one of them.
    const bool deep =
        outside && found.outcome == Outcome::bracketed && found.value > 1 - geometry::shallow;
    if (deep) {
      program.set_limit(0, 0);
      program.set_lower_limit(0, 0);
      Vector outward = Vector::Zero(size + 1);
      for (int i = 0; i < count(); ++i) {
        if (slack[i] < unit) outward.head(size) += rows.row(i) / count();
      }
      found = program.maximise(outward.data(), {}, monitor);
    }
    if (found.outcome != Outcome::bracketed) return false;
    centre = start;
    move_centre(product(basis, unit * Eigen::Map<const Vector>(program.point(), size)));
    if (deep) {
      slack = (slack.array().abs() > geometry::boundary_tolerance * unit).select(slack, 0);
      tight = move_inside(false, zoomed, monitor);
      return true;
    }
    tight = {};
    return inside() || judge_ball(program, zoomed, tight);
  });
  if (placed) return tight;
  status = Status::numerical;
  return {};
}

// The LP's weights make some rows cancel, so the weighted sum of their slacks is the same at every
// point. If it is negative the set is empty, and if it is zero so is each of those slacks. False
// if the weights would show either, but the rows do not cancel.
bool Frame::judge_ball(const HeapProgram& program, bool zoomed, Tight& tight) {
  std::vector<int> members;
  Vector sum = Vector::Zero(width());
  double total = 0;
  double room = 0;
  double distance = 0;
  double rounding = 0;
  double largest = 0;
  int chosen = -1;
  for (int k = 0; k <= width(); ++k) {
    const double weight = program.weight(k);
    if (program.member(k) < 0 || weight <= geometry::negligible_weight) continue;
    const int i = program.member(k) - 1;
    if (i < 0) return true;  // Only the cap on the radius holds the ball.
    members.push_back(source[i]);
    sum += weight * rows.row(i).transpose();
    total += weight;
    room += weight * slack[i];
    distance += weight * std::abs(slack[i]);
    rounding += weight * noise[i];
    // The sum holds a row within its own noise only if that noise is the largest part of the sum's.
    const double part = weight * (noise[i] + geometry::tiny_length);
    if (weight < geometry::telling_weight || part <= largest) continue;
    largest = part;
    chosen = i;
  }
  if (room > flat_noises * rounding) return true;
  if (chosen < 0 ||
      !(sum.norm() <= (geometry::conflict_tolerance + flat_noises * row_error) * total))
    return false;
  if (room < -flat_noises * rounding) {
    shape = Shape::empty;
    source = std::move(members);
    source.insert(source.end(), equalities.begin(), equalities.end());
  } else if (zoomed || distance <= geometry::touching_noises * rounding) {
    // The noise at a point that is still far from those rows would not be theirs.
    tight = {chosen, room / total};
  }
  return true;
}

bool Frame::shallow() const { return slack.minCoeff() < geometry::shallow * local_size(); }

// A centre that is only just inside would make the set look thin. If it is thin, nothing changes.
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

// A largest ball in a thin set can sit in a corner of it. Read as flat, the set has a better
// centre.
void Frame::slide_along_thin_set(Monitor& monitor) {
  // Along a ray that centre is far out, which costs accuracy unless the set is all but flat.
  if ((slack.array() > geometry::shaping_noises * noise.array()).all() && endless(monitor)) return;
  const double thickness = std::max(slack.minCoeff(), geometry::boundary_tolerance * local_size());
  const Vector error = noise.array() + thickness;
  const Frame flat({rows.data(), slack.data(), count(), width(), error.data()}, monitor,
                   Resolution::coarse);
  if (flat.status == Status::ok && flat.shape == Shape::flat)
    move_centre(product(basis, flat.centre));
}

bool Frame::endless(Monitor& monitor) const {
  // Along a ray some slack grows and none shrinks, so their sum grows. Only the normals matter.
  HeapProgram program(width(), count(), row_error);
  for (int i = 0; i < count(); ++i) program.append(rows.row(i).data(), 1);
  const Vector objective = -rows.colwise().mean();
  return !(program.maximise(objective.data(), {}, monitor).high < geometry::endless_length);
}

// In an unbounded set, the origin or the first point found may be inside and yet so far from the
// corners that they merge. One corner is then visited, and the centre stays if it sees more there.
void Frame::move_to_corners(Resolution resolution, Monitor& monitor) {
  const Vector far = slack.cwiseProduct(length_);
  if (!stands_for_none(far.maxCoeff() / distant, far.maxCoeff()) || !endless(monitor)) return;
  HeapProgram program(width(), count(), row_error);
  const double unit = slack.maxCoeff();
  for (int i = 0; i < count(); ++i) program.append(rows.row(i).data(), slack[i] / unit);
  const Vector outward = rows.colwise().mean();
  if (program.maximise(outward.data(), {}, monitor).outcome != Outcome::bracketed) return;

  Frame moved = *this;
  moved.move_centre(product(basis, unit * Eigen::Map<const Vector>(program.point(), width())));
  const auto touched = [&](int i) {
    return moved.slack[i] <= geometry::shaping_noises * (noise[i] + moved.noise[i]) +
                                 geometry::boundary_tolerance * slack[i];
  };
  std::vector<int> at_corner;
  bool sees_more = false;
  for (int i = 0; i < count(); ++i) {
    const double near = moved.slack[i] * length_[i];
    if (touched(i))
      at_corner.push_back(i);
    else
      sees_more = sees_more || (far[i] > distant * near && stands_for_none(near, far[i]));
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
    double doubt = 0;  // In the distance to the rows that the centre touches.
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

// Makes the ellipsoid that the slacks define a ball. False if it is round enough already.
bool Frame::round_out() {
  const Vector closeness = (slack.minCoeff() / slack.array()).max(geometry::least_closeness);
  const RowMajor weighted = closeness.asDiagonal() * rows;
  if (well_conditioned(weighted, geometry::round_condition)) return false;
  const Whitening white = whitening(weighted, 0);
  if (white.condition < geometry::round_condition || white.rank < width()) return false;
  turn = product(turn, white.basis);
  load_rows();
  measure_slack();
  return true;
}

}  // namespace oinf::detail
