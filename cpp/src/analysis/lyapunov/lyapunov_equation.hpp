// The discrete Lyapunov equation A' P A - P = -Q, by the Schur method with iterative refinement.
#pragma once

#include "analysis/base/dense.hpp"

namespace oinf::detail {

class LyapunovEquation {
 public:
  explicit LyapunovEquation(const Dense& A);

  // The spectral radius, or infinity if the Schur form was not found.
  [[nodiscard]] double radius() const { return radius_; }

  // Solves the equation for A / rate, where the rate is above the radius.
  [[nodiscard]] Dense solve(const Dense& Q, double rate) const;

  // The same for A itself, refined until the corrections stop shrinking or reach rounding level.
  [[nodiscard]] Dense solve_accurately(const Dense& Q) const;

  // P - A' P A for a symmetric P, with compensated sums.
  [[nodiscard]] Dense decrease(const Dense& P) const;

 private:
  Dense A_;
  Eigen::MatrixXcd T_;  // The Schur form: A = U T U*.
  Eigen::MatrixXcd U_;
  double radius_;
};

}  // namespace oinf::detail
