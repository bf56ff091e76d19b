// Turns what a search has found, in the model's coordinates, into a claim in the user's.
#include "core/search/search.hpp"

namespace oinf::detail {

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

// Writes all of the claim but its weights.
void Search::outline(Claim& claim) const {
  const Model& model = prober_.model();
  const Sizes& sizes = prober_.problem().sizes;
  claim.index = index_;
  claim.limits = 0;
  claim.terms = model.width();
  claim.set_rows = 0;
  claim.left_out = model.left_out;
  claim.steady_state = model.Z;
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

// Writes the weights, with the stored rows renumbered as rows of the set. Where the set keeps more
// steps than a chain, the chain's proof serves, with each of its rows as many steps later.
void Search::prove(Claim& claim, std::int32_t* places) const {
  const Model& model = prober_.model();
  const std::ptrdiff_t sides = 2LL * model.outputs;
  const bool forced = prober_.problem().sizes.inputs > 0;
  // `places` gets the number in the set of each stored row, by side_index. Its last entries hold
  // the number of steps of each limit.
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
  // A line has the numbers of one step. Until some limit's steps end, it is the line before it plus
  // the number of rows in a step.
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
  // A row from here on is not in the set. It gets the number -1, which the check rejects.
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
