// Points whose hull is sure to hold a polytope, however close together its vertices are.
//
// A basis is as many rows as there are coordinates. Along any sum of its normals, the polytope ends
// no later than the point where those rows meet. The bases of the edge walk cover every direction
// in this way. If such a point breaks a row, the bases that one step of the dual simplex can lead
// to cover the same directions, so they take its place.
#include <Eigen/LU>
#include <set>

#include "analysis/geometry/edge_walk.hpp"
#include "analysis/hull/hulls.hpp"
#include "analysis/hull/oracle.hpp"

namespace oinf::detail {

Status enclosing_points(const Inequalities& set, int facets, double shift, std::int64_t most,
                        double tol, std::vector<double>& out, Monitor& monitor) {
  constexpr std::size_t most_exchanges = 200'000;
  const int size = set.columns;
  Walk walk;
  Status status = walk_edges({set.H, set.h, facets, size}, shift, most, walk, monitor);
  const Dense H = dense(set.H, set.rows, size);
  CloudOracle rows(H, monitor);  // Its furthest row along a point is the most broken one.
  std::set<std::vector<int>> seen;
  std::vector<std::vector<int>> waiting;

  const auto settle = [&](const std::vector<int>& basis, const Vector& point) {
    if (const Status found = rows.maximise(point); found != Status::ok) return found;
    // Every member is one at the point, so by as much as they miss that, its values are noise. To
    // keep a point never spoils the enclosure.
    const double noise =
        (Dense(H(basis, Eigen::all)) * point - Vector::Ones(size)).lpNorm<Eigen::Infinity>() +
        sum_rounding(size) * rows.point.cwiseAbs().dot(point.cwiseAbs());
    if (rows.value - 1 <= tol + noise) {
      out.insert(out.end(), point.begin(), point.end());
      return Status::ok;
    }
    seen.insert(basis);
    const Vector weights = Dense(H(basis, Eigen::all).transpose()).lu().solve(rows.point);
    const double least = size * machine_epsilon * weights.lpNorm<1>();
    if (!(weights.maxCoeff() > least) || seen.size() > most_exchanges) return Status::numerical;
    for (int k = 0; k < size; ++k) {
      if (weights[k] <= least) continue;
      std::vector<int> next = basis;
      next[k] = rows.index;
      std::sort(next.begin(), next.end());
      if (seen.insert(next).second) waiting.push_back(next);
    }
    return Status::ok;
  };
  for (std::ptrdiff_t i = 0; i < walk.count() && status == Status::ok; ++i) {
    const int* const basis = &walk.bases[i * size];
    status = settle({basis, basis + size}, dense(&walk.exact[i * size], size, 1));
  }
  while (!waiting.empty() && status == Status::ok) {
    const std::vector<int> basis = std::move(waiting.back());
    waiting.pop_back();
    status = settle(basis, Dense(H(basis, Eigen::all)).lu().solve(Vector(Vector::Ones(size))));
  }
  return status;
}

}  // namespace oinf::detail
