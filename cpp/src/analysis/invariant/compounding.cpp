#include "analysis/invariant/compounding.hpp"

#include <cmath>

#include "numeric/rounding.hpp"

namespace oinf::detail::invariant {

double passed_by(Proof proof, double b, const Values& s) {
  double sum = 0;
  for (const Term& term : proof) sum += term.weight * s[term.row];
  return sum * (1 + sum_rounding(proof.size() + 1)) + b;
}

// Gauss-Seidel sweeps raise s from zero, and one that raises nothing has verified every inequality.
// They run backward, since a row's proof is most often the next row of its chain.
bool bound_compounding(const Proofs& proofs, const std::vector<Excess>& b, int plants, Values& s,
                       Monitor& monitor) {
  constexpr int max_sweeps = 256;
  std::fill(s.begin(), s.end(), 0.0);
  const std::size_t count = s.size() * plants;
  for (int sweep = 0; sweep < max_sweeps; ++sweep) {
    if (!monitor.proceed(static_cast<std::int64_t>(16 * count))) return false;
    bool raised = false;
    for (std::size_t at = count; at-- > 0;) {
      const std::size_t i = at / plants;
      const double shortfall = passed_by(proofs[at], b[at].beyond, s) - s[i];
      if (shortfall <= 0) continue;
      double own = 0;  // The row's weight in its own proof.
      for (const Term& term : proofs[at]) own += term.row == static_cast<int>(i) ? term.weight : 0;
      // Going past the solution, by half the allowance for rounding, lets the sweeps end.
      s[i] += (shortfall + b[at].rounding / 2) / (1 - own);
      if (!(own < 1 && s[i] < HUGE_VAL)) return false;
      raised = true;
    }
    if (!raised) return true;
  }
  return false;
}

}  // namespace oinf::detail::invariant
