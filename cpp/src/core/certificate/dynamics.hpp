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
    for (std::ptrdiff_t i = 0; i < columns; ++i) {
      for (std::ptrdiff_t k = 0; k < stride; ++k) {
        const bool given = i < n && k < columns;
        matrix[i][k] = !given  ? (i == k ? 1 : 0)
                       : k < n ? problem.A[i * n + k]
                               : problem.B[i * m + k - n];
      }
    }
  }

  // An output's row of [C D], as high parts and then low parts.
  void first_row(const Problem& problem, std::ptrdiff_t output, double* out) const {
    const auto [n, q, m, p] = problem.sizes;
    for (int k = 0; k < stride; ++k) {
      const bool direct = k < columns && problem.D != nullptr;
      out[k] = k < n ? problem.C[output * n + k] : direct ? problem.D[output * m + k - n] : 0;
      out[stride + k] = 0;
    }
  }

  // The most that one step of the disturbance can add to  row . x.
  [[nodiscard]] double drift(const Problem& problem, const double* row) const {
    const int p = problem.sizes.disturbances;
    if (p == 0) return 0;
    times_matrix(row, Matrix<const double>(problem.E, p), problem.sizes.states, p, rates);
    return disturbance_support(problem, rates, 1);
  }

  int columns;
  int stride;
  Matrix<double> matrix;
  double* rates;
};

}  // namespace oinf::detail
