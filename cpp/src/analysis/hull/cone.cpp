// The hull of points and rays.
//
// Take a vector c along which every ray falls, and a level t above c . x at every point. The
// projective map  q = x / (t - c . x)  takes the set to a polytope, in which a ray r becomes the
// point  -r / (c . r).  A facet  a . q <= b  of that polytope has the normal  a + b c  in x.
#include <cfloat>

#include "analysis/hull/hull.hpp"
#include "analysis/hull/hulls.hpp"
#include "proof/inside.hpp"

namespace oinf::detail {
namespace {

// Each ray in these units, and scaled so that its largest entry is about one.
RowMajor in_units(const Dense& given, const Vector& units) {
  RowMajor rays = given * units.cwiseInverse().asDiagonal();
  for (auto ray : rays.rowwise()) ray *= row_scale(ray.data(), static_cast<int>(ray.size()));
  return rays;
}

// The largest magnitude in each column, rounded to a power of two, or else `otherwise`.
Vector sizes_of(const Dense& rows, const Vector& otherwise) {
  const Vector sizes = rows.cwiseAbs().colwise().maxCoeff();
  return (sizes.array() >= DBL_MIN).select(sizes.unaryExpr(&power_of_two), otherwise);
}

// Turns a row until it is parallel to each ray along which it falls by less than `tilt`. Entries
// that only rounding has made become zeros, and zeros stay.
Vector along_rays(Vector row, const RowMajor& rays, double tilt) {
  row /= row.cwiseAbs().maxCoeff();
  row = (row.array().abs() < std::min(tilt, geometry::gap_tolerance)).select(0, row);
  const Vector rates = product(rays, row);
  const Vector near = (rates.array() > -tilt).cast<double>();
  const Vector terms = product(rays.cwiseAbs(), row.cwiseAbs());
  if (near.cwiseProduct(rates.binaryExpr(terms, &unless_rounded)).isZero(0)) return row;
  const Vector used = row.cwiseAbs().cwiseSign();
  const Dense span = whitening(near.asDiagonal() * rays * used.asDiagonal(), tilt).span;
  row -= used.cwiseProduct(product(span, product(span.transpose(), row)));
  return row.unaryExpr([](double entry) { return unless_cancelled(entry, 1); });
}

// Appends the normals, which are found in these units. Each is proved not to rise along any ray.
Status add_normals(const Dense& offsets, const Vector& error, const Dense& given_rays,
                   const Vector& units, std::int64_t most, std::vector<Vector>& normals,
                   Monitor& monitor) {
  // Every normal is in the polar of the rays' cone. Working in its span leaves the lines out.
  const RowMajor rays = in_units(given_rays, units);
  const Vector zeros = Vector::Zero(rays.rows());
  const proof::Rows cone{rays.data(), zeros.data(), static_cast<int>(rays.rows()),
                         static_cast<int>(rays.cols())};
  const Frame polar({cone.H, cone.h, cone.count, cone.width}, monitor);
  const Eigen::Index size = polar.hull.cols();
  if (polar.status != Status::ok || size == 0) return polar.status;
  const Dense span =
      polar.hull * sizes_of(polar.hull, Vector::Ones(size)).cwiseInverse().asDiagonal();
  const Vector inward = polar.centre.stableNormalized();

  const Eigen::Index count = offsets.rows();
  Dense generators(count + polar.count(), rays.cols());
  generators << offsets * units.cwiseInverse().asDiagonal(), rays(polar.source, Eigen::all);
  Vector divisors = -product(generators, inward);
  divisors.head(count).array() += 1 + 2 * divisors.head(count).cwiseAbs().maxCoeff();
  CloudOracle oracle(divisors.cwiseInverse().asDiagonal() * product(generators, span), monitor);
  const Vector scaled_error = error.cwiseQuotient(units).array() + machine_epsilon;
  oracle.error += product(span.cwiseAbs().transpose(), scaled_error);
  Hull hull(oracle, monitor);
  std::vector<Hull::Facet> facets;
  Status status = hull.start();
  if (status == Status::ok) status = hull.finish(0, most, facets);
  if (status != Status::ok) return status;
  std::vector<Hull::Side> sides = hull.slabs;
  for (const Hull::Facet& facet : facets) sides.push_back(facet.side);

  const double tilt = std::min(Hull::flat_errors * scaled_error.sum(), Hull::most_noise);
  for (const auto& [a, b] : sides) {
    if (!monitor.proceed(16 * rays.size())) return Status::interrupted;
    const Vector in_q = product(span, a);
    Vector row = in_q + b * inward;
    // The normal cancels on the facet at infinity. On one that has a point, |b| <= 2 |normal|.
    if (8 * row.lpNorm<1>() < in_q.cwiseAbs().maxCoeff()) continue;
    row = along_rays(row, rays, tilt);
    // A ray that still rises is cured by a step toward the inside of the polar.
    for (const int j : polar.source) {
      if (proof::meets(cone.row(j), 0, row.data(), cone.width, geometry::entry_tolerance)) continue;
      row -= 2 * rays.row(j).dot(row) / rays.row(j).dot(inward) * inward;
    }
    if (proof::contains_ray(cone, row.data(), geometry::entry_tolerance)) {
      if (!row.isZero(0)) normals.emplace_back(row.cwiseQuotient(units));
    } else {
      status = Status::numerical;
    }
  }
  return status;
}

}  // namespace

Status convex_hull(const double* generators, int count, int ray_count, int size, double tol,
                   std::int64_t most, OwnedRows& out, Monitor& monitor) {
  const Dense points = dense(generators, count, size);
  const Dense rays = dense(generators + points.size(), ray_count, size);
  CloudOracle cloud(points, monitor);
  if (rays.isZero(0)) return explicit_rows(cloud, tol, most, out, monitor);

  // A coordinate that no point varies in adds no error to the others, and takes the rays' unit.
  Dense offsets = points.rowwise() - points.row(0);
  const Vector spread = sizes_of(offsets, Vector::Zero(size));
  const Vector varies = (spread.array() > Hull::flat_errors * cloud.error.array()).cast<double>();
  offsets *= varies.asDiagonal();
  const Vector error = varies.cwiseProduct(cloud.error);
  const Vector ones = Vector::Ones(size);
  Dense scaled = rays;  // Each is as long as the points' spread, where they have one.
  for (auto ray : scaled.rowwise()) {
    const double length =
        (varies.array() > 0).select(ray.transpose().cwiseAbs().cwiseQuotient(spread), 0).maxCoeff();
    if (length > 0) ray /= length;
  }
  // A ray of unit length must stand clear of the points' error.
  const Vector units = sizes_of(offsets, sizes_of(scaled, ones))
                           .cwiseMax(sizes_of(error.transpose() / Hull::most_noise, 0 * ones));
  std::vector<Vector> normals;
  Status status = add_normals(offsets, error, rays, units, most, normals, monitor);

  // If the points are far thinner than the rays, their units make the rays nearly parallel. The
  // normals that this hides are found in the rays' own units.
  const RowMajor seen = in_units(rays, units);
  const double least = sizes_of(seen, ones).minCoeff();
  if (least < Hull::most_noise) {
    const Vector wider = units.cwiseProduct(sizes_of(seen, least * ones)) / least;
    if (add_normals(offsets, error, rays, wider, most, normals, monitor) == Status::ok &&
        status == Status::numerical)
      status = Status::ok;
  }
  std::vector<Hull::Side> sides;
  for (std::size_t i = 0; i < normals.size() && status == Status::ok; ++i) {
    const Vector row = normals[i] / normals[i].cwiseAbs().maxCoeff();
    status = cloud.maximise(row);
    sides.push_back({row, cloud.value});
  }
  return status == Status::ok ? write_rows(sides, cloud, tol, false, out, monitor) : status;
}

}  // namespace oinf::detail
