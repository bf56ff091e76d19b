// The admissibility index, the minimal set and the stacked set.
#include "core/model/stacked.hpp"
#include "glue.hpp"

namespace oinf::bindings {
namespace {

void check_set_size(const Problem& problem, std::int64_t rows) {
  const std::uint64_t bytes =
      rows * (problem.sizes.states + problem.sizes.inputs + 1) * sizeof(double);
  if (bytes > max_bytes) check({Status::workspace_full}, &problem);
}

void search(const Prepared& prepared, const Settings& settings, Goal goal,
            std::optional<ColdSearch>& found, Workspace& workspace) {
  check(released([&](Monitor& monitor) {
          return search_exactly(prepared, settings, goal, found, workspace, monitor);
        }),
        &prepared.problem(), settings.max_steps);
}

int admissibility_index(py::handle problem, py::handle tol, py::handle max_steps) {
  Workspace workspace;
  std::optional<ColdSearch> found;
  search(prepared_of(problem), settings_of(tol, max_steps), Goal::index, found, workspace);
  return found.value().search.index();
}

py::tuple admissible_set(py::handle problem, py::handle tol, py::handle max_steps) {
  const Prepared& prepared = prepared_of(problem);
  Workspace workspace;
  std::optional<ColdSearch> result;
  search(prepared, settings_of(tol, max_steps), Goal::minimal_set, result, workspace);
  Search& found = result.value().search;

  const py::ssize_t rows = found.rows();
  const py::ssize_t columns = prepared.problem().sizes.states + prepared.problem().sizes.inputs;
  check_set_size(prepared.problem(), rows);
  const SetParts parts(rows, columns, found.index());
  found.write(parts.out);
  if (found.index() > 0) found.write_witness(parts.witness);
  return parts.tuple;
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
