// The upper bounds on the index.
#include "glue.hpp"

namespace oinf::bindings {
namespace {

py::tuple power_series(py::handle problem, bool strided, py::handle last_step) {
  const Prepared& prepared = prepared_of(problem);
  const int max_steps = count_of(last_step, "max_steps");
  std::array<double, max_states> coefficients;
  SeriesBound bound;
  bound.coefficients = coefficients.data();
  check(released([&](Monitor& monitor) {
          Workspace workspace;
          return power_series_bound(prepared, strided, max_steps, bound, workspace, monitor);
        }),
        &prepared.problem(), max_steps);
  return py::make_tuple(bound.horizon, copy_of(bound.coefficients, bound.terms), bound.stride);
}

}  // namespace

void bind_bounds(py::module_& module) { module.def("power_series_bound", power_series); }

}  // namespace oinf::bindings
