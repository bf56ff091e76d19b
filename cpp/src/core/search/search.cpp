// The order of a search, and the claim that it ends in.
#include "core/search/search.hpp"

#include <utility>

namespace oinf::detail {

Search::Search(Arena& arena, const Sizes& sizes, int max_steps, const RowFormat& format)
    : moved_(arena.take<int>(max_width(sizes))),
      witness_(arena.take<double>(max_width(sizes))),
      weights_(arena.take<double>(2ULL * sizes.outputs * max_width(sizes))),
      prober_(arena, sizes, max_steps, format) {}

std::uint64_t Search::bytes_before_rows(const Sizes& sizes) {
  // A basis, the witness, the weights, and what the prober keeps: a direction and the steady
  // bounds.
  const std::uint64_t width = max_width(sizes);
  return (3 * width + 2 * (width + 1) * sizes.outputs) * sizeof(double) + 5 * Arena::alignment;
}

Diagnosis Search::run(const Problem& problem, const Model& model, const SearchOptions& options,
                      Chains& chains, Monitor& monitor) {
  chains_ = &chains;
  options_ = options;
  // Only a verdict near the tolerance, or a large change, is worth a cold search.
  resumed_ = options.warm && chains.adapt(model) && resume(problem, model, monitor);
  if (resumed_) return prober_.diagnosis();
  return run_cold(problem, model, monitor);
}

Diagnosis Search::run_cold(const Problem& problem, const Model& model, Monitor& monitor) {
  resumed_ = false;
  const int guess = prober_.start(problem, model, options_.settings, monitor);
  if (prober_.ok()) find_index(guess);
  if (prober_.ok() && options_.minimal) minimise();
  return prober_.diagnosis();
}

void Search::start_chains() {
  chains_->start(prober_.model(), prober_.problem().sizes.inputs > 0);
  give_chains_weights();
}

void Search::give_chains_weights() {
  double* next = weights_;
  // An old point is only a guess, so it does no harm if that memory has been used since.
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
  claim.left_out = model.left_out;
  claim.steady_state = model.Z;
  claim.zeroed_gain = {model.gain[model.outputs], sizes.inputs};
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
void Search::prove(Claim& claim, std::int32_t* places) const {
  const Model& model = prober_.model();
  const std::ptrdiff_t sides = 2LL * model.outputs;
  const bool forced = prober_.problem().sizes.inputs > 0;
  // The place in the set of each stored row, by side_index. After them come the steps of each
  // limit.
  std::int32_t* const steps = places + place_count() - sides;
  std::fill_n(steps, sides, 0);
  std::int32_t place = 0;
  for_each_limit([&](int entry, Limit limit, const Chain* /*chain*/) {
    const int at = side_index(limit.output, limit.side);
    steps[at] = claim.implied[entry].step;
    if (!forced) return;
    places[at] = place;
    place += claim.steady_limit[entry] < unlimited ? 1 : 0;
  });
  std::int32_t* line = places + (forced ? sides : 0);
  // Until some limit's steps end, each line is the one before it with as many rows added.
  for (int step = 0, last = index_; step <= last;) {
    const std::int32_t before = place;
    int end = last + 1;
    for (std::ptrdiff_t at = 0; at < sides; ++at) {
      line[at] = place;
      place += step < steps[at] ? 1 : 0;
      end = std::min<int>(end, step < steps[at] ? steps[at] : end);
    }
    const std::int32_t added = place - before;
    for (line += sides, ++step; step < end; line += sides, ++step, place += added) {
      for (std::ptrdiff_t at = 0; at < sides; ++at) line[at] = line[at - sides] + added;
    }
  }

  const int first = prober_.id(0, 0);
  // A proof from any later row is left to fail the check.
  const int end = prober_.id(0, index_ + 1);
  const int terms = claim.terms;
  for_each_limit([&](int entry, Limit limit, const Chain* chain) {
    std::int32_t* const rows = claim.rows + std::ptrdiff_t{entry} * claim.terms;
    double* const weights = claim.weights + std::ptrdiff_t{entry} * claim.terms;
    const double unit = model.unit[limit.output];
    for (int k = 0; k < terms; ++k) {
      const int id = chain->proof[k];
      rows[k] = 0;
      weights[k] = 0;
      if (id < 0) continue;
      const int side = (chain->weights[k] > 0) == (limit.side == chain->limit.side) ? 1 : -1;
      const int later = id < first ? 0 : kept_steps(*chain) - chain->length;
      const int stored = id + later * model.outputs;
      rows[k] = stored >= 0 && stored < end ? places[side_index(stored, side)] : -1;
      weights[k] = std::abs(chain->weights[k]) * (unit / model.unit[prober_.output_of(id)]);
    }
  });
}

void Search::make_claim(Claim& claim, std::int32_t* places) const {
  outline(claim);
  prove(claim, places);
}

}  // namespace oinf::detail
