// How far an excess can build up over time.
//
// A proof of invariance says that, one step later, each limit i is exceeded by at most b[i], which
// is negative if there is room to spare. It sums the limits j, i among them, with weights M[i][j]
// >= 0. So if the limits are exceeded by s >= 0 now, they are exceeded by at most  M s + b  a step
// later. From s = 0 that recursion bounds the excess at every later time, and this file bounds the
// recursion.
//
// M is given as a function: weights(i, visit) calls visit(j, M[i][j]) for the entries of row i. It
// may name a column more than once, and those entries add up.
#pragma once

#include <algorithm>
#include <cmath>

#include "numeric/rounding.hpp"

namespace oinf::detail::proof {

// Row i of  M s + b,  rounded up. It is infinite if anything in it is NaN, or a weight is negative.
template <class Weights>
double next_excess(Weights weights, int i, const double* s, double b) {
  double sum = 0;
  int products = 0;
  weights(i, [&](int j, double weight) {
    sum += weight >= 0 ? weight * s[j] : HUGE_VAL;
    ++products;
  });
  const double next = sum + b + sum_rounding(products + 1) * (std::abs(sum) + std::abs(b));
  return std::isfinite(next) ? next : HUGE_VAL;
}

// Looks for an s with  0 <= s <= most  and  M s + b <= s.  By induction, such an s bounds the
// excess for all time. The result says whether `s` now holds one.
//
// Gauss-Seidel sweeps raise s from zero. A sweep that raises nothing has verified every inequality.
template <class Weights>
bool bound_for_all_time(int count, Weights weights, const double* b, const double* most,
                        double* s) {
  // These two only steer the search. Going a little past the solution of each row lets the sweeps
  // end after finitely many, where M contracts.
  constexpr int max_sweeps = 256;
  constexpr double overshoot = 1 + 1.0 / 64;
  std::fill_n(s, count, 0.0);
  for (int sweep = 0; sweep < max_sweeps; ++sweep) {
    bool raised = false;
    for (int i = 0; i < count; ++i) {
      const double shortfall = next_excess(weights, i, s, b[i]) - s[i];
      if (shortfall > 0) {
        double diagonal = 0;
        weights(i, [&](int j, double weight) { diagonal += j == i ? weight : 0; });
        s[i] = diagonal < 1 ? (s[i] + shortfall / (1 - diagonal)) * overshoot : HUGE_VAL;
        raised = true;
      }
      if (!(s[i] <= most[i] && s[i] < HUGE_VAL)) return false;
    }
    if (!raised) return true;
  }
  return false;
}

// The bound for a finite time, which needs no contraction. Take any scales v > 0, and numbers with
// M v <= growth * v  and  b <= gain * v.  If  s <= r v  now, then  s <= (growth * r + gain) v  a
// step later. Invalid input makes the gain infinite.
class Drift {
 public:
  template <class Weights>
  Drift(int count, Weights weights, const double* b, const double* v) {
    for (int i = 0; i < count; ++i) {
      const bool valid = v[i] > 0 && v[i] < HUGE_VAL && !std::isnan(b[i]);
      growth_ = std::max(growth_, next_excess(weights, i, v, 0) / v[i]);
      gain_ = std::max(gain_, valid ? b[i] / v[i] : HUGE_VAL);
    }
  }

  // The ratio r after so many steps from zero. It is at most  gain * steps * growth^steps,  and
  // that power is at most  1 / (1 - steps * (growth - 1)).  Where that passes 2, the result is
  // infinite.
  [[nodiscard]] double after(double steps) const {
    const double rise = steps * std::max(growth_ * (1 + machine_epsilon) - 1, 0.0);
    return rise <= 0.5 ? gain_ * steps / (1 - rise) * (1 + sum_rounding(8)) : HUGE_VAL;
  }

 private:
  double growth_ = 0;
  double gain_ = 0;
};

}  // namespace oinf::detail::proof
