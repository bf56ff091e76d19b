#include "core/ladder/witness.hpp"

#include "core/base/tolerances.hpp"

namespace oinf::detail {

void draw_witness_in(const Problem& problem, const Claim& claim, const SetArrays& set) {
  constexpr double wanted = 2;  // Times the limit.
  const int columns = problem.sizes.states + problem.sizes.inputs;
  double most = 0;
  for (std::ptrdiff_t i = claim.set_rows - 1; i >= 0 && set.origins[i].step == claim.index; --i) {
    const double* const row = set.H + i * columns;
    const double slack = rounded(set.h[i] - at_equilibrium(problem, row));
    if (!(slack > 0)) return;
    most = std::max(most, dot(row, claim.witness, columns) / slack);
  }
  for (int k = 0; k < columns && most > tolerance::far * wanted; ++k)
    claim.witness[k] *= wanted / most;
}

void polish_witness(const Problem& problem, const Claim& claim, const SetArrays& set) {
  constexpr int max_sweeps = 30;
  const int columns = problem.sizes.states + problem.sizes.inputs;
  bool moved = claim.index > 0;
  for (int sweep = 0; sweep < max_sweeps && moved; ++sweep) {
    moved = false;
    for (std::ptrdiff_t i = 0; set.origins[i].step < claim.index && i + 1 < claim.set_rows; ++i) {
      const double* const row = set.H + i * columns;
      const double slack = rounded(set.h[i] - at_equilibrium(problem, row));
      const double excess = dot(row, claim.witness, columns) - slack;
      if (!(excess > 0)) continue;
      double terms = 0;
      double squares = tolerance::tiny;
      for (int k = 0; k < columns; ++k) {
        const double term = row[k] * claim.witness[k];
        terms += std::abs(term);
        squares += term * term;
      }
      if (excess <= tolerance::limit_rounding * terms) continue;
      // Each entry moves in proportion to its own size, whatever its units.
      for (int k = 0; k < columns; ++k) {
        claim.witness[k] -= excess / squares * (row[k] * claim.witness[k]) * claim.witness[k];
      }
      moved = true;
    }
  }
}

}  // namespace oinf::detail
