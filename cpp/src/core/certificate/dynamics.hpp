// The user's own matrices, laid out so that a row in (x, u) can be taken one step on.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// [A B; 0 I], padded.
struct Dynamics {
  Dynamics(Arena& arena, const Sizes& sizes)
      : columns(sizes.states + sizes.inputs),
        stride(padded(columns)),
        matrix(arena, columns, stride),
        rates(arena.take<double>(sizes.disturbances)) {}

  void load(const Problem& problem) const {
    const auto [n, q, m, p] = problem.sizes;
    matrix.clear(columns);
    for (std::ptrdiff_t i = 0; i < n; ++i) {
      std::copy_n(problem.A + i * n, n, matrix[i]);
      if (m > 0) std::copy_n(problem.B + i * m, m, matrix[i] + n);
    }
    for (int i = n; i < columns; ++i) matrix[i][i] = 1;
  }

  // An output's row of [C D], as high parts and then low parts.
  void first_row(const Problem& problem, std::ptrdiff_t output, double* out) const {
    const auto [n, q, m, p] = problem.sizes;
    std::fill_n(out, 2 * stride, 0.0);
    std::copy_n(problem.C + output * n, n, out);
    if (problem.D != nullptr) std::copy_n(problem.D + output * m, m, out + n);
  }

  // The most that one step of the disturbance can add to  side * row . x.
  [[nodiscard]] double drift(const Problem& problem, const double* row, int side) const {
    const int p = problem.sizes.disturbances;
    if (p == 0) return 0;
    times_matrix(row, Matrix<const double>(problem.E, p), problem.sizes.states, p, rates);
    return disturbance_support(problem, rates, side);
  }

  int columns;
  int stride;
  Matrix<double> matrix;
  double* rates;
};

}  // namespace oinf::detail
