// The tree's side of the check: the claim that it makes, and what it does when that is rejected.
#include "analysis/invariant/common_set.hpp"

#include "analysis/invariant/tolerances.hpp"
#include "numeric/sum.hpp"

namespace oinf::detail::invariant {
namespace {

constexpr int most_checks = 64;

// Moves the set by `shift`. Each limit is rounded down, so that no unchecked point gets in.
void translate(Rows& set, const double* shift) {
  for (int i = 0; i < set.size(); ++i) {
    Sum limit(set.h[i]);
    limit.add_dot(set.row(i), shift, set.width);
    const DoubleDouble moved = limit.precise();
    set.h[i] = moved.low < 0 ? std::nextafter(moved.high, -HUGE_VAL) : moved.high;
  }
}

}  // namespace

Claim RowTree::claim() {
  Claim out(width_);
  out.set.reserve(program_.count() * sides_);
  kept_.clear();
  kept_.reserve(program_.count());
  std::vector<int> places(nodes_.size(), -1);
  for (int id = 0; id < rows_.size(); ++id) {
    if (!program_.in_force(id)) continue;
    kept_.push_back(id);
    places[id] = out.set.size();
    for (int side = 0; side < sides_; ++side)
      out.set.append(rows_.row(id), rows_.h[id], side == 0 ? 1 : -1);
  }

  // A negative weight stands for the row's mirror image, which is the next row of the set.
  const auto state = [&](Proof proof, int side) {
    out.proofs.open();
    for (const Term& term : proof) {
      const int mirror = (term.weight < 0) != (side == 1) ? 1 : 0;
      if (places[term.row] >= 0) out.proofs.add({places[term.row] + mirror, std::abs(term.weight)});
    }
  };
  out.proofs.reserve((kept_.size() * models_ + roots_.size()) * sides_, width_);
  for (const int id : kept_) {
    for (int side = 0; side < sides_; ++side) {
      for (int model = 0; model < models_; ++model) state(proofs_[slot(id, model)], side);
    }
  }
  for (const int root : roots_) {
    const Term itself{root, 1};
    if (!reasons_.substitute({&itself, 1}, proof_)) {
      program_.start_from({&itself, 1});
      program_.implies(rows_.row(root), rows_.h[root], allowance(root), proof_);
    }
    for (int side = 0; side < sides_; ++side) state(proof_, side);
  }
  return out;
}

void RowTree::answer(const std::vector<Doubt>& doubts) {
  const std::size_t images = kept_.size() * sides_ * models_;
  const auto node_of = [&](std::size_t at) {
    return at < images ? kept_[at / models_ / sides_] : roots_[(at - images) / sides_];
  };
  double worst = 0;
  for (const Doubt& doubt : doubts)
    worst = std::max(worst, doubt.excess / nodes_[node_of(doubt.statement)].room);
  // An infinite excess comes from a residual, which no tolerance caused, so it is answered first.
  if (worst < HUGE_VAL) step_tol_ = tightening * std::min(step_tol_, worst);

  // If the tree's LP finds every doubted row implied, it is the check that counts.
  const int count = rows_.size();
  for (const bool pinned : {false, true}) {
    if (rows_.size() > count) return;
    for (const auto [at, excess] : doubts) {
      const int id = node_of(at);
      const auto model = static_cast<int>(at % models_);
      if (!going() || (worst < HUGE_VAL ? excess <= allowance(id) : excess < HUGE_VAL)) continue;
      if (at >= images) {
        pin_limit(id);
      } else if (!has_child(id, model)) {
        offer_child(id, model, pinned);
      }
    }
  }
}

// Whether a row's child is itself in force, and so is its own proof.
bool RowTree::has_child(int id, int model) const {
  const Proof proof = proofs_[slot(id, model)];
  if (proof.size() != 1) return false;
  const Node& child = nodes_[proof.begin()->row];
  return child.parent == id && child.model == model && !child.steady;
}

// Brings back, for good, a limit that was dropped.
void RowTree::pin_limit(int root) {
  if (program_.in_force(root)) return;
  Node node = nodes_[root];
  node.pinned = true;
  std::replace(roots_.begin(), roots_.end(), root, rows_.size());
  const Rows& limits = plants_[node.model].limits;
  keep(node, limits.row(node.limit), limits.h[node.limit]);
  enforce();
}

Status common_set(std::vector<Plant> plants, const double* origin, const TreeOptions& options,
                  Rows& out, TreeProgress& progress, Monitor& monitor) {
  // Most often all models have the same limits, which need only be stated once.
  const Plant& first = plants[0];
  for (auto plant = plants.begin() + 1; plant != plants.end(); ++plant) {
    if (plant->limits.H == first.limits.H && plant->limits.h == first.limits.h &&
        plant->distances == first.distances)
      plant->limits = Rows(first.width);
  }
  RowTree tree(plants, options, progress, monitor);
  for (int round = 0; round < most_checks; ++round) {
    if (const Status status = tree.grow(); status != Status::ok) return status;
    Claim claim = tree.claim();
    const Verdict verdict = check_invariant(claim, plants, options.tol, monitor);
    if (monitor.interrupted()) return Status::interrupted;
    if (verdict.proved) {
      out = std::move(claim.set);
      if (origin != nullptr) translate(out, origin);
      return Status::ok;
    }
    tree.answer(verdict.doubts);
  }
  return Status::numerical;
}

}  // namespace oinf::detail::invariant
