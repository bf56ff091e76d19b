// The steady gain from each input to each output, and the independent directions that it has.
#pragma once

#include "core/model/whiten.hpp"

namespace oinf::detail {

// Overwrites Z with inverse(I - A) Z, by Gaussian elimination with row pivoting. It destroys A.
template <class Number>
void solve_steady_state(Matrix<Number> A, Matrix<Number> Z, int n, int columns) {
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) A[i][k] = (i == k ? 1.0 : 0.0) - A[i][k];
  }
  for (int k = 0; k < n; ++k) {
    int best = k;
    for (int i = k + 1; i < n; ++i) {
      if (std::abs(rounded(A[i][k])) > std::abs(rounded(A[best][k]))) best = i;
    }
    if (best != k) {
      std::swap_ranges(A[k], A[k] + n, A[best]);
      std::swap_ranges(Z[k], Z[k] + columns, Z[best]);
    }
    A[k][k] = 1.0 / A[k][k];
    for (int i = k + 1; i < n; ++i) {
      const Number factor = -(A[i][k] * A[k][k]);
      add_scaled(A[i] + k + 1, factor, A[k] + k + 1, n - k - 1);
      add_scaled(Z[i], factor, Z[k], columns);
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int i = k + 1; i < n; ++i) add_scaled(Z[k], -A[k][i], Z[i], columns);
    for (int c = 0; c < columns; ++c) Z[k][c] = Z[k][c] * A[k][k];
  }
}

// A model's output j at the steady state in column k of Z, in the user's units and without D.
DoubleDouble steady_output(const PreciseSystem& system, const Model& model, Matrix<DoubleDouble> Z,
                           int j, int k);

// Sets the model's gain, gains, G and U. Z has the steady states in the model's coordinates, and
// the model has them in the user's. With `truncate`, it applies the rule for zero.
void find_gains(const Problem& problem, bool truncate, const PreciseSystem& system,
                Matrix<DoubleDouble> Z, Model& model, Arena scratch);

std::uint64_t gain_bytes(const Sizes& sizes);

}  // namespace oinf::detail
