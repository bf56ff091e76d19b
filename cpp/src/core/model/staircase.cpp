#include "core/model/staircase.hpp"

#include "core/model/tolerances.hpp"

namespace oinf::detail {
namespace {

void remove_component(DoubleDouble* row, const DoubleDouble* direction, int size) {
  add_scaled(row, -dot(row, direction, size), direction, size);
}

void copy_scaled(const DoubleDouble* source, DoubleDouble factor, int size, DoubleDouble* out) {
  std::fill_n(out, size, DoubleDouble(0.0));
  add_scaled(out, factor, source, size);
}

}  // namespace

// Each output has one pending row, less its parts along the basis so far. The largest of those
// joins the basis, and its product with A is that output's next pending row.
int observable_basis(PreciseSystem& system, const Model& model, double negligible,
                     Matrix<DoubleDouble> pending, DoubleDouble* spare, Monitor& monitor) {
  const int n = model.kept;
  const int q = model.outputs;
  double norm = tolerance::tiny;
  for (int i = 0; i < n; ++i) norm = std::max(norm, norm_max(system.A[i], n));
  for (int j = 0; j < q; ++j) {
    copy_scaled(system.C[j], 1 / (norm_max(system.C[j], n) + tolerance::tiny), n, pending[j]);
  }
  int rank = 0;
  while (rank < n && monitor.proceed(std::int64_t{60} * n * (n + q))) {
    int best = 0;
    double most = 0;
    for (int j = 0; j < q; ++j) {
      const double size = norm_max(pending[j], n);
      if (size > most) best = j;
      most = std::max(most, size);
    }
    if (most <= negligible) break;
    DoubleDouble* const chosen = pending[best];
    DoubleDouble* const direction = system.T[rank];
    // A second pass of Gram-Schmidt restores the orthogonality that cancellation has lost.
    for (int k = 0; k < rank; ++k) remove_component(chosen, system.T[k], n);
    copy_scaled(chosen, DoubleDouble(1.0) / square_root(dot(chosen, chosen, n)), n, direction);
    ++rank;
    times_matrix(direction, system.A, n, n, spare);
    copy_scaled(spare, 1 / norm, n, chosen);
    for (int k = 0; k + 1 < rank; ++k) remove_component(chosen, system.T[k], n);
    for (int j = 0; j < q; ++j) remove_component(pending[j], direction, n);
  }
  return rank;
}

}  // namespace oinf::detail
