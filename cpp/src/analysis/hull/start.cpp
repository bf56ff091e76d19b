// The affine hull of a set, and a first simplex in it.
#include <cfloat>
#include <numeric>

#include "analysis/hull/hull.hpp"

namespace oinf::detail {

Status Hull::ask(const Vector& row) {
  const Status status = oracle_.maximise(row);
  return status == Status::ok && oracle_.value == HUGE_VAL ? Status::bound_unavailable : status;
}

// With zeros for the entries that change the row's value by no more than `negligible` on the set.
Vector Hull::cleaned(const Vector& row, double negligible) const {
  return (row.cwiseAbs().cwiseProduct(widths_).array() <= negligible).select(0, row);
}

Vector Hull::row_of(const Vector& normal) const {
  const Vector row = cleaned(product(to_y.transpose(), normal), noise);
  return row / row.cwiseAbs().maxCoeff();
}

// Gaussian elimination on edges that the oracle supplies. Each open column of W is a linear
// function that is constant on the points so far. It is either constant on the whole set, or the
// point at which it is furthest from that value joins them.
Status Hull::start() {
  constexpr double thin = 1e-11;  // As a share of the length.
  const Eigen::Index size = oracle_.point.size();
  Dense W = Dense::Identity(size, size);
  widths_ = Vector::Zero(size);
  for (Eigen::Index side = 0; side < 2 * size; ++side) {
    const Status status = ask((side < size ? 1 : -1) * W.col(side % size));
    if (status != Status::ok) return status;
    widths_[side % size] += oracle_.value;
  }
  points = {oracle_.point};
  const auto error = [&](int k) { return W.col(k).cwiseAbs().dot(oracle_.error); };
  const auto clarity = [&](int k, const Vector& point) {
    return std::abs(W.col(k).dot(point - points[0])) / std::max(error(k), DBL_TRUE_MIN);
  };
  std::vector<int> open(size);
  std::iota(open.begin(), open.end(), 0);
  std::vector<int> spanning;
  Vector furthest = points[0];
  for (int k = 0; !open.empty();) {
    Vector row = cleaned(W.col(k), 4 * error(k));
    row[k] = 1;
    row /= row.cwiseAbs().maxCoeff();
    std::array<Side, 2> slab{{{row, 0}, {-row, 0}}};
    for (Side& side : slab) {
      const Status status = ask(side.row);
      if (status != Status::ok) return status;
      side.limit = oracle_.value;
      if (clarity(k, oracle_.point) > clarity(k, furthest)) furthest = oracle_.point;
    }
    const double width = slab[0].limit + slab[1].limit;
    const double rounding = row.cwiseAbs().dot(oracle_.error);
    // The rounded rows of a very thin set would not close it, so it is widened to a prism.
    if (clarity(k, furthest) <= 8 * flat_errors || width < thin * row.cwiseAbs().dot(widths_)) {
      if (width <= flat_errors * rounding) {
        const double level = (slab[0].limit - slab[1].limit) / 2;
        slab[0].limit = std::abs(level) <= rounding ? 0 : level;
        slab[1].limit = -slab[0].limit;
      }
      slabs.insert(slabs.end(), slab.begin(), slab.end());
    } else {
      // Rook pivoting keeps a function that is mostly rounding error from spreading to the others.
      const int best = *std::max_element(open.begin(), open.end(), [&](int i, int j) {
        return clarity(i, furthest) < clarity(j, furthest);
      });
      if (clarity(best, furthest) > 2 * clarity(k, furthest)) {
        k = best;
        continue;
      }
      const Vector edge = furthest - points[0];
      W.col(k) /= W.col(k).dot(edge);
      for (int j = 0; j < size; ++j) {
        if (j != k) W.col(j) -= W.col(j).dot(edge) * W.col(k);
      }
      points.push_back(furthest);
      spanning.push_back(k);
    }
    open.erase(std::find(open.begin(), open.end(), k));
    if (!open.empty()) k = open[0];
    furthest = points[0];
  }
  // The spanning columns are barycentric coordinates, so y is zero at the centroid of the points.
  to_y = static_cast<double>(points.size()) * W(Eigen::all, spanning).transpose();
  if (!to_y.allFinite()) return Status::numerical;
  noise = std::min(2 * product(to_y.cwiseAbs(), oracle_.error).sum(), most_noise);
  if (rank() > 0) make_first_simplex();
  return Status::ok;
}

// The boundary of the first simplex. Its face number i is opposite point i.
void Hull::make_first_simplex() {
  for (int i = 0; i <= rank(); ++i) {
    Cell& face = simplices.emplace_back();
    for (int j = 0; j <= rank(); ++j) {
      if (j == i) continue;
      face.corners.push_back(j);
      face.sum += j;
    }
    face.across = face.corners;
    face.normal = Vector::Constant(rank(), i == 0 ? 1 : 0);
    in_y.emplace_back(Vector::Constant(rank(), -1));
    if (i > 0) {
      face.normal[i - 1] = -1;
      in_y[i][i - 1] = rank();
    }
    face.plane = i;
    limits_.push_back(NAN);
    waiting_.push_back(i);
  }
}

}  // namespace oinf::detail
