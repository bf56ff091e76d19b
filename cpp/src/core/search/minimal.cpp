// The minimal set: one prefix of steps for each limit.
#include <iterator>
#include <utility>

#include "core/search/search.hpp"

namespace oinf::detail {

void Search::keep_proof(Chain& chain) {
  if (!prober_.ok()) return;
  prober_.copy_proof(chain.proof, chain.weights);
  chain.fragile = !within_range_ && prober_.proof_is_fragile();
}

// Whether every row of the chain's proof is still in force.
bool Search::proof_stands(const Chain& chain) const {
  for (int k = 0; k < prober_.model().width(); ++k) {
    const double weight = chain.weights[k];
    if (weight != 0 && !prober_.in_force(chain.proof[k], weight > 0 ? 1 : -1)) return false;
  }
  return true;
}

// Makes the proof name a row that is never in force.
void Search::invalidate_proof(Chain& chain) {
  chain.proof[0] = -1;
  chain.weights[0] = 1;
}

void Search::resize(Chain& chain, int length) {
  prober_.set(chain.limit, std::min(chain.length, length), std::max(chain.length, length),
              length > chain.length);
  chain.length = length;
}

void Search::enforce_kept() { prober_.enforce_through(chains_->longest() - 1); }

// Shortens a chain to its first row that is strictly implied, by its earlier rows and the other
// chains. `guess` is where to look first.
void Search::drop_slack_rows(Chain& chain, int guess) {
  int needed = -1;
  int slack = chain.length;
  bool far = false;
  double room = 0;
  // A large model descends, so it starts well above the guess.
  int step = std::min(is_large() ? (guess + slack + 1) / 2 : guess, slack - 1);
  if (chain.raised) step = slack - 1;  // A limit that raised the index tends to keep all its rows.
  for (int last = -1; slack - needed > 1;
       last = std::exchange(step, step_between(needed, slack, room))) {
    resize(chain, step);
    if (is_large() && last >= 0) move_basis(step - last);
    if (chain.raised && last < 0 && prober_.ok()) prober_.use_basis(chain.need);
    const Verdict verdict = prober_.probe(chain.limit, step, true);
    if (verdict == Verdict::slack && !prober_.proof_is_unstorable()) {
      slack = step;
      if (is_large()) room = 1 - prober_.high() / prober_.bound(chain.limit, step);
      keep_proof(chain);
    } else {
      needed = step;
      room = 0;
      chain.tied = verdict == Verdict::tie;
      far = verdict == Verdict::broken && prober_.point_is_far();
      prober_.copy_basis(chain.need);
    }
  }
  resize(chain, slack);
  chain.fragile |= far;
}

// Drops the last rows that only touch the set. It takes the latest first, so that the earliest of
// several equal rows is the one that stays.
void Search::drop_ties() {
  while (prober_.ok()) {
    Chain* latest = nullptr;
    for (Chain& chain : *chains_) {
      if (chain.tied && chain.length > 0 && (latest == nullptr || chain.length >= latest->length)) {
        latest = &chain;
      }
    }
    if (latest == nullptr) return;
    resize(*latest, latest->length - 1);
    latest->tied = prober_.implied(latest->limit, latest->length);
    latest->tied ? keep_proof(*latest) : resize(*latest, latest->length + 1);
  }
}

// Brings back dropped rows, since the chain's next row is not implied: its own, or else those of
// the other chains, or else a steady row. False if there are none left.
bool Search::grow_for(Chain& chain) {
  // O_index as a whole implies the row after it, so for a full chain some other limit is short.
  const bool own = chain.length <= index_;
  bool grown = false;
  for (Chain& other : *chains_) {
    if (other.length > index_ || (own && &other != &chain)) continue;
    resize(other, other.length + 1);
    if (!own) invalidate_proof(other);
    grown = true;
  }
  for (Chain& other : *chains_) {
    if (grown || other.steady || prober_.problem().sizes.inputs == 0) continue;
    prober_.set(other.limit, -1, 0, true);
    other.steady = grown = true;
  }
  enforce_kept();
  return grown;
}

// The set is invariant if it implies the first dropped row of each limit. Rows dropped within the
// tolerance can add up to break that, and then some come back.
void Search::close() {
  for (bool grown = true; grown && prober_.ok();) {
    grown = false;
    for (Chain& chain : *chains_) {
      if (!prober_.ok() || proof_stands(chain)) continue;
      for (; !prober_.implied(chain.limit, chain.length); grown = true) {
        if (!grow_for(chain)) prober_.fail({Status::numerical});
      }
      keep_proof(chain);
    }
  }
}

// A steady state within the steady rows meets every other row, so only steady rows can imply one.
void Search::drop_steady_rows() {
  if (prober_.problem().sizes.inputs == 0) return;
  prober_.enforce_through(-1);
  prober_.save_basis();
  prober_.forget_basis();
  for (Chain* at = chains_->end(); at != chains_->begin();) {
    Chain& chain = *--at;
    prober_.set(chain.limit, -1, 0, false);
    const bool was_kept = std::exchange(chain.steady, !prober_.implied(chain.limit, -1));
    if (chain.steady && !was_kept) forget_leads();
    prober_.set(chain.limit, -1, 0, chain.steady);
    if (!chain.steady && prober_.ok()) fragile_steady_ |= prober_.proof_is_fragile();
  }
  prober_.restore_basis();
}

void Search::minimise() {
  drop_steady_rows();
  for (const Chain& chain : *chains_) prober_.set(chain.limit, chain.length, index_ + 1, false);
  int longest = chains_->longest();
  std::ptrdiff_t kept = 0;
  for (Chain& chain : *chains_) {
    const auto is_longest = [&](const Chain& other) { return other.length == longest; };
    while (std::none_of(std::make_reverse_iterator(chains_->end()),
                        std::make_reverse_iterator(chains_->begin()), is_longest))
      longest = chains_->longest();
    prober_.enforce_through(longest - 1);
    // The mean length of the chains that are done is the guess for this one.
    const std::ptrdiff_t done = &chain - chains_->begin();
    drop_slack_rows(chain, done > 0 ? static_cast<int>(kept / done) : (chain.length - 1) / 2);
    kept += chain.length;
  }
  enforce_kept();
  drop_ties();
  // At the edge of what the LPs resolve, they can drop the very row that the witness breaks.
  if (index_ > 0 && chains_->longest() <= index_ && prober_.ok()) {
    resize(*witnessed_, index_ + 1);
    invalidate_proof(*witnessed_);
    enforce_kept();
  }
  close();
  check_range();
}

}  // namespace oinf::detail
