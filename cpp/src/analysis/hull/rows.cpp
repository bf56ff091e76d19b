// Hulls as inequalities, and the choice between a hull and elimination for an image.
#include "analysis/hull/hull.hpp"
#include "analysis/hull/hulls.hpp"

namespace oinf::detail {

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
// goes first where several coordinates are removed from many rows to leave a few. Each method takes
// over if the other fails.
Status any_image(const Inequalities& set, const double* M, int rows, double tol,
                 std::int64_t max_rows, std::int64_t max_facets, OwnedRows& out,
                 std::int64_t& needed, Monitor& monitor) {
  constexpr int most_hull_coordinates = 6;
  const auto eliminate = [&] { return image(set, M, rows, tol, max_rows, out, needed, monitor); };
  if (rows > most_hull_coordinates) return eliminate();
  const auto grow = [&] {
    const Frame frame(set, monitor);
    if (frame.status != Status::ok || frame.shape == Shape::empty) return false;
    ImageOracle oracle(set, frame, dense(M, rows, set.columns), monitor);
    return explicit_rows(oracle, tol, max_facets, out, monitor) == Status::ok;
  };
  const int removed = set.columns - rows;
  const bool hull_first = rows <= 4 && removed >= 2 && removed * set.rows > 100;
  if (hull_first && grow()) return Status::ok;
  const Status status = eliminate();
  return status == Status::ok || (!hull_first && grow()) ? Status::ok : status;
}

}  // namespace oinf::detail
