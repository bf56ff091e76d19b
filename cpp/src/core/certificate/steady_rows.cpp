// The steady rows of a set with a constant input:  gain . u <= (1 - epsilon) * the limit that is
// left once the disturbance has had its full effect.
#include <utility>

#include "core/certificate/tolerances.hpp"
#include "core/certificate/written_set.hpp"

namespace oinf::detail {
namespace {

// Whether an output equals its claimed gain, at a point (x, u) where one input is 1. The difference
// must be out of range, or at rounding level.
bool shows_gain(WrittenSet& set, std::ptrdiff_t output, int input, const double* point) {
  const Problem& problem = *set.problem;
  const int n = problem.sizes.states;
  const int m = problem.sizes.inputs;
  const double direct = problem.D != nullptr ? problem.D[output * m + input] : 0;
  const double* const row = problem.C + output * n;
  const auto j = static_cast<int>(output);
  const double error = std::abs(dot(row, point, n) + direct - set.claim->gain[output][input]);
  if (zero::is_out_of_range(error, set.nearer_distance(j))) return true;
  const auto is_rounding = [&] {
    double terms = 0;
    for (int k = 0; k < n + m; ++k) terms += set.peak[output][k] * std::abs(point[k]);
    return error <= tolerance::residual * terms;
  };
  return is_rounding() || (set.extend_peaks(j) && is_rounding());
}

// The outputs must show their gains at the claimed steady state, and stay there. They do if the
// state stays too. Otherwise a mode that they do not see may be drifting, and by the
// Cayley-Hamilton theorem it is enough that they stay for n steps.
bool gains_hold(WrittenSet& set, int input, double* point, double* next) {
  const Claim& claim = *set.claim;
  const int n = set.problem->sizes.states;
  const int columns = set.plant.columns;
  for (int k = 0; k < columns; ++k) {
    point[k] = next[k] = k < n ? claim.steady_state[k][input] : k == n + input ? 1 : 0;
  }
  for (int step = 0; step <= n; ++step, std::swap(point, next)) {
    for (int entry = 0; entry < claim.limits; ++entry) {
      const int output = claim.implied[entry].output;
      if (entry > 0 && output == claim.implied[entry - 1].output) continue;
      if (!shows_gain(set, output, input, point)) return false;
    }
    bool at_rest = true;
    for (int i = 0; i < n; ++i) {
      double sum = 0;
      double terms = 0;
      for (int k = 0; k < columns; ++k) {
        sum += set.plant.matrix[i][k] * point[k];
        terms += std::abs(set.plant.matrix[i][k] * point[k]);
      }
      next[i] = sum;
      at_rest = at_rest && zero::is_rounding(std::abs(sum - point[i]), terms);
    }
    if (at_rest) break;
    if (!set.monitor->proceed(std::int64_t{4} * columns * (n + claim.limits))) return false;
  }
  return true;
}

bool limit_holds(WrittenSet& set, Origin limit, double claimed) {
  const double share = 1 - set.problem->epsilon;
  DoubleDouble room = set.plant.first_limit(limit.output, limit.side);
  double terms = set.distance(limit.output, limit.side) + std::abs(rounded(room));
  int steps = 1;
  if (set.problem->sizes.disturbances > 0 && share > 0) {
    Response& response = set.response;
    for (response.start(set.plant, limit.output); !response.has_settled(); ++steps) {
      room -= set.plant.push(response.row(), limit.side);
      if (!response.advance(*set.monitor)) return false;
    }
    const auto [n, q, m, p] = set.problem->sizes;
    for (std::ptrdiff_t k = 0; k < n * p; ++k) {
      const double size = std::max(std::abs(set.problem->disturbance_lower[k % p]),
                                   std::abs(set.problem->disturbance_upper[k % p]));
      terms += response.peak()[k / p] * std::abs(set.problem->E[k]) * size;
    }
  }
  return std::abs(claimed - share * rounded(room)) <= tolerance::residual * steps * terms;
}

}  // namespace

bool steady_rows_hold(WrittenSet& set) {
  const Claim& claim = *set.claim;
  const auto [n, q, m, p] = set.problem->sizes;
  int row = 0;
  for (int entry = 0; entry < claim.limits && m > 0; ++entry) {
    if (claim.steady_limit[entry] >= unlimited) continue;
    const Origin limit = claim.implied[entry];
    if (row == set.rows.count || norm_1(set.rows.row(row), n) != 0) return false;
    for (int k = 0; k < m; ++k) {
      if (set.rows.row(row)[n + k] != limit.side * claim.gain[limit.output][k]) return false;
    }
    if (set.origins[row].step >= 0 || !limit_holds(set, limit, set.rows.h[row])) return false;
    ++row;
  }
  for (; row < set.rows.count; ++row) {
    if (set.origins[row].step < 0) return false;
  }
  for (int input = 0; input < m; ++input) {
    if (!gains_hold(set, input, set.work[0], set.work[1])) return false;
  }
  return true;
}

}  // namespace oinf::detail
