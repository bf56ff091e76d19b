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
  const ExactJob job{{settings, FarCuts::matter, goal == Goal::minimal_set}};
  return workspace.climb(prepared.problem(), prepared.model(), [&](Ladder& ladder) {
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
