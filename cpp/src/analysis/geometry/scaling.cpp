#include "analysis/geometry/scaling.hpp"

namespace oinf::detail {
namespace {

using geometry::faint_entry;
using geometry::huge_length;

constexpr int max_sweeps = 200;
// The sweeps end once no column's binary exponent changes by more than this.
constexpr double settled_exponent = 0.02;

// Scales each column's largest entry to about one, given rows whose largest is about one already.
// Returns the smallest entry that is left, zeros apart.
double scale_columns(const Dense& rows, Vector& scale) {
  double least = 1;
  for (Eigen::Index k = 0; k < rows.cols() && rows.rows() > 0; ++k) {
    const auto sizes = rows.col(k).array().abs();
    const double largest = sizes.maxCoeff();
    if (!(largest > 1 / huge_length)) continue;
    scale[k] /= power_of_two(largest);
    least = std::min(least, (sizes > 0).select(sizes, largest).minCoeff() / largest);
  }
  return least;
}

// Curtis and Reid's scaling, which fits each nonzero entry's logarithm by a term for its row and
// one for its column. Unlike the largest entries, it finds the units of a sparse matrix.
Vector units_by_least_squares(const Dense& H, const Vector& h) {
  Dense sizes(H.rows(), H.cols() + 1);
  sizes << H.cwiseAbs(), h.cwiseAbs();
  const Dense present = (sizes.array() > 0).cast<double>();
  Dense logs = (sizes.array() > 0).select(sizes, 1).array().log2();
  const Vector in_row = present.rowwise().sum();
  const Vector in_column = present.colwise().sum().cwiseMax(1);
  Vector exponents = Vector::Zero(logs.cols());
  for (int sweep = 0; sweep < max_sweeps; ++sweep) {
    const Vector by_row = logs.rowwise().sum().cwiseQuotient(in_row);
    logs -= by_row.asDiagonal() * present;
    const Vector by_column = logs.colwise().sum().transpose().cwiseQuotient(in_column);
    logs -= present * by_column.asDiagonal();
    exponents -= by_column;
    if (by_column.cwiseAbs().maxCoeff() < settled_exponent) break;
  }
  const auto unit = [](double exponent) {
    return std::exp2(
        std::round(std::clamp(exponent, -std::log2(huge_length), std::log2(huge_length))));
  };
  return exponents.head(H.cols()).unaryExpr(unit);
}

// The distance between the rows that limit each coordinate alone, or zero if there are not two.
Vector box_widths(const Dense& H, const Vector& h) {
  Vector lower = Vector::Constant(H.cols(), -HUGE_VAL);
  Vector upper = -lower;
  for (Eigen::Index i = 0; i < H.rows(); ++i) {
    if ((H.row(i).array() != 0).count() != 1) continue;
    Eigen::Index k = 0;
    H.row(i).cwiseAbs().maxCoeff(&k);
    if (H(i, k) > 0) upper[k] = std::min(upper[k], h[i] / H(i, k));
    if (H(i, k) < 0) lower[k] = std::max(lower[k], h[i] / H(i, k));
  }
  const Vector widths = (upper - lower).cwiseMax(0);
  return (widths.array() < HUGE_VAL).select(widths, 0);
}

// Zeroes each small entry whose term is negligible beside another in its row, over the whole box of
// `box_widths`. No choice of units makes such an entry significant, so it must not steer that
// choice.
Dense without_faint_terms(const Dense& H, const Vector& h) {
  const Dense terms = H.cwiseAbs() * box_widths(H, h).asDiagonal();
  Dense telling = H;
  for (Eigen::Index i = 0; i < H.rows(); ++i) {
    const double least = faint_entry * terms.row(i).maxCoeff();
    for (Eigen::Index k = 0; k < H.cols(); ++k) {
      if (terms(i, k) > 0 && terms(i, k) < least && std::abs(H(i, k)) < faint_entry)
        telling(i, k) = 0;
    }
  }
  return telling;
}

// The number of entries that are faint beside the largest in their row, zeros apart.
Eigen::Index faint_count(const Dense& H, const Vector& units) {
  Dense sizes = H.cwiseAbs() * units.asDiagonal();
  sizes.array().colwise() /= sizes.rowwise().maxCoeff().eval().array();
  return (sizes.array() > 0 && sizes.array() < faint_entry).count();
}

}  // namespace

Vector column_units(const Dense& H, const Vector& h) {
  Vector by_largest = Vector::Ones(H.cols());
  if (scale_columns(H, by_largest) >= faint_entry) return by_largest;
  const Dense telling = without_faint_terms(H, h);
  if (Vector units = Vector::Ones(H.cols()); scale_columns(telling, units) >= faint_entry)
    return by_largest;
  Vector units = units_by_least_squares(telling, h);
  Dense scaled = telling * units.asDiagonal();
  const Vector largest = scaled.cwiseAbs().rowwise().maxCoeff();
  scaled.array().colwise() /= largest.array();
  if (scale_columns(scaled, units) >= faint_entry) return units;
  // Some entries are small in any units. The units that leave fewer of them are taken.
  return faint_count(telling, units) < faint_count(telling, by_largest) ? units : by_largest;
}

Dense clean_product(const Dense& left, const Dense& right) {
  const Dense terms = product(left.cwiseAbs(), right.cwiseAbs());
  return accurate_product(left, right).binaryExpr(terms, &unless_cancelled);
}

}  // namespace oinf::detail
