// The search for t*: for each limit in turn, gallop and then bisect to the first O_t that implies
// the limit at step t + 1.
#include "core/search/search.hpp"

namespace oinf::detail {
namespace {

// A descent takes between these shares of the steps that are still in question.
constexpr double least_descent = 1.0 / 16;
constexpr double most_descent = 0.3;

}  // namespace

void Search::keep_witness(Chain& chain) {
  witnessed_ = &chain;
  prober_.point(witness_);
  far_witness_ = prober_.point_is_far();
}

// The next step to test, between one whose row is needed and one whose row is implied. A small
// model bisects. A large one descends from the implied end, by the share of the limit that the last
// proof left free.
int Search::step_between(int failing, int holding, double slack) const {
  const int gap = holding - failing;
  if (!is_large()) return failing + gap / 2;
  const double share = slack > least_descent ? std::min(slack, most_descent) : least_descent;
  return holding - std::max(1, static_cast<int>(gap * share));
}

// Shifts the basis in time by as many steps as the objective has moved, which is a good start.
void Search::move_basis(int steps) {
  if (!prober_.ok()) return;
  prober_.copy_basis(moved_);
  prober_.shift(moved_, steps);
  prober_.use_basis(moved_);
}

// Whether O_step implies the chain's row at step + 1, and so all its later rows.
bool Search::holds(Chain& chain, int step) {
  if (chain.length >= 0 && chain.length <= step + 1) return true;
  prober_.enforce_through(step);
  if (prober_.implied(chain.limit, step + 1)) {
    chain.length = step + 1;
    keep_proof(chain);
    return true;
  }
  keep_witness(chain);
  prober_.copy_basis(chain.need);
  return false;
}

// The least step at which `holds` is true, given one at which it is false.
int Search::first_that_holds(Chain& chain, int failing) {
  int holding = chain.length - 1;
  int step = failing;
  for (std::int64_t stride = 1 + failing / (is_large() ? 4 : 2);
       holding < 0 || holding - failing > 1;) {
    const int last = step;
    if (holding >= 0) {
      step = failing + (holding - failing) / 2;
    } else if (failing < prober_.last_step()) {
      step = static_cast<int>(std::min<std::int64_t>(failing + stride, prober_.last_step()));
      stride *= 2;
    } else {
      index_ = failing;
      if (far_witness_ && prober_.model().one_sided) check_range();
      prober_.fail_at_step_limit();
      return failing;
    }
    if (is_large() && prober_.extend(step + 1)) {
      prober_.enforce_through(step);
      move_basis(step - last);
    } else {
      // Start from the basis of the last failure, whose rows are in force at every later step.
      last == failing ? prober_.save_basis() : prober_.restore_basis();
    }
    (holds(chain, step) ? holding : failing) = step;
  }
  return holding;
}

// The chain whose next rows are largest beside its limit. It is the likeliest to set the index, and
// the others then need one LP each.
Chain& Search::most_threatened() {
  Chain* found = chains_->begin();
  double most = 0;
  const int last = std::min(index_ + 3, prober_.last_step() + 1);
  for (Chain& chain : *chains_) {
    double squares = 0;
    for (int step = index_ + 1; step <= last && prober_.extend(step); ++step) {
      squares += prober_.decaying_squares(chain.limit.output, step);
    }
    const double share =
        std::sqrt(squares) / prober_.model().limit(chain.limit.output, chain.limit.side);
    if (share > most) found = &chain;
    most = std::max(most, share);
  }
  return *found;
}

void Search::find_index(int guess) {
  index_ = guess;
  witnessed_ = nullptr;
  start_chains();
  // If no limit raises the guess it may be too high, so it is lowered and tried again.
  for (int drop = 1; prober_.ok(); drop *= 4) {
    bool raised = false;
    const auto raise = [&](Chain& chain) {
      if (holds(chain, index_)) return false;
      index_ = first_that_holds(chain, index_);
      return raised = chain.raised = true;
    };
    while (is_large() && raise(most_threatened())) {
    }
    for (Chain& chain : *chains_) raise(chain);
    if (raised || index_ == 0) break;
    index_ = std::max(index_ - drop, 0);
  }
  if (prober_.ok()) prober_.enforce_through(index_);
  check_range();
}

}  // namespace oinf::detail
