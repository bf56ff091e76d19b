// The order of a search: the warm start if there is one, and otherwise the index and the minimal
// set.
#include "core/search/search.hpp"

#include <utility>

namespace oinf::detail {

Search::Search(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format)
    : moved_(arena.take<int>(max_width(sizes))),
      witness_(arena.take<double>(max_width(sizes))),
      weights_(arena.take<double>(2ULL * sizes.outputs * max_width(sizes))),
      prober_(arena, sizes, max_steps, format) {}

std::uint64_t Search::bytes_before_rows(const Sizes& sizes) {
  // A basis, the witness, the weights, and the prober's outward direction and steady limits.
  const std::uint64_t width = max_width(sizes);
  return (3 * width + 2 * (width + 1) * sizes.outputs) * sizeof(double) + 5 * Arena::alignment;
}

Diagnosis Search::run(const Problem& problem, const Model& model, const SearchOptions& options,
                      Chains& chains, Monitor& monitor) {
  chains_ = &chains;
  options_ = options;
  resumed_ = options.warm && chains.adapt(model) && resume(problem, model, monitor);
  if (resumed_) return prober_.diagnosis();
  return run_cold(problem, model, monitor);
}

Diagnosis Search::run_cold(const Problem& problem, const Model& model, Monitor& monitor) {
  resumed_ = false;
  const int guess = prober_.start(problem, model, options_.settings, monitor);
  if (prober_.ok()) {
    find_index(guess);
    if (prober_.diagnosis().status == Status::numerical && !small_build && model.precise != nullptr)
      return diagnose_run_of_cuts();
  }
  if (prober_.ok() && options_.minimal) minimise();
  return prober_.diagnosis();
}

// Where each step cuts an unbounded set further out, the LPs fail in the end even in double-double.
// If the last cut that they resolved was beyond the range of any state, that is the cause to
// report.
Diagnosis Search::diagnose_run_of_cuts() const {
  const Model& model = prober_.model();
  const bool far = witnessed_ != nullptr && norm_1(witness_, model.width()) > zero::range;
  for (int j = 0; j < model.outputs && far; ++j) {
    if (std::max(model.upper[j], -model.lower[j]) < unlimited) continue;
    return {Status::not_determined, model.upper[j] < unlimited ? "lower" : "upper",
            model.output[j]};
  }
  return prober_.diagnosis();
}

void Search::start_chains() {
  chains_->start(prober_.model(), prober_.problem().sizes.inputs > 0);
  give_chains_weights();
}

void Search::give_chains_weights() {
  double* next = weights_;
  // A stored point is measured before it is believed, so it does no harm if it has been
  // overwritten.
  const bool same_points = std::exchange(chains_->points, prober_.annex()) == prober_.annex();
  for (Chain& chain : *chains_) {
    chain.weights = next;
    chain.fragile = false;
    chain.has_point &= same_points;
    chain.lead = 0;
    next += prober_.model().width();
  }
  far_witness_ = fragile_steady_ = within_range_ = dropped_rows_off_ = false;
}

// A row can pass as implied if it cuts the set too far out for the LPs to resolve. So if any
// verdict was fragile, this fails the search unless the set, which is the rows in force, stays
// within range.
void Search::check_range() {
  const bool fragile =
      fragile_steady_ || std::any_of(chains_->begin(), chains_->end(),
                                     [](const Chain& chain) { return chain.fragile; });
  const bool far = index_ > 0 && far_witness_;
  if (!prober_.ok() || within_range_ || !(far || fragile)) return;
  const bool last_resort = prober_.model().is_precise() || options_.far_cuts == FarCuts::ignore;
  if (last_resort && !far) return;
  within_range_ = prober_.within_range();
  if (!within_range_) last_resort ? prober_.fail_far_out() : prober_.fail(out_of_range);
}

}  // namespace oinf::detail
