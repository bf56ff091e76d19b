// The minimal description of a polyhedron, which may be flat or empty.
#include <numeric>

#include "analysis/geometry/check.hpp"
#include "analysis/geometry/polyhedron.hpp"
#include "analysis/geometry/reduction.hpp"

namespace oinf::detail {
namespace {

// Near the centre only the equalities limit the set. So a row that is constant on the hull is
// redundant exactly if it is a sum of other equalities, with no negative weight. One that is not
// shown to be stays.
void keep_constant_rows(const Inequalities& set, const Frame& frame, std::vector<int>& kept,
                        Monitor& monitor) {
  std::vector<int> ids = frame.equalities;
  const auto tight = static_cast<int>(ids.size());
  ids.insert(ids.end(), frame.constants.begin(), frame.constants.end());
  const auto count = static_cast<int>(ids.size());
  RowMajor rows(count, set.columns);
  Vector lengths(count);
  HeapProgram program(set.columns, count, 0);
  for (int i = 0; i < count; ++i) {
    rows.row(i) = dense(set.row(ids[i]), 1, set.columns) * frame.units.asDiagonal();
    lengths[i] = rows.row(i).stableNorm();
    rows.row(i) /= lengths[i];
    program.append(rows.row(i).data(), i < tight ? 0 : unlimited);
  }
  for (int i = count - 1; i >= 0 && !monitor.interrupted(); --i) {
    program.set_limit(i, unlimited);
    program.maximise(rows.row(i).data(), Stop::at(1), monitor);
    std::vector<proof::Term> weights;
    for (int k = 0; k < set.columns; ++k) {
      const int j = program.member(k);
      if (j >= 0 && program.weight(k) > 0)
        weights.push_back({ids[j], program.weight(k) * lengths[i] / lengths[j]});
    }
    if (cone_residual(set.for_proof(), set.row(ids[i]), weights, frame.units.data()) <=
        geometry::conflict_tolerance * lengths[i] * rows.row(i).lpNorm<1>())
      continue;
    if (i < tight) program.set_limit(i, 0);
    kept.push_back(ids[i]);
  }
}

OwnedRows copy_rows(const Inequalities& set, const std::vector<int>& ids) {
  OwnedRows out;
  out.source = ids;
  out.H.reserve(ids.size() * set.columns);
  out.h.reserve(ids.size());
  for (const int i : ids) {
    out.H.insert(out.H.end(), set.row(i), set.row(i) + set.columns);
    out.h.push_back(set.h[i]);
  }
  return out;
}

// Rows that conflict only as far as doubles can tell may meet far away, once the others are gone.
std::vector<int> conflicting_rows(const Inequalities& set, const Frame& frame, Monitor& monitor) {
  const OwnedRows few = copy_rows(set, frame.source);
  const Frame alone(few.view(set.columns), monitor);
  if (alone.shape == Shape::empty) return frame.source;
  std::vector<int> all(set.rows);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

Status select(const Inequalities& set, const Frame& frame, double tol, std::vector<int>& kept,
              Monitor& monitor) {
  kept.clear();
  kept.reserve(frame.source.size());
  Status status = frame.status;
  if (status != Status::ok) return status;
  if (frame.shape == Shape::empty) {
    kept = conflicting_rows(set, frame, monitor);
  } else if (frame.count() > 0) {
    status = find_facets(set, frame, tol, kept, monitor);
  }
  if (frame.shape == Shape::flat) keep_constant_rows(set, frame, kept, monitor);
  if (frame.shape != Shape::solid) std::sort(kept.begin(), kept.end());
  return monitor.interrupted() ? Status::interrupted : status;
}

}  // namespace

Status minimal_rows(const Inequalities& set, double tol, std::vector<int>& kept, Monitor& monitor) {
  return select(set, Frame(set, monitor), tol, kept, monitor);
}

Status minimal_set(const Inequalities& set, double tol, OwnedRows& out, Monitor& monitor) {
  const Frame frame(set, monitor);
  if (set.error != nullptr && frame.shape == Shape::empty) {
    out = {std::vector<double>(set.columns), {-1.0}, {}};
    return frame.status;
  }
  std::vector<int> kept;
  const Status status = select(set, frame, tol, kept, monitor);
  if (status != Status::ok) return status;
  out = copy_rows(set, kept);
  if (frame.shape != Shape::empty) {
    out.rank = frame.width();
    out.noise = frame.relative_noise();
  }
  if (set.error == nullptr || frame.shape != Shape::flat) return status;
  // Without their errors, the equalities may no longer meet. They are then put through the centre.
  const Frame as_given(out.view(set.columns), monitor);
  if (as_given.shape == Shape::flat && as_given.hull.cols() == frame.hull.cols()) return status;
  for (std::size_t k = 0; k < kept.size(); ++k) {
    if (!std::binary_search(frame.equalities.begin(), frame.equalities.end(), kept[k])) continue;
    const Eigen::Map<const Vector> row(set.row(kept[k]), set.columns);
    const double level = accurate_dot(row.data(), frame.centre.data(), set.columns).value();
    out.h[k] = unless_rounded(level, row.cwiseAbs().dot(frame.centre.cwiseAbs()));
  }
  return status;
}

}  // namespace oinf::detail
