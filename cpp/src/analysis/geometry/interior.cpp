// The search for a frame's centre, which otherwise ends in a proof that the set is empty or flat.
#include "analysis/geometry/check.hpp"

namespace oinf::detail {
namespace {

using geometry::clear_noises;
using geometry::flat_noises;

constexpr int max_rounds = 12;
constexpr int zoom_rounds = 2;  // After so many rounds, the centre is as near as it will get.

}  // namespace

// Iterative refinement: each round solves for a correction from accurate slacks at the last centre.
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

// Moves to the centre of a largest ball that clears every row by its noise. The radius may be
// negative. `from_afar` says that the present centre may be far outside the set.
Frame::Tight Frame::move_inside(bool from_afar, bool zoomed, Monitor& monitor) {
  const int size = width();
  const double broken = -(slack + clear_noises * noise).minCoeff();
  const bool outside = broken > 0 && from_afar;
  const double unit =
      std::max({geometry::ball_room * broken, geometry::shaping_noises * noise.minCoeff(),
                outside ? geometry::tiny_length : local_size()});
  HeapProgram program(size + 1, count() + 1, row_error);
  const Vector radius = Vector::Unit(size + 1, size);
  program.append(radius.data(), 1);
  Vector row = radius;
  for (int i = 0; i < count(); ++i) {
    row.head(size) = rows.row(i);
    const double room = slack[i] - 2 * clear_noises * noise[i];
    program.append(row.data(), std::min(room / unit, geometry::huge_length));
  }

  const Vector start = centre;
  Tight tight;
  const bool placed = program.until_accepted(monitor, [&] {
    program.set_limit(0, 1);
    program.set_lower_limit(0, -unlimited);
    Bracket found = program.maximise(radius.data(), {}, monitor);
    // A ball as large as the cap lies deep in an unbounded set, where the corners are too distant
    // to tell apart. The search then moves to a corner, and starts again at that corner's scale.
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
      slack = (slack.array().abs() > geometry::least_ratio * unit).select(slack, 0);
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
  std::vector<proof::Term> weights;
  double total = 0;
  double room = 0;
  double distance = 0;
  double rounding = 0;
  double largest = 0;
  int chosen = -1;
  for (int k = 0; k <= width(); ++k) {
    const double weight = program.weight(k);
    if (program.member(k) < 0 || weight <= geometry::cancellation) continue;
    const int i = program.member(k) - 1;
    if (i < 0) return true;  // Only the cap on the radius holds the ball.
    members.push_back(source[i]);
    weights.push_back({i, weight});
    total += weight;
    room += weight * slack[i];
    distance += weight * std::abs(slack[i]);
    rounding += weight * noise[i];
    // Row i's slack is bounded by rounding / weight. That is near its own noise only for the row
    // that adds most to `rounding`, so that row becomes the equation. Tiny weights are not trusted.
    const double part = weight * (noise[i] + geometry::tiny_length);
    if (weight * geometry::distant < 1 || part <= largest) continue;
    largest = part;
    chosen = i;
  }
  if (room > flat_noises * rounding) return true;
  const Vector nothing = Vector::Zero(width());
  const double residual =
      cone_residual({rows.data(), nullptr, count(), width()}, nothing.data(), weights);
  if (chosen < 0 || !(residual <= (geometry::conflict_tolerance + flat_noises * row_error) * total))
    return false;
  if (room < -flat_noises * rounding) {
    // Rows that do not cancel exactly meet somewhere. That must be well beyond the centre's size.
    const double reach = centre.cwiseQuotient(units).stableNorm() / turn.cwiseAbs().maxCoeff();
    if (-room <= clear_noises * residual * reach) return false;
    shape = Shape::empty;
    source = std::move(members);
    source.insert(source.end(), equalities.begin(), equalities.end());
  } else if (zoomed || distance <= clear_noises * flat_noises * rounding) {
    // Noise depends on the point, so this verdict waits until the centre is on those rows.
    tight = {chosen, room / total};
  }
  return true;
}

}  // namespace oinf::detail
