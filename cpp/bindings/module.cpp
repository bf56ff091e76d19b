#include <pybind11/native_enum.h>

#include "glue.hpp"

namespace oinf::bindings {
void bind_invariant(py::module_& module);
}  // namespace oinf::bindings

PYBIND11_MODULE(_core, module) {
  using namespace oinf;            // NOLINT(google-build-using-namespace)
  using namespace oinf::bindings;  // NOLINT(google-build-using-namespace)

  py::native_enum<Status>(module, "Status", "enum.IntEnum", "How the work on one system ended.")
      .value("UNSOLVED", Status::unsolved)
      .value("OK", Status::ok)
      .value("INVALID_SIZE", Status::invalid_size)
      .value("NOT_FINITE", Status::not_finite)
      .value("INVALID_LIMIT", Status::invalid_limit)
      .value("INVALID_EPSILON", Status::invalid_epsilon)
      .value("INVALID_DISTURBANCE", Status::invalid_disturbance)
      .value("INVALID_OPTION", Status::invalid_option)
      .value("UNSTABLE", Status::unstable)
      .value("EMPTY_SET", Status::empty_set)
      .value("NOT_DETERMINED", Status::not_determined)
      .value("BOUND_UNAVAILABLE", Status::bound_unavailable)
      .value("NUMERICAL", Status::numerical)
      .value("STEP_LIMIT", Status::step_limit)
      .value("WORKSPACE_FULL", Status::workspace_full)
      .value("BUDGET_EXHAUSTED", Status::budget_exhausted)
      .value("INTERRUPTED", Status::interrupted)
      .finalize();
  module.def("describe", describe);

  module.attr("VERSION") = OINF_VERSION;
  module.attr("COMPILER") = OINF_COMPILER;
  module.attr("SIMD") = kernels().name;
  module.attr("MAX_STATES") = max_states;
  module.attr("MAX_OUTPUTS") = max_outputs;
  module.attr("MAX_INPUTS") = max_inputs;
  module.attr("MAX_DISTURBANCES") = max_disturbances;
  module.attr("MAX_BYTES") = max_bytes;
  module.attr("NO_LIMIT") = no_limit;

  bind_errors(module);
  bind_problem(module);
  bind_sets(module);
  bind_bounds(module);
  bind_solver(module);
  bind_governor(module);
  bind_batch(module);
  bind_polyhedra(module);
  bind_hulls(module);
  bind_simplify(module);
  bind_invariant(module);
}
