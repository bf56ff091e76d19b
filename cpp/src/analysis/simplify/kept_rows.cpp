#include "analysis/simplify/kept_rows.hpp"

#include "numeric/sum.hpp"

namespace oinf::detail::pull_in {
namespace {

// A proved loss may be this share above the LP's own, before more precision is tried.
constexpr double loose_share = 1.0 / 64;

}  // namespace

KeptRows::KeptRows(const CentredSet& set, Monitor& monitor)
    : set_(set),
      monitor_(monitor),
      rank_(std::max(static_cast<int>(set.basis.cols()), 1)),
      rows_(RowMajor::Zero(set.given.rows, rank_)),
      lengths_(set.given.rows),
      lp_(rank_, set.given.rows, set.row_error),
      places_(set.given.rows, -1),
      bases_(rows_.size(), -1),
      bounds_(set.given.rows, HUGE_VAL),
      weights_(set.given.rows),
      memory_(3 * static_cast<std::size_t>(set.given.columns)),
      combination_(memory_.data(), set.given.columns) {
  for (int i = 0; i < set.given.rows && monitor.proceed(set.basis.size()); ++i)
    lengths_[i] = load(set.given.row(i), &rows_(i, 0));
}

// Writes a row in the LP's coordinates with unit length, and returns what it was divided by.
double KeptRows::load(const double* row, double* unit) const {
  Eigen::Map<Vector> out(unit, set_.basis.cols());
  for (int k = 0; k < out.size(); ++k)
    out[k] = accurate_dot(row, &set_.basis(0, k), set_.given.columns).value();
  const double length = out.stableNorm();
  if (!(length > 0)) return 1;
  out /= length;
  return length;
}

void KeptRows::add(int i) {
  places_[i] = count();
  ids_.push_back(i);
  lp_.append(&rows_(i, 0), std::min(set_.slack[i] / lengths_[i], unlimited));
}

double KeptRows::bound(int i, double enough) {
  int* const basis = &bases_[static_cast<std::size_t>(i) * rank_];
  if (bounds_[i] < HUGE_VAL) lp_.use_basis(basis);
  lp_.solve(&rows_(i, 0), {}, monitor_, [&](const Bracket& found) {
    found_ray_ = found.outcome == Outcome::unbounded;
    if (found.outcome != Outcome::bracketed) return found_ray_;
    const double factor = found.value * lengths_[i] / set_.slack[i];
    const double wanted = std::max(enough, factor + loose_share * std::abs(factor - 1));
    read_weights(i);
    try_weights(i, false);
    if (bounds_[i] > wanted) try_weights(i, true);
    if (bounds_[i] <= wanted) return true;
    refine_weights();
    try_weights(i, true);
    return bounds_[i] <= wanted;
  });
  std::copy_n(lp_.basis(), rank_, basis);
  return bounds_[i];
}

// Leaves out the weights that are only the LP's rounding error.
void KeptRows::read_weights(int i) {
  trial_.clear();
  members_.clear();
  for (int k = 0; k < rank_; ++k) {
    if (lp_.member(k) < 0 || !(lp_.weight(k) > (lp_.is_retry() ? 0 : sum_rounding(rank_))))
      continue;
    const int id = ids_[lp_.member(k)];
    trial_.push_back({id, lp_.weight(k) * lengths_[i] / lengths_[id]});
    members_.push_back(k);
  }
}

// One step of iterative refinement, from the residual that `try_weights` left.
void KeptRows::refine_weights() {
  std::vector<double> residual(padded(rank_));
  const double length = load(combination_.residual, residual.data());
  for (std::size_t t = 0; t < trial_.size(); ++t) {
    const double step = lp_.weight_in(residual.data(), members_[t]) * length;
    trial_[t].weight = std::max(trial_[t].weight + step / lengths_[trial_[t].row], 0.0);
  }
}

// Records the trial weights if they prove a smaller factor than row i has had.
void KeptRows::try_weights(int i, bool accurately) {
  const Inequalities& given = set_.given;
  const proof::Rows rows{given.H, set_.slack.data(), given.rows, given.columns};
  const auto terms = static_cast<int>(trial_.size());
  (accurately ? proof::combine_accurately : proof::combine)(rows, given.row(i), trial_.data(),
                                                            terms, nullptr, combination_);
  // Shrinking divides the level by the factor, and does nothing to the errors.
  double errors = set_.residual_bound(i, combination_) + set_.slack_error[i];
  for (const auto [id, weight] : trial_) errors += weight * set_.slack_error[id];
  // The errors are doubled and the factor rounded up, to leave room for the final check's own.
  const double room = set_.slack[i] - 2 * errors;
  const double factor = combination_.level / room * (1 + 2 * sum_rounding(terms + 2));
  if (!(room > 0 && factor < bounds_[i])) return;
  bounds_[i] = factor;
  weights_[i] = trial_;
}

int KeptRows::blocker(int i) const {
  int first = i;
  double fastest = 0;
  for (int j = 0; j < set_.given.rows && found_ray_; ++j) {
    if (has(j)) continue;
    const double speed = dot(&rows_(j, 0), lp_.point(), rank_) * lengths_[j] / set_.slack[j];
    if (speed > fastest) {
      fastest = speed;
      first = j;
    }
  }
  return first;
}

}  // namespace oinf::detail::pull_in
