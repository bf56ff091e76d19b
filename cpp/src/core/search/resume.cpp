// The warm start. The old prefixes and bases are only a guess, which is then proved: the first
// dropped row of each limit is implied, and its last kept row is needed. Only one set passes both
// tests clearly. Where a row is near the tolerance, the cold search decides, so the two agree.
#include "core/search/search.hpp"
#include "core/search/tolerances.hpp"

namespace oinf::detail {

// Tests the chain's first dropped row, and stores the basis in `unless_implied` if it is needed. A
// row that only touches the set counts as implied if earlier rows prove it, since of equal rows the
// cold search keeps the earliest.
Search::Finding Search::examine(Chain& chain, int* unless_implied) {
  const int step = chain.length;
  const Verdict verdict = prober_.probe(chain.limit, step, true);
  if (!prober_.ok() || verdict == Verdict::broken) {
    prober_.copy_basis(unless_implied);
    if (!prober_.ok()) return Finding::unclear;
    chain.fragile |= prober_.point_is_far();
    return prober_.low() > prober_.bound(chain.limit, step) ? Finding::needed : Finding::unclear;
  }
  keep_proof(chain);
  if (prober_.proof_is_unstorable()) return Finding::unclear;
  const double limit = prober_.bound(chain.limit, step);
  chain.slack = static_cast<float>(1 - prober_.high() / limit);
  if (verdict == Verdict::slack) return Finding::implied;
  const bool touches = prober_.high() <= limit * (1 + prober_.tol / (2 * tolerance::warm_margin));
  return touches && rests_on_earlier_rows(chain) ? Finding::implied : Finding::unclear;
}

bool Search::rests_on_earlier_rows(const Chain& chain) const {
  const int own = prober_.id(chain.limit.output, chain.length);
  for (int k = 0; k < prober_.model().width(); ++k) {
    if (chain.proof[k] >= own && std::abs(chain.weights[k]) > 2 * tolerance::no_weight)
      return false;
  }
  return true;
}

// Whether the last solve's weights still prove the first dropped row, now that only the limits have
// changed.
bool Search::old_proof_holds(Chain& chain) const {
  double level = 0;
  for (int k = 0; k < prober_.model().width(); ++k) {
    const double weight = chain.weights[k];
    if (weight != 0) level += std::abs(weight) * prober_.level(chain.proof[k], weight > 0 ? 1 : -1);
  }
  const double slack = 1 - level / prober_.bound(chain.limit, chain.length);
  if (!(slack > 2 * prober_.tol)) return false;
  chain.slack = static_cast<float>(slack);
  return true;
}

double* Search::point_of(const Chain& chain) const {
  return prober_.annex() + (&chain - chains_->begin()) * prober_.model().stride();
}

void Search::keep_point(Chain& chain) {
  chain.has_point = prober_.annex() != nullptr && !prober_.point_is_far();
  chain.lead = 0;
  if (chain.has_point) prober_.copy_point(point_of(chain));
}

// Whether the stored point still shows the last kept row to be needed. If its known lead is too
// small to tell, one pass over the rows measures it again.
bool Search::old_point_holds(Chain& chain) {
  const double clear = 1 + 2 * prober_.tol;
  if (!chain.has_point || chain.length == 0 || prober_.annex() == nullptr) return false;
  if (chain.lead > clear) return true;
  prober_.set(chain.limit, chain.length - 1, chain.length, false);
  chain.lead = prober_.lead(point_of(chain), chain.limit, chain.length - 1);
  prober_.set(chain.limit, chain.length - 1, chain.length, true);
  return chain.lead > clear;
}

// For when a row has come into force, since the stored points may break it.
void Search::forget_leads() {
  for (Chain& chain : *chains_) chain.lead = 0;
}

// Adds rows to the chain, at most `moves`, until its next one is implied. False if that is unclear.
bool Search::lengthen(Chain& chain, int moves) {
  prober_.use_basis(chain.proof);
  for (;; --moves) {
    const Finding finding = examine(chain, chain.proof);
    if (finding != Finding::needed) return finding == Finding::implied;
    if (moves == 0 || chain.length > prober_.last_step()) return false;
    outgrown_ = !prober_.can_make(chain.limit.output, chain.length + 1);
    if (outgrown_) return false;
    std::copy_n(chain.proof, prober_.model().width(), chain.need);
    keep_point(chain);
    forget_leads();
    // A new step's rows start out switched on for every limit.
    if (chain.length == masked_steps_) {
      for (const Chain& other : *chains_)
        prober_.set(other.limit, masked_steps_, masked_steps_ + 1, false);
      prober_.enforce_through(masked_steps_++);
    }
    resize(chain, chain.length + 1);
  }
}

// Drops rows from the chain, at most `moves`, until its last is needed. False if that is unclear.
bool Search::shorten(Chain& chain, int moves) {
  if (chain.length > 0) prober_.use_basis(chain.need);
  for (; chain.length > 0; --moves) {
    resize(chain, chain.length - 1);
    const Finding finding = examine(chain, chain.need);
    if (finding == Finding::implied && moves > 0) continue;
    if (finding == Finding::needed) {
      keep_point(chain);
      chain.lead = prober_.low() / prober_.bound(chain.limit, chain.length);
    }
    resize(chain, chain.length + 1);
    return finding == Finding::needed;
  }
  return true;
}

// Makes a witness with no LP. The longest chain's point breaks its last row, and meets all the
// other kept rows. Scaled so that it only just breaks that row, it meets the dropped rows too,
// since each of those has some slack or follows from earlier rows.
bool Search::scale_point_to_witness(const Chain& longest) {
  if (!longest.has_point || prober_.annex() == nullptr || !(longest.lead > 1)) return false;
  double excess = std::min(longest.lead - 1, 2.0);
  const double least = std::min(excess, 1 / tolerance::far);
  for (const Chain& chain : *chains_) {
    if (chain.length < index_ && chain.slack < excess && !rests_on_earlier_rows(chain))
      excess = chain.slack;
  }
  if (!(excess >= least)) return false;
  const double* const point = point_of(longest);
  const double scale = (1 + excess / 2) / prober_.share_at(point, longest.limit, index_);
  for (int k = 0; k < prober_.model().width(); ++k) witness_[k] = scale * point[k];
  return true;
}

// Sets the index, and finds a point that breaks the longest chain's last row and no earlier row.
bool Search::find_witness() {
  index_ = std::max(chains_->longest() - 1, 0);
  if (index_ == 0) return true;
  Chain* const longest = std::find_if(chains_->begin(), chains_->end(),
                                      [&](const Chain& chain) { return chain.length > index_; });
  if (scale_point_to_witness(*longest)) return true;
  outgrown_ = prober_.is_packed();
  if (outgrown_) return false;
  for (const Chain& chain : *chains_) prober_.set(chain.limit, chain.length, index_ + 1, true);
  dropped_rows_off_ = false;
  prober_.enforce_through(index_ - 1);
  prober_.use_basis(longest->need);
  if (prober_.probe(longest->limit, index_, false) != Verdict::broken) return false;
  keep_witness(*longest);
  return true;
}

Diagnosis Search::run_with_new_limits(const Problem& problem, const SearchOptions& options,
                                      Monitor& monitor) {
  const Model& model = prober_.model();
  if (!resumed_ || chains_->are_symmetric() != model.symmetric)
    return run(problem, model, options, *chains_, monitor);
  options_ = options;
  for (Chain& chain : *chains_) {
    const double change =
        prober_.last_limit(chain.limit) / model.limit(chain.limit.output, chain.limit.side);
    if (change != 1) prober_.set(chain.limit, 0, chain.length, true);
    chain.lead *= change;
  }
  // A stored point still meets its rows once it is scaled by the least ratio of new limit to old.
  const double scale = prober_.take_new_limits(problem, monitor);
  for (Chain& chain : *chains_) {
    chain.lead *= scale;
    if (problem.sizes.inputs > 0) prober_.set(chain.limit, -1, 0, true);
  }
  far_witness_ = fragile_steady_ = within_range_ = false;
  if (confirm(true) || !prober_.ok()) return prober_.diagnosis();
  return outgrown_ ? run(problem, model, options, *chains_, monitor)
                   : run_cold(problem, model, monitor);
}

// How far a chain may move by single steps. Beyond that, the cold search's bisection is quicker.
int Search::max_moves() const {
  return options_.patient ? largest_max_steps : 8 + masked_steps_ / 8;
}

void Search::pack_rows(int spare_steps) {
  if (small_build || options_.patient || !prober_.can_pack(masked_steps_)) return;
  int* const steps = prober_.plan_packing();
  for (const Chain& chain : *chains_) {
    int& needed = steps[chain.limit.output];
    needed = std::max(needed, chain.length + 1 + spare_steps);
  }
  if (!prober_.pack()) return;
  for (const Chain& chain : *chains_) prober_.set(chain.limit, 0, chain.length, true);
}

// The warm start, with the rows packed tightly, then packed with room for every move, and then not
// packed. False if the cold search must decide.
bool Search::resume(const Problem& problem, const Model& model, Monitor& monitor) {
  for (int attempt = 0;; ++attempt) {
    prober_.start(problem, model, options_.settings, monitor);
    if (!prober_.ok()) return true;
    give_chains_weights();
    for (Chain& chain : *chains_) {
      chain.length = std::clamp(chain.length, 0, prober_.last_step() + 1);
    }
    masked_steps_ = chains_->longest();
    if (attempt < 2) pack_rows(attempt == 0 ? 1 + masked_steps_ / 64 : max_moves());
    if (confirm(false) || !prober_.ok()) return true;
    if (!outgrown_) return false;
  }
}

// Moves each chain to where both tests pass clearly. False if one cannot be.
bool Search::confirm(bool same_rows) {
  outgrown_ = false;
  masked_steps_ = chains_->longest();
  if (!prober_.extend(masked_steps_)) return false;
  drop_steady_rows();
  for (const Chain& chain : *chains_) {
    if (!dropped_rows_off_) prober_.set(chain.limit, chain.length, masked_steps_, false);
  }
  dropped_rows_off_ = true;
  prober_.enforce_through(masked_steps_ - 1);

  const int moves = max_moves();
  const double tol = prober_.tol;
  prober_.tol *= tolerance::warm_margin;
  const auto each = [&](auto test) { return std::all_of(chains_->begin(), chains_->end(), test); };
  bool dropped = false;
  const auto is_tight = [&](Chain& chain) {
    const int length = chain.length;
    const bool needed = old_point_holds(chain) || shorten(chain, moves);
    dropped |= chain.length < length;
    return needed;
  };
  const bool clear =
      each([&](Chain& chain) {
        return (!small_build && same_rows && old_proof_holds(chain)) || lengthen(chain, moves);
      }) &&
      each(is_tight) &&
      // A row that was dropped later may have been part of an earlier proof.
      (!dropped || each([&](Chain& chain) { return proof_stands(chain) || lengthen(chain, 0); })) &&
      find_witness();
  prober_.tol = tol;
  if (!clear) return false;
  prober_.enforce_through(index_);
  check_range();
  return prober_.ok();
}

}  // namespace oinf::detail
