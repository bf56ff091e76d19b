// The warm start. The old prefixes and bases are only a guess, which is then proved: the first
// dropped row of each limit is implied, and its last kept row is needed. Only one set passes both
// tests clearly. Where a row is near the tolerance, the cold search decides, so the two agree.
#include "core/search/search.hpp"

namespace oinf::detail {
namespace {

constexpr double guard = 50;  // A verdict is clear if it holds at this multiple of the tolerance.

}  // namespace

// A row that only touches the set is implied if earlier rows show it, since those are the ones that
// the cold search keeps.
Search::Finding Search::examine(Chain& chain, int* unless_implied) {
  const int step = chain.length;
  const Verdict verdict = prober_.probe(chain.limit, step, true);
  const Simplex& simplex = prober_.program.simplex;
  const double bound = prober_.ok() ? prober_.bound(chain.limit, step) : 0;
  if (!prober_.ok() || verdict == Verdict::broken) {
    std::copy_n(simplex.basis.ids, simplex.rows.width, unless_implied);
    return prober_.ok() && prober_.last().low > bound ? Finding::needed : Finding::unclear;
  }
  keep_proof(chain);
  if (verdict == Verdict::slack) return Finding::implied;
  bool earlier = prober_.last().high <= bound * (1 + prober_.tol / (2 * guard));
  for (int k = 0; k < simplex.rows.width; ++k) {
    earlier &= chain.proof_sides[k] == 0 || chain.proof[k] < prober_.id(chain.limit.output, step);
  }
  return earlier ? Finding::implied : Finding::unclear;
}

bool Search::lengthen(Chain& chain, int moves) {
  prober_.program.use_basis(chain.proof);
  for (;; --moves) {
    const Finding finding = examine(chain, chain.proof);
    if (finding != Finding::needed) return finding == Finding::implied;
    if (moves == 0 || chain.length > prober_.last_step()) return false;
    std::copy_n(chain.proof, prober_.program.width(), chain.need);
    // Rows made since the start are in force for every limit, until they are switched off.
    if (chain.length == masked_steps_) {
      for (const Chain& other : chains_)
        prober_.set(other.limit, masked_steps_, masked_steps_ + 1, false);
      prober_.enforce_through(masked_steps_++);
    }
    resize(chain, chain.length + 1);
  }
}

bool Search::shorten(Chain& chain, int moves) {
  if (chain.length > 0) prober_.program.use_basis(chain.need);
  for (; chain.length > 0; --moves) {
    resize(chain, chain.length - 1);
    const Finding finding = examine(chain, chain.need);
    if (finding == Finding::implied && moves > 0) continue;
    resize(chain, chain.length + 1);
    return finding == Finding::needed;
  }
  return true;
}

// The longest chain's last row is needed even with every earlier row in force.
bool Search::find_witness() {
  index_ = std::max(chains_.longest() - 1, 0);
  if (index_ == 0) return true;
  Chain* const longest = std::find_if(chains_.begin(), chains_.end(),
                                      [&](const Chain& chain) { return chain.length > index_; });
  for (const Chain& chain : chains_) prober_.set(chain.limit, chain.length, index_ + 1, true);
  prober_.enforce_through(index_ - 1);
  prober_.program.use_basis(longest->need);
  if (prober_.probe(longest->limit, index_, false) != Verdict::broken) return false;
  keep_witness(*longest, index_);
  return true;
}

bool Search::confirm(bool patient) {
  for (Chain& chain : chains_) {
    chain.length = std::clamp(chain.length, 0, prober_.last_step() + 1);
    chain.steady = prober_.problem().sizes.inputs > 0;
  }
  masked_steps_ = chains_.longest();
  if (!prober_.extend(masked_steps_)) return false;
  for (const Chain& chain : chains_) prober_.set(chain.limit, chain.length, masked_steps_, false);
  prober_.enforce_through(masked_steps_ - 1);

  // After a large change the cold search's bisection is quicker than single steps.
  const int moves = patient ? largest_max_steps : 8 + masked_steps_ / 8;
  const double tol = prober_.tol;
  prober_.tol *= guard;
  const bool clear = std::all_of(chains_.begin(), chains_.end(),
                                 [&](Chain& chain) { return lengthen(chain, moves); }) &&
                     std::all_of(chains_.begin(), chains_.end(),
                                 [&](Chain& chain) { return shorten(chain, moves); }) &&
                     find_witness();
  prober_.tol = tol;
  if (!clear || distant_reach() > 0) return false;
  check_witness();
  drop_steady_rows();
  return prober_.ok();
}

Diagnosis Search::resume(const Problem& problem, const Model& model, const Settings& settings,
                         bool patient, Monitor& monitor) {
  if (chains_.suit(model)) {
    prober_.start(problem, model, settings, monitor);
    if (!prober_.ok() || confirm(patient)) return prober_.diagnosis();
    const Status status = prober_.diagnosis().status;
    if (status == Status::budget_exhausted || status == Status::interrupted) return {status};
  }
  const Diagnosis found = find_index(problem, model, settings, monitor);
  return found.ok() ? minimise() : found;
}

}  // namespace oinf::detail
