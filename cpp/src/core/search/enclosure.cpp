#include "core/search/enclosure.hpp"

#include "core/base/tolerances.hpp"

namespace oinf::detail {
namespace {

// The first output that O_step leaves unbounded, or -1.
int fill_ranges(Prober& prober, int step, double* upper, double* lower) {
  const Model& model = prober.model();
  if (!prober.extend(step)) return -1;
  prober.enforce_through(step);
  for (int j = 0; j < model.outputs; ++j) {
    upper[j] = model.upper[j] < unlimited ? model.upper[j] : prober.maximum({j, 1}, 0);
    lower[j] = model.lower[j] > -unlimited ? model.lower[j] : -prober.maximum({j, -1}, 0);
    if (upper[j] >= unlimited || lower[j] <= -unlimited) return j;
  }
  return -1;
}

// Whether the decaying part of every row has sunk into rounding error by this step.
bool faded(const Prober& prober, int step) {
  for (int j = 0; j < prober.model().outputs; ++j) {
    if (std::sqrt(prober.decaying_squares(j, step)) > tolerance::unseen * prober.row_norm())
      return false;
  }
  return true;
}

}  // namespace

int bound_missing_sides(Prober& prober, double* upper, double* lower) {
  int open = -1;
  int closed = 0;
  for (int j = 0; (j = fill_ranges(prober, closed, upper, lower)) >= 0 && prober.ok();) {
    if (faded(prober, closed)) {
      const Model& model = prober.model();
      prober.fail({Status::bound_unavailable, model.upper[j] < unlimited ? "lower" : "upper",
                   model.output[j]});
    } else if (closed >= prober.last_step()) {
      prober.fail_at_step_limit();
    }
    open = closed;
    closed = std::min(2 * closed + 1, prober.last_step());
  }
  if (!prober.ok() || closed - open == 1) return closed;
  while (closed - open > 1) {
    const int step = open + (closed - open) / 2;
    (fill_ranges(prober, step, upper, lower) < 0 ? closed : open) = step;
  }
  if (fill_ranges(prober, closed, upper, lower) >= 0) prober.fail({Status::numerical});
  return closed;
}

}  // namespace oinf::detail
