// Maxima over a polyhedron, and the questions that they answer.
#include <limits>

#include "analysis/geometry/check.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {
namespace {

using geometry::distant;

constexpr double infinity = std::numeric_limits<double>::infinity();

// Maximises one direction after another over a set that is not empty.
class Maximiser {
 public:
  Maximiser(const Inequalities& set, const Frame& frame, Monitor& monitor)
      : point(set.columns),
        frame_(frame),
        monitor_(monitor),
        check_(set, frame),
        program_(std::max(frame.width(), 1), frame.count(), frame.row_error) {
    // A vertex on a distant row has a large rounding error, so those rows wait until they matter.
    for (const bool later : {false, true}) {
      near_ = static_cast<int>(order_.size());
      for (int i = 0; i < frame.count(); ++i) {
        if ((frame.slack[i] >= distant) == later) order_.push_back(i);
      }
    }
    for (const int i : order_) program_.append(frame.rows.row(i).data(), frame.slack[i]);
  }

  Status run(const double* given) {
    const auto size = static_cast<int>(point.size());
    const double scale = row_scale(given, size);
    const Dense direction = scale * dense(given, 1, size);
    const Dense on_hull = frame_.on_hull(direction);
    point = frame_.centre;
    value = infinity;
    if (!monitor_.proceed(std::int64_t{size} * size)) return Status::interrupted;
    if (on_hull.isZero(0)) {
      value = accurate_dot(direction.data(), point.data(), size) / scale;
      return Status::ok;
    }
    if (!frame_.ignores_lines(on_hull)) return Status::ok;
    for (const LpRung rung : lp_rungs) {
      aim(on_hull);
      Outcome outcome = solve(rung);
      Dense turned = direction;
      for (int turns = 0; outcome == Outcome::unbounded; ++turns) {
        if (check_.escapes(direction.data(), program_.point())) return Status::ok;
        if (turns == max_turns) break;
        // The ray may rise only by rounding, so the direction is turned from it within tolerance.
        const Dense away =
            direction.cwiseAbs().cwiseProduct(check_.offset().transpose().cwiseSign());
        turned -= geometry::entry_tolerance / (2 * max_turns) * away;
        aim(accurate_product(turned, frame_.hull));
        outcome = solve(rung);
      }
      if (monitor_.interrupted()) return Status::interrupted;
      if (outcome != Outcome::bracketed) continue;
      load_shares();
      if (!check_.maximises(direction.data(), program_.point(), shares_)) continue;
      value = check_.maximum(direction.data(), shares_, point.data()) / scale;
      return Status::ok;
    }
    return Status::numerical;
  }

  double value = 0;
  Vector point;  // The centre, if there is no maximum.

 private:
  static constexpr int max_turns = 4;

  void aim(const Dense& on_hull) {
    objective_ = accurate_product(on_hull, frame_.turn);
    length_ = objective_.cwiseAbs().maxCoeff();
    objective_ /= length_;
  }

  Outcome solve(LpRung rung) {
    if (rung == LpRung::warm && near_ < program_.size()) {
      program_.use_first(near_);
      const Outcome outcome = program_.maximise(objective_.data(), rung, monitor_).outcome;
      if (outcome == Outcome::bracketed && norm_1(program_.point(), frame_.width()) < distant)
        return outcome;
    }
    program_.use_first(program_.size());
    return program_.maximise(objective_.data(), rung, monitor_).outcome;
  }

  void load_shares() {
    shares_.clear();
    for (int k = 0; k < frame_.width(); ++k) {
      const int id = program_.member(k);
      if (id < 0 || !(program_.weight(k) > 0)) continue;
      shares_.push_back({order_[id], program_.weight(k) * frame_.slack[order_[id]] * length_});
    }
  }

  const Frame& frame_;
  Monitor& monitor_;
  RowCheck check_;
  HeapProgram program_;
  std::vector<int> order_;  // The frame's row behind each one of the program.
  int near_ = 0;
  Dense objective_;    // In y, divided by
  double length_ = 0;  // this.
  std::vector<Share> shares_;
};

}  // namespace

Status support(const Inequalities& set, const double* directions, std::int64_t count,
               double* values, double* points, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok) return frame.status;
  std::fill_n(values, count, -infinity);
  if (frame.shape == Shape::empty) return Status::ok;
  Maximiser maximiser(set, frame, monitor);
  for (std::int64_t k = 0; k < count; ++k) {
    const Status status = maximiser.run(directions + k * set.columns);
    if (status != Status::ok) return status;
    values[k] = maximiser.value;
    if (points != nullptr) store(maximiser.point, points + k * set.columns);
  }
  return Status::ok;
}

Status is_subset(const Inequalities& set, const Inequalities& other, double tol, bool& inside,
                 Monitor& monitor) {
  const Frame frame(set, monitor);
  inside = true;
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  Maximiser maximiser(set, frame, monitor);
  const Vector chords = frame.chords().cwiseMin(distant);
  const Vector extents = product(frame.basis.cwiseAbs(), chords);
  for (int i = 0; i < other.rows && inside; ++i) {
    if (other.h[i] == infinity) continue;
    const Status status = maximiser.run(other.row(i));
    if (status != Status::ok) return status;
    const Vector sizes = Eigen::Map<const Vector>(other.row(i), set.columns).cwiseAbs();
    const double height =
        maximiser.value - accurate_dot(other.row(i), frame.centre.data(), set.columns);
    const double noise =
        sizes.dot(4 * geometry::epsilon * maximiser.point.cwiseAbs() + frame.hull_error);
    const double allowed = tol * height + geometry::flat_noises * noise +
                           geometry::entry_tolerance * sizes.dot(extents);
    inside = maximiser.value < infinity && maximiser.value - other.h[i] <= allowed;
  }
  return Status::ok;
}

}  // namespace oinf::detail
