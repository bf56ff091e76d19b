// Proves that a set keeps its limits for all time, under any switching and any disturbance.
//
// The set is H z <= h. For each row i and each plant, the claim has weights W on the set's rows.
// By Farkas' lemma they show that row i, one step later, is at most h_i + b_i. If b is positive
// anywhere, the state can leave the set, and the excess compounds. So the check finds an s >= 0
// with
//
//   s  >=  W s + b   for every plant.
//
// The wider set H z <= h + s is then invariant, and holds every trajectory from the set. The claim
// passes if that wider set is within `tol` of each limit. Each step is judged to the rounding of
// its own terms, whatever `tol` is.
//
// Weights may leave more of a row unexplained than rounding does. Such a residual is added to b, by
// the extent of the set in its column. A column k in which the set has no useful end has a
// recursion of its own, for the excess per unit of |z_k|. At each limit that may come to 1 /
// zero::range of the limit's distance, plus the same share of the largest entry k of its response.
#pragma once

#include <optional>

#include "analysis/invariant/plant.hpp"
#include "analysis/invariant/proofs.hpp"

namespace oinf::detail::invariant {

// A set, and a proof of each statement about it. The statements are numbered in this order:
//   for each row, and each plant in turn, that the row holds a step later;
//   for each plant, and each of its limits in turn, that the limit holds.
// A proof may be wrong or missing. The check then replaces it, with an LP of its own.
struct Claim {
  explicit Claim(int width) : set(width) {}

  Rows set;
  Proofs proofs;
};

// A statement that was proved only with this much added to its limit, which may be infinite.
struct Doubt {
  std::size_t statement;
  double excess;
};

struct Verdict {
  bool proved = false;        // Never if the check was interrupted.
  Values widening;            // If proved, s.
  std::vector<Doubt> doubts;  // If not, the statements that are to blame.
};

Verdict check_invariant(Claim& claim, const std::vector<Plant>& plants, double tol,
                        Monitor& monitor);

// The same for one plant whose limits are the set's own rows, at the distances `sizes`. It returns
// s if that is proved. A row's successor is the row that it becomes in a step, or -1 if unknown.
std::optional<Values> invariant_widening(Plant plant, const Rows& set, const double* sizes,
                                         const int* successors, double tol, Monitor& monitor);

}  // namespace oinf::detail::invariant
