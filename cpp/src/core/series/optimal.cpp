#include "core/series/optimal.hpp"

#include "core/ladder/exact.hpp"
#include "core/series/expansion_check.hpp"
#include "core/series/tolerances.hpp"

namespace oinf::detail {
namespace {

// The search stores a row for each step, so it goes no further than this.
constexpr int max_optimal_steps = 100'000;

// In steps times states squared. A larger search would take minutes in double-double, so its LPs
// stay in doubles.
constexpr double largest_precise_search = 3e7;

// Numbers of either sign and of size 1 to 2, with no pattern that a plant is likely to share.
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
      : state_scales_(arena.take<double>(sizes.states)),
        output_scales_(arena.take<double>(sizes.outputs)),
        row_(arena.take<double>(sizes.states)),
        coefficients_(arena.take<double>(sizes.states)),
        places_(arena.take<int>(sizes.states)) {}

  // The generic output mixes all the states that the model keeps. If some of their modes had to be
  // left out, it mixes the outputs, and so sees just the modes that they do.
  void choose_output(const Problem& problem, const Model& model) {
    const int n = problem.sizes.states;
    std::fill_n(state_scales_, n, 0.0);
    for (int i = 0; i < model.kept; ++i) state_scales_[model.state[i]] = model.weight[i];
    probes_ = {nullptr, n, state_scales_, state_scales_, model.truncated};
    GenericWeights weights;
    if (model.states == model.kept) {
      for (int k = 0; k < n; ++k) row_[k] = weights.next() * state_scales_[k];
      return;
    }
    probes_ = {problem.C, problem.sizes.outputs, output_scales_, state_scales_, true};
    std::fill_n(output_scales_, problem.sizes.outputs, 0.0);
    std::fill_n(row_, n, 0.0);
    for (int j = 0; j < model.outputs; ++j) {
      const double* const output = problem.C + std::ptrdiff_t{model.output[j]} * n;
      double size = 0;
      for (int i = 0; i < model.kept; ++i) {
        size = std::max(size, std::abs(output[model.state[i]]) / model.weight[i]);
      }
      if (size < tolerance::tiny) continue;
      output_scales_[model.output[j]] = 1 / power_of_two(size);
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
    // Weights that prove the one output's set can still be too rough for the other rows.
    for (;;) {
      ExactResult result;
      const Status status = solve_exactly(ladder, job, result, monitor).status;
      if (loan != nullptr) loan->written |= result.written;
      if (status != Status::ok) return status;
      // That rung ignores cuts that are far out, which another output might bring near.
      if (result.rung == Precision::in_range) return Status::numerical;
      read_proof(*result.claim, result.set.origins);
      const Status checked =
          check_expansion(outer.problem, expansion_, gamma, probes_, arena, monitor);
      if (checked != Status::numerical || result.rung >= Precision::precise) return checked;
      ladder.first = result.rung == Precision::scaled ? Precision::whitened : Precision::precise;
    }
  }

  [[nodiscard]] const SparseExpansion& expansion() const { return expansion_; }

 private:
  // The proof of the upper limit comes first. Its terms are put in the order of their steps.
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
    expansion_ = {claim.index + 1, terms, places_, coefficients_};
  }

  double* state_scales_;
  double* output_scales_;
  double* row_;
  double* coefficients_;
  int* places_;
  Probes probes_{};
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
