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

bool Search::proof_stands(const Chain& chain) const {
  for (int k = 0; k < prober_.model().width(); ++k) {
    const double weight = chain.weights[k];
    if (weight != 0 && !prober_.in_force(chain.proof[k], weight > 0 ? 1 : -1)) return false;
  }
  return true;
}

void Search::resize(Chain& chain, int length) {
  prober_.set(chain.limit, std::min(chain.length, length), std::max(chain.length, length),
              length > chain.length);
  chain.length = length;
}

void Search::enforce_kept() { prober_.enforce_through(chains_->longest() - 1); }

// Looks for the first row that the rows before it and the other limits keep clear of its limit.
void Search::drop_slack_rows(Chain& chain, int guess) {
  int needed = -1;
  int slack = chain.length;
  bool far = false;
  double room = 0;
  // A large search comes from above, so it starts well over the guess.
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

// Latest row first, so that the earliest of several equal rows is the one that stays.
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

// Brings back a row that may help to imply the chain's next one. False if there is none.
bool Search::grow_for(Chain& chain) {
  // O_index as a whole implies the row after it, so for a full chain some other limit is short.
  const bool own = chain.length <= index_;
  bool grown = false;
  for (Chain& other : *chains_) {
    if (other.length > index_ || (own && &other != &chain)) continue;
    resize(other, other.length + 1);
    if (!own) other.weights[0] = 1;  // With no row for it, that proof no longer stands.
    if (!own) other.proof[0] = -1;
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

// A steady state that meets the steady rows meets all the others, so only those can imply one.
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
    // Other limits may be implied only as far as doubles can see.
    if (!chain.steady && prober_.ok()) fragile_steady_ |= prober_.proof_is_fragile();
  }
  prober_.restore_basis();
}

void Search::minimise() {
  drop_steady_rows();
  for (const Chain& chain : *chains_) prober_.set(chain.limit, chain.length, index_ + 1, false);
  int longest = chains_->longest();
  std::int64_t kept = 0;
  for (Chain& chain : *chains_) {
    const auto is_longest = [&](const Chain& other) { return other.length == longest; };
    while (std::none_of(std::make_reverse_iterator(chains_->end()),
                        std::make_reverse_iterator(chains_->begin()), is_longest))
      longest = chains_->longest();
    prober_.enforce_through(longest - 1);
    // The limits that are done show where to look first.
    const std::int64_t done = &chain - chains_->begin();
    drop_slack_rows(chain, done > 0 ? static_cast<int>(kept / done) : (chain.length - 1) / 2);
    kept += chain.length;
  }
  enforce_kept();
  drop_ties();
  close();
  check_range();
}

}  // namespace oinf::detail
