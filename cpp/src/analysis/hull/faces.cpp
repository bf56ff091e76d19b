// Hulls as polygons, for plots.
#include <map>
#include <set>

#include "analysis/hull/hull.hpp"
#include "analysis/hull/hulls.hpp"

namespace oinf::detail {
namespace {

// A solid of this many triangles is finished only to about a pixel, as a share of its size.
constexpr int many_triangles = 4000;
constexpr double pixel = 2e-3;

using Triple = Eigen::Vector3d;

Triple cross(const Triple& a, const Triple& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

// The points on the rim of a facet: the corners of the ridges that only one of its simplices has.
std::set<int> rim_of(const Hull& hull, const Hull::Facet& facet) {
  const std::set<int> own(facet.simplices.begin(), facet.simplices.end());
  std::set<int> rim;
  for (const int id : own) {
    const Hull::Cell& simplex = hull.simplices[id];
    for (int k = 0; k < hull.rank(); ++k) {
      if (own.count(simplex.across[k]) > 0) continue;
      for (int j = 0; j < hull.rank(); ++j) {
        if (j != k || hull.rank() == 1) rim.insert(simplex.corners[j]);
      }
    }
  }
  return rim;
}

// The corners in the order of their angles about a normal in y.
Polygon polygon(const Hull& hull, const std::set<int>& corners, const Triple& normal) {
  const auto in_y = [&](int corner) {
    Triple y = Triple::Zero();
    y.head(hull.rank()) = hull.in_y[corner];
    return y;
  };
  Triple middle = Triple::Zero();
  for (const int corner : corners) middle += in_y(corner) / static_cast<double>(corners.size());
  const Triple first = in_y(*corners.begin()) - middle;
  const Triple second = cross(normal.normalized(), first);
  std::multimap<double, int> order;
  for (const int corner : corners) {
    const Triple offset = in_y(corner) - middle;
    order.emplace(std::atan2(second.dot(offset), first.dot(offset)), corner);
  }
  Polygon out;
  for (const auto& [angle, corner] : order)
    out.insert(out.end(), hull.points[corner].begin(), hull.points[corner].end());
  return out;
}

}  // namespace

Status faces(Oracle& oracle, double tol, std::vector<Polygon>& out, Monitor& monitor) {
  Hull hull(oracle, monitor);
  std::vector<Hull::Facet> facets;
  Status status = hull.start();
  if (status == Status::ok) status = hull.grow(tol, many_triangles);
  if (status == Status::step_limit) status = hull.grow(hull.rank() < 3 ? tol : pixel, INT32_MAX);
  if (status == Status::ok) status = hull.merge(tol, facets);
  if (status != Status::ok) return status;
  if (hull.rank() == 0) {
    out.emplace_back(hull.points[0].begin(), hull.points[0].end());
    return status;
  }
  // The map to y may be a reflection, which reverses the sense of each face.
  Eigen::Matrix3d map = Eigen::Matrix3d::Identity();
  map.topLeftCorner(hull.to_y.rows(), hull.to_y.cols()) = hull.to_y;
  for (auto column : map.colwise()) column.stableNormalize();
  const double sense = std::copysign(1, cross(map.col(0), map.col(1)).dot(map.col(2)));
  std::set<int> corners;
  for (const Hull::Facet& facet : facets) {
    corners.merge(rim_of(hull, facet));
    if (hull.rank() < 3) continue;
    out.push_back(polygon(hull, corners, sense * hull.simplices[facet.simplices[0]].normal));
    corners.clear();
  }
  if (hull.rank() < 3) out.push_back(polygon(hull, corners, {0, 0, sense}));
  return status;
}

Status image_faces(const Inequalities& set, const double* M, int rows, double tol,
                   std::vector<Polygon>& out, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (frame.status != Status::ok || frame.shape == Shape::empty) return frame.status;
  ImageOracle oracle(set, frame, dense(M, rows, set.columns), monitor);
  const Status status = faces(oracle, tol, out, monitor);
  return status == Status::bound_unavailable ? Status::numerical : status;
}

}  // namespace oinf::detail
