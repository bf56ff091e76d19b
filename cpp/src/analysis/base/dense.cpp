#include "analysis/base/dense.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>
#include <limits>

#include "numeric/sum.hpp"

namespace oinf::detail {

Dense product(const Dense& left, const Dense& right) { return left * right; }

Dense congruence(const Dense& symmetric, const Dense& basis) {
  const Dense full = product(basis.transpose(), product(symmetric, basis));
  return (full + full.transpose()) / 2;
}

Dense accurate_product(const Dense& left, const Dense& right) {
  Dense out(left.rows(), right.cols());
  for (Eigen::Index i = 0; i < left.rows(); ++i) {
    for (Eigen::Index j = 0; j < right.cols(); ++j) {
      Sum sum;
      for (Eigen::Index k = 0; k < left.cols(); ++k) {
        if (right(k, j) != 0) sum.add_product(left(i, k), right(k, j));
      }
      out(i, j) = sum.value();
    }
  }
  return out;
}

Whitening whitening(const Dense& rows, double rank_threshold) {
  const Eigen::Index size = rows.cols();
  Whitening result;
  result.basis = result.span = Dense::Zero(size, 0);
  if (rows.size() == 0) return result;
  const Eigen::ColPivHouseholderQR<Dense> qr(rows);
  const Vector pivots = qr.matrixQR().diagonal().cwiseAbs();
  const Eigen::Index rank = result.rank = (pivots.array() > rank_threshold * pivots[0]).count();
  if (rank == 0) return result;
  result.condition = pivots[0] / pivots[rank - 1];

  const Dense R = qr.matrixQR().topRows(rank).triangularView<Eigen::Upper>();
  Dense inverse = Dense::Identity(size, rank);
  R.leftCols(rank).triangularView<Eigen::Upper>().solveInPlace(inverse.topRows(rank));
  result.basis = qr.colsPermutation() * inverse;
  if (rank < size) {
    const Dense spanning = qr.colsPermutation() * R.transpose();
    const Dense rough = product(spanning, whitening(spanning, 0).basis);
    result.span = product(rough, whitening(rough, 0).basis);
  }
  return result;
}

// Cholesky's method succeeds on the Gram matrix less a multiple of the identity only if every
// eigenvalue is above that multiple.
bool well_conditioned(const RowMajor& rows, double most) {
  const auto size = static_cast<int>(rows.cols());
  const auto count = static_cast<int>(rows.rows());
  const int stride = padded(size);
  RowMajor wide = RowMajor::Zero(count, stride);
  wide.leftCols(size) = rows;
  const Dense columns = rows;
  Dense gram(stride, size);
  for (int k = 0; k < size; ++k)
    kernels().multiply(&columns(0, k), wide.data(), nullptr, 1, count, stride, &gram(0, k));
  const double least = gram.diagonal().maxCoeff() / (most * most);
  for (int k = 0; k < size; ++k) {
    const double pivot = gram(k, k) - least;
    if (!(pivot > 0)) return false;
    for (int i = k + 1; i < size; ++i)
      add_scaled(&gram(i, i), -gram(i, k) / pivot, &gram(i, k), size - i);
  }
  return true;
}

bool invert(const Dense& matrix, double error, Dense& inverse) {
  inverse = matrix.partialPivLu().inverse();
  return (product(inverse, matrix) - Dense::Identity(matrix.rows(), matrix.cols())).norm() <= error;
}

Cholesky cholesky(const Dense& symmetric) {
  const Eigen::Index size = symmetric.rows();
  Cholesky result;
  const Eigen::LLT<Dense> factorisation(symmetric);
  if (factorisation.info() != Eigen::Success) return result;
  result.factor = factorisation.matrixL();
  result.inverse = Dense::Identity(size, size);
  factorisation.matrixL().solveInPlace(result.inverse);
  // The error depends on the condition number after scaling to a unit diagonal (van der Sluis).
  // This
  // is the trace of that matrix's inverse. The error bound is of first order, so it must be small.
  const double condition = (result.inverse.colwise().squaredNorm() * symmetric.diagonal()).value();
  result.error = 4 * sum_rounding(static_cast<int>(size)) * condition;
  result.valid = result.error < 0.05;
  return result;
}

Vector eigenvalues(const Dense& symmetric, Dense* vectors) {
  const Eigen::SelfAdjointEigenSolver<Dense> solver(
      symmetric, vectors != nullptr ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly);
  if (vectors != nullptr) *vectors = solver.eigenvectors();
  if (solver.info() == Eigen::Success) return solver.eigenvalues();
  return Vector::Constant(symmetric.rows(), std::numeric_limits<double>::quiet_NaN());
}

}  // namespace oinf::detail
