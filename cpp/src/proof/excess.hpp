// How far an excess can build up over time.
//
// A proof of invariance says that, one step later, each limit i is met to within an excess b[i],
// which is negative if there is room to spare. It uses the other limits with weights M[i][j] >= 0.
// So if the limits are passed by s >= 0 now, they are passed by at most  M s + b  a step later. From
// s = 0 that recursion bounds the excess at every later time, and this file bounds the recursion.
//
// M is given as a function: weights(i, visit) calls visit(j, M[i][j]) for the entries of row i. It
// may name a column more than once, and those entries add up.
#pragma once

#include <algorithm>
#include <cmath>

#include "numeric/rounding.hpp"

namespace oinf::detail::proof {

// Looks for an s with  0 <= s <= allowed  and  M s + b <= s.  By induction, such an s bounds the
// excess for all time. The result says whether `s` now holds one.
//
// Gauss-Seidel sweeps raise s from zero. A sweep that raises nothing has verified every inequality,
// with its rounding error counted against it.
template <class Weights>
bool bound_for_all_time(int count, Weights weights, const double* b, const double* allowed,
                        double* s) {
  constexpr int max_sweeps = 256;
  std::fill_n(s, count, 0.0);
  for (int sweep = 0; sweep < max_sweeps; ++sweep) {
    bool raised = false;
    for (int i = 0; i < count; ++i) {
      double own = 0;     // M[i][i]
      double others = 0;  // The rest of row i, times s.
      int terms = 2;
      weights(i, [&](int j, double weight) {
        j == i ? own += weight : others += weight * s[j];
        ++terms;
      });
      if ((own * s[i] + others) * (1 + sum_rounding(terms)) + b[i] <= s[i]) continue;
      // Going a little past the solution of row i lets the sweeps end where M contracts.
      const double next = (others + b[i]) / (1 - own) * (1 + 4.0 / max_sweeps);
      if (!(own < 1 && next <= allowed[i])) return false;
      s[i] = std::max(s[i], next);
      raised = true;
    }
    if (!raised) return true;
  }
  return false;
}

// The bound for a finite time, which needs no contraction. Measure each excess as a share of a
// positive scale v[i]. If  M v <= growth * v  and  b <= gain * v,  then after t steps every share
// is at most  gain * (1 + growth + ... + growth^(t - 1)).
struct Drift {
  template <class Weights>
  Drift(int count, Weights weights, const double* b, const double* v) {
    for (int i = 0; i < count; ++i) {
      double sum = 0;
      int terms = 2;
      weights(i, [&](int j, double weight) {
        sum += weight * v[j];
        ++terms;
      });
      growth = std::max(growth, sum / v[i] * (1 + sum_rounding(terms)));
      gain = std::max(gain, b[i] / v[i]);
    }
  }

  // The share one step after it was `share`, rounded up.
  [[nodiscard]] double after_step(double share) const {
    return (growth * share + gain) * (1 + sum_rounding(2));
  }

  double growth = 0;
  double gain = 0;
};

}  // namespace oinf::detail::proof
