// The user's own matrices, laid out so that a row in (x, u) can be taken one step on.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// [A B E; 0 I 0], padded. A row times it is the next row, and then the row's products with E.
struct Dynamics {
  Dynamics(Arena& arena, const Sizes& sizes)
      : columns(sizes.states + sizes.inputs),
        stride(padded(columns + sizes.disturbances)),
        matrix(arena, columns, stride) {}

  void load(const Problem& problem) const {
    const auto [n, q, m, p] = problem.sizes;
    matrix.clear(columns);
    for (std::ptrdiff_t i = 0; i < n; ++i) {
      std::copy_n(problem.A + i * n, n, matrix[i]);
      if (m > 0) std::copy_n(problem.B + i * m, m, matrix[i] + n);
      if (p > 0) std::copy_n(problem.E + i * p, p, matrix[i] + columns);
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

  int columns;
  int stride;
  Matrix<double> matrix;
};

}  // namespace oinf::detail
