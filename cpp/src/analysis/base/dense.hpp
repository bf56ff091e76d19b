// Eigen, for the factorisations outside the real-time core.
#pragma once

#include <Eigen/Core>

#include "core/base/matrix.hpp"

namespace oinf::detail {

using Dense = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using RowMajor = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

inline Dense dense(Matrix<double> matrix, Eigen::Index rows, Eigen::Index columns) {
  return Eigen::Map<const RowMajor, 0, Eigen::OuterStride<>>(matrix.data, rows, columns,
                                                             Eigen::OuterStride<>(matrix.stride));
}

inline Dense dense(const double* values, Eigen::Index rows, Eigen::Index columns) {
  return Eigen::Map<const RowMajor>(values, rows, columns);
}

inline void store(const Dense& matrix, double* out) {
  Eigen::Map<RowMajor>(out, matrix.rows(), matrix.cols()) = matrix;
}

// Each of these is compiled once, here, since Eigen's templates are slow to build.
Dense product(const Dense& left, const Dense& right);
Dense congruence(const Dense& symmetric, const Dense& basis);  // basis' symmetric basis

// The product, with compensated sums.
Dense accurate_product(const Dense& left, const Dense& right);

// A change of coordinates that makes the columns of `rows` orthonormal, from a QR factorisation
// with column pivoting. A pivot under `rank_threshold` times the largest counts as zero.
struct Whitening {
  Eigen::Index rank = 0;
  Dense basis;           // rows * basis has orthonormal columns.
  Dense span;            // Orthonormal columns that span the rows, if they lack full rank.
  double condition = 1;  // The ratio of the largest pivot to the smallest that counts.
};
Whitening whitening(const Dense& rows, double rank_threshold);

// True only if the rows' condition number is under about `most`, which is at most 1e5. It is
// several times quicker than whitening them.
bool well_conditioned(const RowMajor& rows, double most);

// False unless the product of the matrix and this inverse is within `error` of the identity.
bool invert(const Dense& matrix, double error, Dense& inverse);

// symmetric = factor factor'. Not valid unless the matrix is clearly positive definite.
struct Cholesky {
  bool valid = false;
  Dense factor;
  Dense inverse;  // Of the factor.
  // The relative rounding error of a quadratic form in the matrix or its inverse.
  double error = 1;
};
Cholesky cholesky(const Dense& symmetric);

// The eigenvalues in increasing order, or NaNs if the iteration fails.
Vector eigenvalues(const Dense& symmetric, Dense* vectors = nullptr);

}  // namespace oinf::detail
