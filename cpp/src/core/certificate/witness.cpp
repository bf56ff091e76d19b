// t* is no less than the claim's index if some point meets every earlier row, and breaks a row of
// that step. This bears on whether the index is too high, and not on whether the set is safe.
#include <array>

#include "core/certificate/tolerances.hpp"
#include "core/certificate/written_set.hpp"

namespace oinf::detail {
namespace {

// The terms of a row's value, normwise for the state and for the input. They are small for a row
// that has died away, which then shows nothing, however large the point is.
double own_terms(const double* row, const double* point, int states, int columns) {
  return norm_1(row, states) * norm_max(point, columns) +
         norm_1(row + states, columns - states) * norm_max(point + states, columns - states);
}

}  // namespace

Finding judge_witness(WrittenSet& set, double tol, Arena scratch) {
  const auto [n, q, m, p] = set.problem->sizes;
  const int columns = set.plant.columns;
  const int index = set.claim->index;
  double* const point = set.work[0];
  auto* const terms = scratch.take<double>(q);  // Of each output's value at the point.
  std::fill_n(std::copy_n(set.claim->witness, columns, point), set.plant.stride - columns, 0.0);
  for (int output = 0; output < q; ++output) {
    terms[output] = 0;
    for (int k = 0; k < columns; ++k) terms[output] += set.peak[output][k] * std::abs(point[k]);
  }

  // A clear verdict holds with the rounding of the sums counted against it. A faint one is given
  // `tol`, and the error that the rows are allowed.
  bool met_clearly = true;
  bool broken_clearly = false;
  bool broken = false;
  std::array<double, 32> values;
  for (int first = 0; first < set.rows.count; first += values.size()) {
    const int count = std::min<int>(values.size(), set.rows.count - first);
    kernels().products(set.rows.row(first), count, columns, point, set.plant.stride, values.data());
    for (int i = first; i < first + count; ++i) {
      const auto [output, side, step] = set.origins[i];
      const double excess = values[i - first] - set.rows.h[i];
      const double error = sum_rounding(columns) * terms[output];
      if (step < index && excess <= -error) continue;
      const double margin = tol * set.distance(output, side);
      if (step == index) {
        const double own = std::min(terms[output], own_terms(set.rows.row(i), point, n, columns));
        broken_clearly = broken_clearly || excess > error;
        broken = broken || excess + margin + error + tolerance::residual * own > 0;
        continue;
      }
      if (!(excess <= margin + tolerance::residual * terms[output])) return Finding::unproved;
      // A steady limit can be zero, so no point need be strictly inside it.
      met_clearly = met_clearly && step < 0 && excess <= margin + error;
    }
  }
  if (!broken) return Finding::unproved;
  return met_clearly && broken_clearly ? Finding::proved : Finding::faint_witness;
}

}  // namespace oinf::detail
