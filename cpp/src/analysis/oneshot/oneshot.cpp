#include "analysis/oneshot/oneshot.hpp"

namespace oinf::detail {

Prepared::Prepared(const Sizes& sizes, int vertices)
    : memory_(bytes_for<ProblemStore>(sizes, vertices) + bytes_for<Model>(sizes)),
      arena_(memory_.arena()),
      store_(arena_, sizes, vertices),
      model_(arena_, sizes) {}

Status Prepared::assign(const Problem& problem, Workspace& workspace, Monitor& monitor) {
  store_.assign(problem);
  return workspace.condition(store_.problem(), model_, monitor);
}

Diagnosis solve_exactly(const Prepared& prepared, const Settings& settings, Goal goal,
                        ExactResult& result, Workspace& workspace, Monitor& monitor) {
  ExactJob job{{settings, FarCuts::matter, goal == Goal::minimal_set}};
  return workspace.climb(prepared.problem(), prepared.model(), [&](Ladder& ladder) {
    const Diagnosis found = solve_exactly(ladder, job, result, monitor);
    // An index that needs some of `tol` can depend on which rows the set keeps. It must be the
    // minimal set's, so that is what is then found.
    if (job.options.minimal || !found.ok() || result.exact) return found;
    job.options.minimal = true;
    ladder.first = Precision::scaled;
    return solve_exactly(ladder, job, result, monitor);
  });
}

Diagnosis power_series_bound(const Prepared& prepared, SeriesMethod method, int max_steps,
                             SeriesBound& bound, Workspace& workspace, Monitor& monitor) {
  return workspace.climb(prepared.problem(), prepared.model(), [&](Ladder& ladder) {
    return power_series_bound(ladder, {method, max_steps}, bound, monitor);
  });
}

}  // namespace oinf::detail
