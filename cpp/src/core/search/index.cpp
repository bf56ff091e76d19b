// The search for t*: for each limit in turn, gallop and then bisect to the first O_t that implies
// the limit at step t + 1.
#include "core/search/search.hpp"

namespace oinf::detail {
namespace {

constexpr double most_doubt = 1e-6;  // In the cut that decides the index.

}  // namespace

Search::Search(Arena& arena, Chains& chains, const Sizes& sizes, int max_steps)
    : chains_(chains),
      witness_(arena.take<double>(max_width(sizes))),
      prober_(arena, sizes, max_steps) {}

void Search::keep_witness(const Chain& chain, int step) {
  const Bracket& found = prober_.last();
  prober_.point(witness_);
  witness_doubt_ = found.low > prober_.bound(chain.limit, step) ? 0 : found.high - found.low;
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
  keep_witness(chain, step + 1);
  return false;
}

int Search::first_that_holds(Chain& chain, int failing) {
  // The basis at the last failure has all its members in force at every step still in question.
  Program& program = prober_.program;
  int holding = chain.length - 1;
  program.save_basis();
  for (std::int64_t stride = 1 + failing / 2; holding < 0; stride *= 2) {
    if (failing >= prober_.last_step()) {
      index_ = failing;
      if (prober_.model().one_sided && witness_doubt_ > most_doubt) check_witness();
      prober_.fail_at_step_limit();
      return failing;
    }
    const auto step =
        static_cast<int>(std::min<std::int64_t>(failing + stride, prober_.last_step()));
    if (holds(chain, step)) {
      holding = step;
    } else {
      failing = step;
      program.save_basis();
    }
  }
  for (bool held = true; holding - failing > 1;) {
    held ? program.restore_basis() : program.save_basis();
    const int step = failing + (holding - failing) / 2;
    held = holds(chain, step);
    (held ? holding : failing) = step;
  }
  return holding;
}

// The last row to cut the set decides the index, so it must have cut it beyond doubt. If it cut an
// unbounded set very far out, the rows after it go on cutting, further out than doubles can see.
void Search::check_witness() {
  const Model& model = prober_.model();
  if (index_ == 0 || !prober_.ok()) return;
  const double far = (model.far_inputs ? 1e14 : 1e6) * prober_.program.simplex.reach;
  const bool doubtful = witness_doubt_ > most_doubt;
  if (model.one_sided && (doubtful || norm_1(witness_, model.width()) > far)) {
    prober_.enforce_through(index_);
    for (int j = 0; j < model.outputs; ++j) {
      const int missing = model.upper[j] < unlimited ? -1 : 1;
      if (prober_.maximum({j, missing}, 0) >= unlimited) {
        prober_.fail({Status::not_determined, missing > 0 ? "upper" : "lower", model.output[j]});
      }
    }
  }
  if (doubtful) prober_.fail({Status::numerical});
}

// A distant limit often stands for none, and the set stays far short of it. If the set does go out
// that far, this returns how far, and otherwise zero.
double Search::distant_reach() {
  constexpr double distant = 1e3;
  const Model& model = prober_.model();
  if (model.one_sided || prober_.program.simplex.stretch < distant) return 0;
  prober_.enforce_through(index_);
  double most = 0;
  for (int j = 0; j < model.outputs; ++j) {
    const double widest = std::max(model.upper[j], -model.lower[j]);
    if (widest < distant) continue;
    most = std::max(most,
                    std::min(widest, prober_.maximum({j, model.upper[j] == widest ? 1 : -1}, 0)));
  }
  return most > distant && prober_.ok() ? most : 0;
}

Diagnosis Search::find_index(const Problem& problem, const Model& model, const Settings& settings,
                             Monitor& monitor) {
  index_ = prober_.start(problem, model, settings, monitor);
  if (!prober_.ok()) return prober_.diagnosis();
  raise_index();
  // That far out, even rounding noise can decide a verdict.
  if (const double reach = distant_reach(); reach > 0) {
    prober_.program.simplex.stretch = reach;
    prober_.program.simplex.forgiven = 0;
    raise_index();
  }
  check_witness();
  return prober_.diagnosis();
}

void Search::raise_index() {
  chains_.start(prober_.model(), prober_.problem().sizes.inputs > 0);
  // If the first guess holds for every limit, it may be too high.
  for (int drop = 1; prober_.ok(); drop *= 4) {
    bool raised = false;
    for (Chain& chain : chains_) {
      if (holds(chain, index_)) continue;
      index_ = first_that_holds(chain, index_);
      raised = chain.raised = true;
    }
    if (raised || index_ == 0) break;
    index_ = std::max(index_ - drop, 0);
  }
}

void Search::write_witness(double* out) const {
  restore_point(prober_.model(), prober_.problem().sizes, witness_, out);
}

}  // namespace oinf::detail
