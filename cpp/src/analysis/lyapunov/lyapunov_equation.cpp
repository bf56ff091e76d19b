#include "analysis/lyapunov/lyapunov_equation.hpp"

#include <Eigen/Eigenvalues>
#include <complex>
#include <limits>
#include <vector>

#include "numeric/sum.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail {

LyapunovEquation::LyapunovEquation(const Dense& A)
    : A_(A), radius_(std::numeric_limits<double>::infinity()) {
  const Eigen::ComplexSchur<Dense> schur(A);
  if (schur.info() != Eigen::Success) return;
  T_ = schur.matrixT();
  U_ = schur.matrixU();
  radius_ = T_.diagonal().cwiseAbs().maxCoeff();
}

// With A = U T U* and X = U* P U, the equation is X - T* X T = U* Q U. Column j of it is a lower
// triangular system in column j of X, once the earlier columns are known.
Dense LyapunovEquation::solve(const Dense& Q, double rate) const {
  using Complex = Eigen::MatrixXcd;
  const Eigen::Index n = A_.rows();
  const Complex T = T_ / rate;
  const Complex adjoint = U_.adjoint();
  const Complex weight = Q.cast<std::complex<double>>();
  Complex half = weight * U_;
  Complex X = adjoint * half;
  Eigen::VectorXcd column(n);  // Column j of X T.
  for (Eigen::Index j = 0; j < n; ++j) {
    column.setZero();
    for (Eigen::Index k = 0; k < j; ++k) column += X.col(k) * T(k, j);
    for (Eigen::Index i = 0; i < n; ++i) {
      const std::complex<double> known = T.col(i).head(i + 1).dot(column.head(i + 1));
      X(i, j) = (X(i, j) + known) / (1.0 - std::conj(T(i, i)) * T(j, j));
      column[i] += X(i, j) * T(j, j);
    }
  }
  half = X * adjoint;
  X = U_ * half;
  return (X.real() + X.real().transpose()) / 2;
}

Dense LyapunovEquation::solve_accurately(const Dense& Q) const {
  Dense P = solve(Q, 1);
  double last = P.norm();
  for (int round = 0; round < 10; ++round) {
    const Dense correction = solve(Q - decrease(P), 1);
    const double size = correction.norm();
    if (!(size < last / 2)) break;
    P += correction;
    if (zero::is_rounding(size, P.norm())) break;
    last = size;
  }
  return P;
}

Dense LyapunovEquation::decrease(const Dense& P) const {
  const int n = static_cast<int>(A_.rows());
  Dense out(n, n);
  std::vector<DoubleDouble> column(n);  // Column j of P A.
  for (int j = 0; j < n; ++j) {
    for (int k = 0; k < n; ++k) column[k] = accurate_dot(&P(0, k), &A_(0, j), n).precise();
    for (int i = 0; i <= j; ++i) {
      Sum sum(P(i, j));
      for (int k = 0; k < n; ++k) sum.add(column[k] * -A_(k, i));
      out(i, j) = out(j, i) = sum.value();
    }
  }
  return out;
}

}  // namespace oinf::detail
