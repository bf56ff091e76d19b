#include "analysis/oneshot/oneshot.hpp"

namespace oinf::detail {

Prepared::Prepared(const Sizes& sizes)
    : memory_(bytes_for<ProblemStore>(sizes) + bytes_for<Model>(sizes)),
      arena_(memory_.arena()),
      store_(arena_, sizes),
      model_(arena_, sizes) {}

Status Prepared::assign(const Problem& problem, Workspace& workspace, Monitor& monitor) {
  store_.assign(problem);
  return workspace.condition(store_.problem(), model_, monitor);
}

Diagnosis search_exactly(const Prepared& prepared, const Settings& settings, Goal goal,
                         std::optional<ColdSearch>& cold, Workspace& workspace, Monitor& monitor) {
  const Problem& problem = prepared.problem();
  return workspace.solve(problem, prepared.model(), monitor, [&](const Model& model, Arena arena) {
    Search& search = cold.emplace(arena, problem.sizes, settings.max_steps).search;
    if (!arena.fits()) return Diagnosis{Status::workspace_full};
    const Diagnosis found = search.find_index(problem, model, settings, monitor);
    return found.ok() && goal == Goal::minimal_set ? search.minimise() : found;
  });
}

Diagnosis power_series_bound(const Prepared& prepared, bool strided, int max_steps,
                             SeriesBound& bound, Workspace& workspace, Monitor& monitor) {
  const Problem& problem = prepared.problem();
  return workspace.solve(problem, prepared.model(), monitor, [&](const Model& model, Arena arena) {
    return power_series_bound(problem, model, strided, max_steps, bound, arena, monitor);
  });
}

}  // namespace oinf::detail
