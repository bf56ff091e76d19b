#include "core/sets/repair.hpp"

#include "core/certificate/written_set.hpp"
#include "core/search/tolerances.hpp"

namespace oinf::detail {
namespace {

// Scales each weight of a proof by 1 + d, for the d that cancels its residual in the least-squares
// sense. Each column counts relative to its own size, so that units do not matter.
class Refinement {
 public:
  Refinement(Arena& arena, const Sizes& sizes)
      : normal_(arena, max_width(sizes), max_width(sizes) + 1),
        column_(arena.take<double>(max_width(sizes) + 1)) {}

  // The set holds the residual of this entry's proof.
  void run(WrittenSet& set, std::ptrdiff_t entry) const {
    const Claim& claim = *set.claim;
    const Origin limit = claim.implied[entry];
    const int count = claim.terms;
    const std::int32_t* const rows = claim.rows + entry * count;
    double* const weights = claim.weights + entry * count;
    normal_.clear(count);
    for (int k = 0; k < set.rows.width; ++k) {
      const double size = set.peak[limit.output][k] + set.combination().terms[k] +
                          set.distance(limit.output, limit.side) * set.two_sided_scales()[k];
      if (!(size > 0)) continue;
      for (int i = 0; i < count; ++i) {
        const bool used = weights[i] > 0 && rows[i] >= 0;
        column_[i] = used ? weights[i] * set.rows.row(rows[i])[k] / size : 0;
      }
      column_[count] = set.combination().residual[k] / size;
      for (int i = 0; i < count; ++i) add_scaled(normal_[i], column_[i], column_, count + 1);
    }
    // Gauss-Jordan elimination on the normal equations. They are damped by their own rounding
    // error, which leaves alone the combinations of rows that nearly cancel.
    for (int i = 0; i < count; ++i) normal_[i][i] += zero::rounding_level;
    for (int i = 0; i < count; ++i) {
      for (int other = 0; other < count; ++other) {
        if (other != i)
          add_scaled(normal_[other], -normal_[other][i] / normal_[i][i], normal_[i], count + 1);
      }
    }
    for (int i = 0; i < count; ++i) {
      // A weight that all but vanishes was noise, on a row that the output has nothing in common
      // with.
      const double factor = 1 + normal_[i][count] / normal_[i][i];
      weights[i] *= factor > 1 / tolerance::far ? factor : 0;
    }
  }

 private:
  Matrix<double> normal_;  // The normal equations, with their right-hand side as the last column.
  double* column_;
};

}  // namespace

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
      if (excess <= zero::rounding_level * terms) continue;
      // Each entry moves in proportion to its own size, whatever its units.
      for (int k = 0; k < columns; ++k) {
        claim.witness[k] -= excess / squares * (row[k] * claim.witness[k]) * claim.witness[k];
      }
      moved = true;
    }
  }
}

void refine_weights(const Problem& problem, const Claim& claim, const SetArrays& set, Arena scratch,
                    Monitor& monitor) {
  constexpr int max_passes = 3;
  WrittenSet written(scratch, problem.sizes);
  const Refinement refinement(scratch, problem.sizes);
  if (!scratch.fits() || !written.read(problem, claim, set, monitor)) return;
  const std::int64_t cost = std::int64_t{4} * claim.terms * claim.terms * written.rows.width;
  for (int entry = 0; entry < claim.limits; ++entry) {
    for (int pass = 0;; ++pass) {
      const Excess excess = written.first_excess(entry);
      // A stray gets one pass, since the check may well accept it as it is.
      if (excess.level < unlimited && (excess.stray == 0 || pass > 0)) break;
      if (pass == max_passes || !monitor.proceed(cost)) return;
      refinement.run(written, entry);
    }
  }
}

}  // namespace oinf::detail
