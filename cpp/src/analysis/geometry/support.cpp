// The support function of a polyhedron, and the test for inclusion that rests on it.
#include <limits>

#include "analysis/geometry/maximiser.hpp"
#include "analysis/geometry/polyhedron.hpp"

namespace oinf::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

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
