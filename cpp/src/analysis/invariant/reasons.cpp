#include "analysis/invariant/reasons.hpp"

#include <cmath>
#include <utility>

namespace oinf::detail::invariant {
namespace {

constexpr int substitutions_per_column = 2;  // With more, an LP is quicker.

}  // namespace

void Reasons::record(int id, const Terms& reason) {
  double bound = 0;
  for (const Term& term : reason)
    bound += term.row == id ? HUGE_VAL : std::abs(term.weight) * rows_.h[term.row];
  if (bound <= rows_.h[id]) reasons_.assign(id, reason);
}

bool Reasons::substitute(Proof proof, Terms& out) const {
  out.assign(proof.begin(), proof.end());
  for (int left = substitutions_per_column * rows_.width;; --left) {
    const auto stale =
        std::find_if(out.begin(), out.end(), [&](Term t) { return !program_.in_force(t.row); });
    if (stale == out.end()) return true;
    const Proof reason = reasons_[stale->row];
    if (left == 0 || reason.size() == 0) return false;
    const double factor = std::exchange(*stale, out.back()).weight;
    out.pop_back();
    for (const Term& term : reason) {
      const auto same =
          std::find_if(out.begin(), out.end(), [&](Term t) { return t.row == term.row; });
      (same != out.end() ? *same : out.emplace_back(Term{term.row, 0})).weight +=
          factor * term.weight;
    }
  }
}

}  // namespace oinf::detail::invariant
