#include "core/sets/repair.hpp"

#include "core/certificate/plant.hpp"
#include "core/search/tolerances.hpp"

namespace oinf::detail {

void draw_witness_in(const Sizes& sizes, const Claim& claim, const SetArrays& set) {
  const int columns = sizes.states + sizes.inputs;
  double most = 0;  // The largest value of a row of the last step, over its limit.
  for (std::ptrdiff_t i = claim.set_rows - 1; i >= 0 && set.origins[i].step == claim.index; --i) {
    if (!(set.h[i] > 0)) return;
    most = std::max(most, dot(set.H + i * columns, claim.witness, columns) / set.h[i]);
  }
  for (int k = 0; k < columns && most > 2 * tolerance::far; ++k) claim.witness[k] *= 2 / most;
}

void polish_witness(const Sizes& sizes, const Claim& claim, const SetArrays& set) {
  constexpr int max_sweeps = 30;
  const int columns = sizes.states + sizes.inputs;
  bool moved = true;
  for (int sweep = 0; sweep < max_sweeps && moved; ++sweep) {
    moved = false;
    for (std::ptrdiff_t i = 0; set.origins[i].step < claim.index && i + 1 < claim.set_rows; ++i) {
      const double* const row = set.H + i * columns;
      const double excess = dot(row, claim.witness, columns) - set.h[i];
      if (!(excess > 0)) continue;
      double terms = 0;
      double squares = tolerance::tiny;
      for (int k = 0; k < columns; ++k) {
        const double term = row[k] * claim.witness[k];
        terms += std::abs(term);
        squares += term * term;
      }
      if (excess <= tolerance::residual / 2 * terms) continue;
      // Each entry moves in proportion to its own size, whatever its units.
      for (int k = 0; k < columns; ++k) {
        claim.witness[k] -= excess / squares * (row[k] * claim.witness[k]) * claim.witness[k];
      }
      moved = true;
    }
  }
}

bool drop_stray_weights(const Problem& problem, const Claim& claim, const SetArrays& set,
                        Arena scratch, Monitor& monitor) {
  Plant plant(scratch, problem.sizes);
  Response response(scratch, problem.sizes);
  plant.load(problem, claim.left_out);
  const std::ptrdiff_t columns = plant.columns;
  bool dropped = false;
  for (std::ptrdiff_t entry = 0; entry < claim.limits; ++entry) {
    const std::int32_t* const rows = claim.rows + entry * claim.terms;
    double* const weights = claim.weights + entry * claim.terms;
    const auto term = [&](int i, int k) {
      const bool used = weights[i] != 0 && rows[i] >= 0;
      return used ? weights[i] * set.H[rows[i] * columns + k] : 0;
    };
    // A column that the output has not seen within that many steps, it never sees.
    response.start(plant, claim.implied[entry].output);
    while (response.step() < columns && response.advance(monitor)) {
    }
    for (int k = 0; k < columns; ++k) {
      if (response.peak()[k] != 0) continue;
      double sum = 0;
      double terms = 0;
      for (int i = 0; i < claim.terms; ++i) {
        sum += term(i, k);
        terms += std::abs(term(i, k));
      }
      if (std::abs(sum) <= tolerance::most_cancellation * terms) continue;
      for (int i = 0; i < claim.terms; ++i) weights[i] = term(i, k) != 0 ? 0 : weights[i];
      dropped = true;
      k = -1;  // Those weights may have cancelled others, in an earlier column.
    }
  }
  return dropped;
}

}  // namespace oinf::detail
