#include "core/series/optimal.hpp"

#include "core/series/expansion_check.hpp"
#include "core/series/tolerances.hpp"
#include "core/sets/exact.hpp"

namespace oinf::detail {
namespace {

// The search stores a row for each step, so it goes no further than this.
constexpr int max_optimal_steps = 100'000;

// The largest  steps * states^2  for which the search may solve LPs in double-double. A larger one
// would take minutes.
constexpr double largest_precise_search = 3e7;

// A fixed sequence of pseudo-random numbers, of either sign and with magnitudes from 1 to 2.
class GenericWeights {
 public:
  double next() {
    state_ = state_ * 6364136223846793005ULL + 1442695040888963407ULL;  // Knuth's generator.
    const double value = static_cast<double>(state_ >> 11U) * 0x1p-52 - 1;
    return value < 0 ? value - 1 : value + 1;
  }

 private:
  std::uint64_t state_ = 1;
};

class Optimal {
 public:
  Optimal(Arena& arena, const Sizes& sizes)
      : row_(arena.take<double>(sizes.states)),
        coefficients_(arena.take<double>(sizes.states)),
        places_(arena.take<int>(sizes.states)),
        states_(arena.take<int>(sizes.states)) {}

  // The generic output is a random mix of the states that the model keeps, and the expansion is
  // then claimed for each of those. If the model hides some of their modes, it is a mix of the
  // outputs, which sees just the modes that they do.
  void choose_output(const Problem& problem, const Model& model) {
    const int n = problem.sizes.states;
    std::fill_n(row_, n, 0.0);
    GenericWeights weights;
    std::copy_n(model.state, model.kept, states_);
    expansion_ = {0, 0, places_, coefficients_, states_, model.kept, model.states == model.kept};
    if (expansion_.each_state) {
      for (int i = 0; i < model.kept; ++i) row_[model.state[i]] = weights.next() * model.weight[i];
      return;
    }
    for (int j = 0; j < model.outputs; ++j) {
      const double* const output = problem.C + std::ptrdiff_t{model.output[j]} * n;
      double size = 0;
      for (int i = 0; i < model.kept; ++i) {
        size = std::max(size, std::abs(output[model.state[i]]) / model.weight[i]);
      }
      if (!std::isnormal(size)) continue;
      add_scaled(row_, (j > 0 ? weights.next() : 1) / power_of_two(size), output, n);
    }
  }

  Status search(Ladder& outer, double gamma, int max_steps, Loan* loan, Arena arena,
                Monitor& monitor) {
    const double upper = 1;
    const double lower = -gamma;
    const Problem generic{{outer.problem.sizes.states, 1}, outer.problem.A, row_, &lower, &upper};
    Model* const model = outer.spare != nullptr ? outer.spare : arena.make<Model>(generic.sizes);
    if (arena.remaining() + Arena::alignment < conditioning_bytes(generic.sizes)) {
      return Status::workspace_full;
    }
    outer.used_spare = true;
    const Status conditioned = condition(generic, {}, *model, arena, monitor);
    if (conditioned != Status::ok) return conditioned;

    ExactJob job;
    job.options.settings.tol = tolerance::expansion_excess / 2;
    job.options.settings.max_steps = max_steps;
    job.options.minimal = false;
    if (loan != nullptr) {
      job.out = loan->arrays;
      job.max_rows = loan->rows;
    }
    Ladder ladder{generic, *model, model, arena, outer.can_grow};
    const double size = 1.0 * max_steps * model->states * model->states;
    if (size > largest_precise_search) ladder.top = Precision::whitened;
    // Weights that prove the generic output's set can still be too inaccurate for the problem's own
    // outputs. The search is then repeated with more precision.
    for (;;) {
      ExactResult result;
      const Status status = solve_exactly(ladder, job, result, monitor).status;
      if (loan != nullptr) loan->written |= result.written;
      if (status != Status::ok) return status;
      // That rung ignores rows that cut the set only very far out. For another output, the same
      // step might cut it near the origin.
      if (result.rung == Precision::in_range) return Status::numerical;
      read_proof(*result.claim, result.set.origins);
      const Status checked = check_expansion(outer.problem, expansion_, gamma, arena, monitor);
      if (checked != Status::numerical || result.rung >= Precision::precise) return checked;
      ladder.first = result.rung == Precision::scaled ? Precision::whitened : Precision::precise;
    }
  }

  [[nodiscard]] const SparseExpansion& expansion() const { return expansion_; }

 private:
  // The coefficients are the weights of the claim's first proof, which is for the upper limit.
  // They are sorted by step, and negated where their row is a lower limit.
  void read_proof(const Claim& claim, const Origin* origins) {
    int terms = 0;
    for (int k = 0; k < claim.terms; ++k) {
      if (claim.weights[k] == 0) continue;
      const Origin origin = origins[claim.rows[k]];
      int at = terms++;
      for (; at > 0 && places_[at - 1] > origin.step; --at) {
        places_[at] = places_[at - 1];
        coefficients_[at] = coefficients_[at - 1];
      }
      places_[at] = origin.step;
      coefficients_[at] = origin.side * claim.weights[k];
    }
    expansion_.power = claim.index + 1;
    expansion_.terms = terms;
  }

  double* row_;
  double* coefficients_;
  int* places_;
  int* states_;
  SparseExpansion expansion_{};
};

}  // namespace

Status expand_optimally(Ladder& ladder, const Model& model, const Target& target,
                        const SeriesJob& job, SeriesBound& bound, Arena scratch, Monitor& monitor) {
  const int max_steps = std::min(job.max_steps - target.delay, max_optimal_steps);
  if (max_steps < 0) return Status::step_limit;
  if (!(target.gamma < no_limit)) return Status::numerical;
  Optimal optimal(scratch, ladder.problem.sizes);
  if (!scratch.fits()) return Status::workspace_full;
  optimal.choose_output(ladder.problem, model);
  const Status status = optimal.search(ladder, target.gamma, max_steps, job.loan, scratch, monitor);
  if (status != Status::ok) return status;

  const SparseExpansion& expansion = optimal.expansion();
  const int power = expansion.power + target.delay;
  bound.reset(power - 1, 1, power);
  for (int i = 0; i < expansion.terms; ++i) {
    bound.add(expansion.places[i] + target.delay, expansion.coefficients[i]);
  }
  return Status::ok;
}

}  // namespace oinf::detail
