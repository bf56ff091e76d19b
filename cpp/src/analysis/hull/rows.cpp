// Hulls as inequalities, and the choice between a hull and elimination for an image.
#include "analysis/hull/hull.hpp"
#include "analysis/hull/hulls.hpp"

namespace oinf::detail {
namespace {

// Whether the set runs much further from the centre on one side than on the other, as it does to a
// distant limit. A hull's tolerance is a share of the whole length, so it would blur the near end.
bool is_lopsided(Oracle& oracle, const Vector& centre) {
  constexpr int most_ratio = 1000;
  for (Eigen::Index k = 0; k < centre.size(); ++k) {
    const auto height = [&](double sign) {
      oracle.maximise(sign * Vector::Unit(centre.size(), k));
      return std::max(oracle.value - sign * centre[k], Hull::flat_errors * oracle.error[k]);
    };
    const auto [near, far] = std::minmax({height(1), height(-1)});
    if (far > most_ratio * near) return true;
  }
  return false;
}

}  // namespace

Status write_rows(const std::vector<Hull::Side>& sides, const Oracle& oracle, double tol,
                  bool minimal, OwnedRows& out, Monitor& monitor) {
  OwnedRows all;
  std::vector<double> errors;
  for (const auto& [row, limit] : sides) {
    for (const double entry : row) all.H.push_back(entry + 0.0);  // Which turns -0 into 0.
    all.h.push_back(limit + 0.0);
    errors.push_back(row.cwiseAbs().dot(oracle.error));
  }
  if (minimal || sides.empty()) {
    out = std::move(all);
    return Status::ok;
  }
  const Inequalities set{all.H.data(), all.h.data(), static_cast<int>(sides.size()),
                         static_cast<int>(oracle.error.size()), errors.data()};
  const Status status = minimal_set(set, tol, out, monitor);
  // The rows hold the oracle's points, so only rounding can make them seem to conflict.
  return status == Status::ok && out.source.size() != out.h.size() ? Status::numerical : status;
}

Status explicit_rows(Oracle& oracle, double tol, std::int64_t most, OwnedRows& out,
                     Monitor& monitor) {
  Hull hull(oracle, monitor);
  std::vector<Hull::Facet> facets;
  Status status = hull.start();
  if (status == Status::ok) status = hull.finish(tol, most, facets);
  if (status != Status::ok) return status;
  std::vector<Hull::Side> sides;
  bool distinct = hull.noise <= tol;
  for (Hull::Facet& facet : facets) {
    sides.push_back(std::move(facet.side));
    distinct = distinct && facet.gap > 4 * (tol + hull.noise);
  }
  sides.insert(sides.end(), hull.slabs.begin(), hull.slabs.end());
  // The general reduction takes quadratic time. From a polygon it could drop only sides that are
  // within a factor of two of `tol`, so a large one goes without.
  const bool large_polygon = hull.rank() == 2 && facets.size() > 1000;
  return write_rows(sides, oracle, tol, distinct || large_polygon, out, monitor);
}

// Elimination keeps the digits of the given rows, and takes any set. But its rows multiply with
// each coordinate that it removes, while a hull's cost depends on the result alone. So the hull
// goes first where several coordinates are removed from many rows to leave a few, unless `tol` is
// finer than its LPs prove. Each method takes over if the other fails.
Status any_image(const Inequalities& set, const double* M, int rows, double tol,
                 std::int64_t max_rows, std::int64_t max_facets, OwnedRows& out,
                 std::int64_t& needed, Monitor& monitor) {
  constexpr int most_hull_coordinates = 6;
  const auto eliminate = [&] { return image(set, M, rows, tol, max_rows, out, needed, monitor); };
  if (rows > most_hull_coordinates) return eliminate();
  const auto grow = [&](bool first) {
    const Frame frame(set, monitor);
    if (frame.status != Status::ok || frame.shape == Shape::empty) return false;
    const Dense map = dense(M, rows, set.columns);
    ImageOracle oracle(set, frame, map, monitor);
    if (first && is_lopsided(oracle, product(map, frame.centre))) return false;
    return explicit_rows(oracle, tol, max_facets, out, monitor) == Status::ok;
  };
  const int removed = set.columns - rows;
  const bool large = rows <= 4 && removed >= 2 && removed * set.rows > 100;
  if (large && tol >= geometry::gap_tolerance && grow(true)) return Status::ok;
  const Status status = eliminate();
  return status == Status::ok || grow(false) ? Status::ok : status;
}

}  // namespace oinf::detail
