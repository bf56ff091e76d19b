// The order of a search, and the claim that it ends in.
#include "core/search/search.hpp"

namespace oinf::detail {
namespace {

// The place of a row among a set's, which are sorted by these three.
int find_row(const Origin* origins, int count, Origin wanted) {
  const auto key = [](Origin row) {
    return std::int64_t{row.step} * 2 * max_outputs + side_index(row.output, row.side);
  };
  const std::int64_t target = key(wanted);
  int first = 0;
  for (; count > 1; count -= count / 2) {
    first += key(origins[first + count / 2]) <= target ? count / 2 : 0;
  }
  return first;
}

}  // namespace

Search::Search(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format)
    : witness_(arena.take<double>(max_width(sizes))),
      weights_(arena.take<double>(2ULL * sizes.outputs * max_width(sizes))),
      prober_(arena, sizes, max_steps, format) {}

std::uint64_t Search::bytes_before_rows(const Sizes& sizes) {
  // The witness, the weights, and what the prober keeps: a direction and the steady bounds.
  const std::uint64_t width = max_width(sizes);
  return (2 * width + 2 * (width + 1) * sizes.outputs) * sizeof(double) + 4 * Arena::alignment;
}

Diagnosis Search::run(const Problem& problem, const Model& model, const SearchOptions& options,
                      Chains& chains, Monitor& monitor) {
  chains_ = &chains;
  options_ = options;
  if (options.warm && chains.suit(model)) {
    prober_.start(problem, model, options.settings, monitor);
    // Only a verdict near the tolerance, or a large change, is worth a cold search.
    if (!prober_.ok() || confirm() || !prober_.ok()) return prober_.diagnosis();
  }
  const int guess = prober_.start(problem, model, options.settings, monitor);
  if (prober_.ok()) find_index(guess);
  if (prober_.ok() && options.minimal) minimise();
  return prober_.diagnosis();
}

void Search::start_chains() {
  chains_->start(prober_.model(), prober_.problem().sizes.inputs > 0);
  give_chains_weights();
}

void Search::give_chains_weights() {
  double* next = weights_;
  for (Chain& chain : *chains_) {
    chain.weights = next;
    chain.fragile = false;
    next += prober_.model().width();
  }
  far_witness_ = fragile_steady_ = within_range_ = false;
}

// A cut that is too far out to see lets a row pass as implied. That cannot happen while every
// verdict is clear, or while the set stays within range. The rows in force describe the set.
void Search::check_range() {
  const bool fragile =
      fragile_steady_ || std::any_of(chains_->begin(), chains_->end(),
                                     [](const Chain& chain) { return chain.fragile; });
  const bool far = index_ > 0 && far_witness_;
  if (!prober_.ok() || within_range_ || !(far || fragile)) return;
  const bool last_resort =
      prober_.model().precise != nullptr || options_.far_cuts == FarCuts::ignore;
  if (last_resort && !far) return;
  within_range_ = prober_.within_range();
  if (!within_range_) last_resort ? prober_.fail_far_out() : prober_.fail(out_of_range);
}

// Calls visit(entry, limit, chain) for each finite limit. A model with no coordinate has no chain.
template <class Visit>
void Search::for_each_limit(Visit visit) const {
  const Model& model = prober_.model();
  const Chain* chain = nullptr;
  const Chain* next = chains_->begin();
  for (int j = 0, entry = 0; j < model.outputs; ++j) {
    for (const int side : {1, -1}) {
      if (model.limit(j, side) >= unlimited) continue;
      if (model.width() > 0 && (side > 0 || !model.symmetric)) chain = next++;
      visit(entry++, Limit{j, side}, chain);
    }
  }
}

void Search::outline(Claim& claim) const {
  const Model& model = prober_.model();
  const Sizes& sizes = prober_.problem().sizes;
  claim.index = index_;
  claim.limits = 0;
  claim.terms = model.width();
  claim.set_rows = 0;
  claim.gain.clear(sizes.outputs);
  for_each_limit([&](int entry, Limit limit, const Chain* chain) {
    const int j = limit.output;
    claim.implied[entry] = {model.output[j], limit.side, chain != nullptr ? kept_steps(*chain) : 0};
    claim.set_rows += claim.implied[entry].step;
    ++claim.limits;
    if (sizes.inputs == 0) return;
    const bool steady = chain != nullptr && chain->steady;
    claim.steady_limit[entry] = steady ? prober_.bound(limit, -1) * model.unit[j] : unlimited;
    claim.set_rows += steady ? 1 : 0;
    std::copy_n(model.gain[j], sizes.inputs, claim.gain[model.output[j]]);
  });
  if (index_ > 0) restore_point(model, sizes, witness_, claim.witness);
}

// A proof for one step serves a later one, with each of its rows as many steps later.
void Search::prove(Claim& claim, const Origin* origins) const {
  const Model& model = prober_.model();
  const auto count = static_cast<int>(claim.set_rows);
  for_each_limit([&](int entry, Limit limit, const Chain* chain) {
    std::int32_t* const rows = claim.rows + std::ptrdiff_t{entry} * claim.terms;
    double* const weights = claim.weights + std::ptrdiff_t{entry} * claim.terms;
    for (int k = 0; k < claim.terms; ++k) {
      rows[k] = 0;
      weights[k] = 0;
      if (chain->proof[k] < 0) continue;
      const int j = prober_.output_of(chain->proof[k]);
      const int step = prober_.step_of(chain->proof[k]);
      const int side = (chain->weights[k] > 0) == (limit.side == chain->limit.side) ? 1 : -1;
      const int later = step < 0 ? 0 : kept_steps(*chain) - chain->length;
      rows[k] = find_row(origins, count, {model.output[j], side, step + later});
      weights[k] = std::abs(chain->weights[k]) * model.unit[limit.output] / model.unit[j];
    }
  });
}

}  // namespace oinf::detail
