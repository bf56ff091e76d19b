// The search for t*: for each limit in turn, gallop and then bisect to the first O_t that implies
// the limit at step t + 1.
#include "core/search/search.hpp"

namespace oinf::detail {

void Search::keep_witness() {
  prober_.point(witness_);
  far_witness_ = prober_.point_is_far();
}

// Whether O_step implies the chain's next row. If so, that row and all later ones can go.
bool Search::holds(Chain& chain, int step) {
  if (chain.length >= 0 && chain.length <= step + 1) return true;
  prober_.enforce_through(step);
  if (prober_.implied(chain.limit, step + 1)) {
    chain.length = step + 1;
    keep_proof(chain);
    return true;
  }
  keep_witness();
  return false;
}

int Search::first_that_holds(Chain& chain, int failing) {
  // The basis at the last failure has all its members in force at every step still in question.
  int holding = chain.length - 1;
  prober_.save_basis();
  for (std::int64_t stride = 1 + failing / 2; holding < 0; stride *= 2) {
    if (failing >= prober_.last_step()) {
      index_ = failing;
      if (far_witness_ && prober_.model().one_sided) check_range();
      prober_.fail_at_step_limit();
      return failing;
    }
    const auto step =
        static_cast<int>(std::min<std::int64_t>(failing + stride, prober_.last_step()));
    if (holds(chain, step)) {
      holding = step;
    } else {
      failing = step;
      prober_.save_basis();
    }
  }
  for (bool held = true; holding - failing > 1;) {
    held ? prober_.restore_basis() : prober_.save_basis();
    const int step = failing + (holding - failing) / 2;
    held = holds(chain, step);
    (held ? holding : failing) = step;
  }
  return holding;
}

void Search::find_index(int guess) {
  index_ = guess;
  start_chains();
  // If the first guess holds for every limit, it may be too high.
  for (int drop = 1; prober_.ok(); drop *= 4) {
    bool raised = false;
    for (Chain& chain : *chains_) {
      if (holds(chain, index_)) continue;
      index_ = first_that_holds(chain, index_);
      raised = chain.raised = true;
    }
    if (raised || index_ == 0) break;
    index_ = std::max(index_ - drop, 0);
  }
  if (prober_.ok()) prober_.enforce_through(index_);
  check_range();
}

}  // namespace oinf::detail
