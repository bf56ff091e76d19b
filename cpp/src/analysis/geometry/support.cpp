// The support function of a polyhedron, and the test for inclusion that rests on it.
#include <limits>

#include "analysis/geometry/maximiser.hpp"
#include "analysis/geometry/polyhedron.hpp"
#include "proof/inside.hpp"

namespace oinf::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// Whether angles in the frame can be far smaller than they are in the given units.
bool is_distorted(const Frame& frame) {
  if (frame.has_lines() && frame.units.minCoeff() < geometry::shallow * frame.units.maxCoeff())
    return true;
  return frame.width() > 1 && !well_conditioned(RowMajor(frame.basis), 1 / geometry::shallow);
}

// Whether the set has a ray. Some slack grows along it and none shrinks, so their sum grows.
bool may_have_ray(const Frame& frame, Monitor& monitor) {
  if (frame.has_lines()) return true;
  HeapProgram program(frame.width(), frame.count(), frame.row_error);
  for (int i = 0; i < frame.count(); ++i) program.append(frame.rows.row(i).data(), 1);
  const Vector objective = -frame.rows.colwise().mean();
  return !(program.maximise(objective.data(), {}, monitor).high < geometry::distant);
}

// Whether the set holds the ray, and the direction rises on it at a clear angle in the given units.
bool rises_on(const Inequalities& set, const double* direction, Vector ray) {
  ray /= ray.cwiseAbs().maxCoeff();
  const double rate = accurate_dot(direction, ray.data(), set.columns).value();
  if (!(rate > geometry::gap_tolerance * norm_max(direction, set.columns))) return false;
  const auto holds = [&](const Vector& along) {
    for (int i = 0; i < set.rows; ++i) {
      if (set.h[i] < infinity &&
          !proof::meets(set.row(i), 0, along.data(), set.columns, geometry::entry_tolerance))
        return false;
    }
    return true;
  };
  return holds(ray) || holds((ray.array().abs() > geometry::cancellation).select(ray, 0));
}

// A thin set's frame can be as short along a ray as the set is thick. A direction's rise on that
// ray is then under the LP's tolerance. The recession cone  H x <= 0  has no thickness to distort
// its frame, so each finite value is put to it as well.
void find_missed_rays(const Inequalities& set, const double* directions, std::int64_t count,
                      double* values, Monitor& monitor) {
  std::vector<double> limits(set.h, set.h + set.rows);
  for (double& limit : limits) limit = limit < infinity ? 0 : infinity;
  const Inequalities cone{set.H, limits.data(), set.rows, set.columns};
  const Frame frame(cone, monitor);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return;
  Maximiser maximiser(cone, frame, monitor);
  for (std::int64_t k = 0; k < count; ++k) {
    const double* const direction = directions + k * set.columns;
    if (values[k] < infinity && maximiser.run(direction) == Status::ok &&
        maximiser.value == infinity && rises_on(set, direction, maximiser.ray))
      values[k] = infinity;
  }
}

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
  if (is_distorted(frame) && may_have_ray(frame, monitor))
    find_missed_rays(set, directions, count, values, monitor);
  return monitor.interrupted() ? Status::interrupted : Status::ok;
}

Status is_subset(const Inequalities& set, const Inequalities& other, double tol, bool& inside,
                 Monitor& monitor) {
  const Frame frame(set, monitor);
  inside = true;
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  Maximiser maximiser(set, frame, monitor);
  for (int i = 0; i < other.rows && inside; ++i) {
    if (other.h[i] == infinity) continue;
    const Status status = maximiser.run(other.row(i));
    if (status != Status::ok) return status;
    const Vector sizes = Eigen::Map<const Vector>(other.row(i), set.columns).cwiseAbs();
    double distance = maximiser.height(other.row(i));
    if (other.equilibrium != nullptr) {
      const Sum room = accurate_slack(other.row(i), other.h[i], other.equilibrium, set.columns);
      distance = std::min(distance, std::abs(room.value()));
    }
    const double allowed = tol * distance + maximiser.rounding(sizes);
    inside = maximiser.value < infinity && maximiser.value - other.h[i] <= allowed;
  }
  return Status::ok;
}

}  // namespace oinf::detail
