// The upper bounds on the index.
#include "core/search/enclosure.hpp"
#include "glue.hpp"
#include "results.hpp"

namespace oinf::bindings {
namespace {

py::tuple power_series(py::handle problem, int method, py::handle last_step) {
  const Prepared& prepared = prepared_of(problem);
  return series_bound(prepared.problem(), last_step,
                      [&](int max_steps, SeriesBound& bound, Monitor& monitor) {
                        Workspace workspace;
                        return power_series_bound(prepared, static_cast<SeriesMethod>(method),
                                                  max_steps, bound, workspace, monitor);
                      });
}

py::tuple lyapunov(py::handle problem, int rate, int enclosure, const Array& Q, const Array& points,
                   const py::function& enumerate) {
  const Prepared& prepared = prepared_of(problem);
  const Sizes& sizes = prepared.problem().sizes;
  LyapunovOptions options = lyapunov_options(rate, enclosure, Q, points);
  options.enumerate = [&](const std::vector<double>& H, const std::vector<double>& h) {
    const WithGil acquire;
    const auto rows = static_cast<py::ssize_t>(h.size());
    const Array vertices =
        call(enumerate, copy_of(H.data(), rows, static_cast<py::ssize_t>(H.size()) / rows),
             copy_of(h.data(), rows));
    return std::vector<double>(vertices.data(), vertices.data() + vertices.size());
  };
  Array P({sizes.states, sizes.states});
  LyapunovBound bound;
  bound.P = P.mutable_data();
  check(released([&](Monitor& monitor) {
          Workspace workspace;
          return lyapunov_bound(prepared, options, bound, workspace, monitor);
        }),
        &prepared.problem(), max_bounding_steps);
  return py::make_tuple(bound.horizon, P, bound.r1, bound.r2, bound.sigma,
                        static_cast<int>(bound.enclosure));
}

}  // namespace

void bind_bounds(py::module_& module) {
  module.def("power_series_bound", power_series);
  module.def("lyapunov_bound", lyapunov);
}

}  // namespace oinf::bindings
