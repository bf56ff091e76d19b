// The minimal set: one prefix of steps for each limit.
#include "core/search/search.hpp"

namespace oinf::detail {

void Search::keep_proof(Chain& chain) {
  const Simplex& simplex = prober_.program.simplex;
  for (int k = 0; k < simplex.rows.width && prober_.ok(); ++k) {
    const double weight = simplex.weights[k];
    chain.proof_sides[k] = (weight > 2e-14 ? 1 : 0) - (weight < -2e-14 ? 1 : 0);
    chain.proof[k] = chain.proof_sides[k] != 0 ? simplex.basis.ids[k] : -1;
  }
}

bool Search::proof_stands(const Chain& chain) const {
  const Program& program = prober_.program;
  for (int k = 0; k < program.width(); ++k) {
    const int id = chain.proof[k];
    const int side = chain.proof_sides[k];
    if (side == 0) continue;
    if (id < 0 || id >= program.simplex.rows.count || side * program.limit(id, side) >= unlimited) {
      return false;
    }
  }
  return true;
}

void Search::resize(Chain& chain, int length) {
  prober_.set(chain.limit, std::min(chain.length, length), std::max(chain.length, length),
              length > chain.length);
  chain.length = length;
}

void Search::enforce_kept() { prober_.enforce_through(chains_.longest() - 1); }

// Bisects for the first row that the rows before it and the other limits keep clear of its limit.
void Search::drop_slack_rows(Chain& chain) {
  int needed = -1;
  int slack = chain.length;
  // A limit that raised the index tends to keep all its rows.
  for (int step = chain.raised ? slack - 1 : (slack - 1) / 2; slack - needed > 1;
       step = needed + (slack - needed) / 2) {
    resize(chain, step);
    const Verdict verdict = prober_.probe(chain.limit, step, true);
    if (verdict == Verdict::slack) {
      slack = step;
      keep_proof(chain);
    } else {
      needed = step;
      chain.tied = verdict == Verdict::tie;
      std::copy_n(prober_.program.simplex.basis.ids, prober_.program.width(), chain.need);
    }
  }
  resize(chain, slack);
}

// Latest row first, so that the earliest of several equal rows is the one that stays.
void Search::drop_ties() {
  while (prober_.ok()) {
    Chain* latest = nullptr;
    for (Chain& chain : chains_) {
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

// The set is invariant if it implies the first dropped row of each limit. Rows dropped within the
// tolerance can add up to break that, and then some come back.
void Search::close() {
  for (Chain& chain : chains_) {
    while (prober_.ok() && !proof_stands(chain)) {
      if (prober_.implied(chain.limit, chain.length)) {
        keep_proof(chain);
        break;
      }
      // O_index as a whole implies the row after it, so some other limit is short.
      const bool own = chain.length <= index_;
      bool grown = false;
      for (Chain& other : chains_) {
        if (other.length > index_ || (own && &other != &chain)) continue;
        resize(other, other.length + 1);
        grown = true;
      }
      if (!grown) break;
      enforce_kept();
    }
  }
}

// A steady state that meets the steady rows meets all the others, so only those can imply one.
void Search::drop_steady_rows() {
  if (prober_.problem().sizes.inputs == 0) return;
  prober_.enforce_through(-1);
  prober_.program.use_artificial_basis();
  for (Chain* at = chains_.end(); at != chains_.begin();) {
    Chain& chain = *--at;
    prober_.set(chain.limit, -1, 0, false);
    chain.steady = !prober_.implied(chain.limit, -1);
    prober_.set(chain.limit, -1, 0, chain.steady);
  }
}

Diagnosis Search::minimise() {
  for (const Chain& chain : chains_) prober_.set(chain.limit, chain.length, index_ + 1, false);
  for (Chain& chain : chains_) {
    enforce_kept();
    drop_slack_rows(chain);
  }
  enforce_kept();
  drop_ties();
  close();
  // A row that clearly cut the set cannot have been implied.
  const bool lost = index_ > 0 && chains_.longest() <= index_;
  if (lost && prober_.program.simplex.forgiven == 0) prober_.fail({Status::numerical});
  drop_steady_rows();
  return prober_.diagnosis();
}

int Search::rows() const {
  int count = 0;
  for (const Chain& chain : chains_) count += chain.length + (chain.steady ? 1 : 0);
  return prober_.model().symmetric ? 2 * count : count;
}

void Search::write(SetArrays out) const {
  const bool symmetric = prober_.model().symmetric;
  SetWriter<block_rows> writer(prober_.problem(), prober_.model(), out);
  for (int step = prober_.problem().sizes.inputs > 0 ? -1 : 0; step <= index_; ++step) {
    for (const Chain& chain : chains_) {
      if (step < 0 ? !chain.steady : step >= chain.length) continue;
      const int id = prober_.id(chain.limit.output, step);
      writer.write(chain.limit.output, step, prober_.program.at(id), prober_.spread(id),
                   chain.limit.side > 0, chain.limit.side < 0 || symmetric);
    }
  }
}

}  // namespace oinf::detail
