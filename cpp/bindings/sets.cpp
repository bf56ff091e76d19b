// The admissibility index, the minimal set and the stacked set.
#include "core/sets/stacked.hpp"
#include "glue.hpp"
#include "results.hpp"

namespace oinf::bindings {
namespace {

void check_set_size(const Problem& problem, std::int64_t rows) {
  const std::uint64_t bytes =
      rows * (problem.sizes.states + problem.sizes.inputs + 1) * sizeof(double);
  if (bytes > max_bytes) check({Status::workspace_full}, &problem);
}

ExactResult search(const Prepared& prepared, const Settings& settings, Goal goal,
                   Workspace& workspace) {
  ExactResult result;
  check(released([&](Monitor& monitor) {
          return solve_exactly(prepared, settings, goal, result, workspace, monitor);
        }),
        &prepared.problem(), settings.max_steps);
  return result;
}

int admissibility_index(py::handle problem, py::handle tol, py::handle max_steps) {
  Workspace workspace;
  return search(prepared_of(problem), settings_of(tol, max_steps), Goal::index, workspace)
      .claim->index;
}

py::tuple admissible_set(py::handle problem, py::handle tol, py::handle max_steps) {
  const Prepared& prepared = prepared_of(problem);
  Workspace workspace;
  const ExactResult found =
      search(prepared, settings_of(tol, max_steps), Goal::minimal_set, workspace);
  return set_parts(prepared.problem(), *found.claim, found.set, found.rung);
}

py::tuple stacked_set(py::handle given, py::handle last_step) {
  const Prepared& prepared = prepared_of(given);
  const Problem& problem = prepared.problem();
  const int horizon = count_of(last_step, "horizon");
  const py::ssize_t rows = stacked_rows(problem, prepared.model(), horizon);
  check_set_size(problem, rows);
  Array H({rows, py::ssize_t{problem.sizes.states + problem.sizes.inputs}});
  Array h(rows);
  const SetArrays out{H.mutable_data(), h.mutable_data(), nullptr};
  check(released([&](Monitor& monitor) {
          return Workspace().run([&](Arena arena) {
            return write_stacked(problem, prepared.model(), horizon, out, arena, monitor);
          });
        }),
        &problem, horizon);
  return py::make_tuple(H, h);
}

}  // namespace

void bind_sets(py::module_& module) {
  module.def("admissibility_index", admissibility_index);
  module.def("admissible_set", admissible_set);
  module.def("stacked_set", stacked_set);
}

}  // namespace oinf::bindings
