// Tubes, common admissible sets and control invariance. oinf._invariant has checked the arguments.
#include "analysis/invariant/common_set.hpp"
#include "analysis/invariant/inputs.hpp"
#include "analysis/invariant/least_set.hpp"
#include "glue.hpp"
#include "numeric/zero.hpp"

namespace oinf::bindings {
namespace {

namespace inv = detail::invariant;

Array array_of_values(const inv::Values& values) {
  return copy_of(values.data(), static_cast<py::ssize_t>(values.size()));
}

// A status for oinf._invariant to explain, unless a signal handler's exception is on its way.
int status_to_explain(Status status) {
  if (PyErr_Occurred() != nullptr) throw py::error_already_set();
  return static_cast<int>(status);
}

py::tuple least_invariant_extents(py::handle problem, const Array& rows) {
  const inv::Plant error = inv::Plant::error_of(prepared_of(problem).problem());
  const auto count = static_cast<int>(rows.size() / error.width);
  inv::Extents found;
  const Status status = released(
      [&](Monitor& monitor) { return least_extents(error, rows.data(), count, found, monitor); });
  return py::make_tuple(status_to_explain(status), array_of_values(found.lower),
                        array_of_values(found.upper), array_of_values(found.centre),
                        array_of_values(found.magnitudes), found.steps);
}

// How far each row of H e <= h must move for the error to stay inside, or None if that is not
// proved to be within `tol` of the row's size.
py::object tube_widening(
    py::handle problem, const Array& H, const Array& h, const Array& sizes,
    const py::array_t<int, py::array::c_style | py::array::forcecast>& successors, double tol) {
  const inv::Plant error = inv::Plant::error_of(prepared_of(problem).problem());
  const auto count = static_cast<int>(h.size());
  if (H.size() != h.size() * error.width || sizes.size() != count || successors.size() != count)
    check({Status::invalid_size, "H"});
  const inv::Rows set({H.data(), h.data(), count, error.width});
  const std::optional<inv::Values> widening = released([&](Monitor& monitor) {
    return invariant_widening(error, set, sizes.data(), successors.data(), tol, monitor);
  });
  check({Status::ok});
  return widening ? py::object(array_of_values(*widening)) : py::none();
}

// Stops the tree on a signal, and tells `report` how far it has come.
struct TreeWatch {
  static bool poll(void* context) {
    const auto& watch = *static_cast<TreeWatch*>(context);
    const WithGil acquire;
    if (guarded(PyErr_CheckSignals) != 0) return true;
    try {
      if (!watch.report.is_none()) call(watch.report, watch.progress.steps, watch.progress.rows);
    } catch (py::error_already_set& error) {
      error.restore();
      return true;
    }
    return false;
  }

  py::handle report;
  inv::TreeProgress progress;
};

// The status, H and h. `inspect` gets the fields of a branch.
py::tuple common_rows(const py::tuple& problems, py::handle tol, py::handle max_steps,
                      py::handle max_rows, py::handle inspect, py::handle report) {
  const Settings settings = settings_of(tol, max_steps);
  std::vector<inv::Plant> plants;
  plants.reserve(problems.size());
  const double* const origin = prepared_of(problems[0]).problem().equilibrium;
  for (const py::handle problem : problems) {
    const inv::Plant& plant = plants.emplace_back(prepared_of(problem).problem(), origin);
    if (plant.states != plants[0].states || plant.width != plants[0].width)
      check({Status::invalid_size, "problems"});
  }
  const auto forward = [&](const inv::Branch& branch) {
    const WithGil acquire;
    if (PyErr_Occurred() != nullptr) return;
    const py::array_t<int> path(static_cast<py::ssize_t>(branch.path.size()), branch.path.data());
    call(inspect, branch.model, branch.origin.output, branch.origin.side, path,
         array_of_values(branch.row), branch.room);
  };
  const inv::TreeOptions options{settings.tol, settings.max_steps, count_of(max_rows, "max_rows"),
                                 forward};

  const int width = plants[0].width;
  inv::Rows set(width);
  TreeWatch watch{report, {}};
  Status status = Status::unsolved;
  {
    const WithoutGil release;
    Monitor monitor(TreeWatch::poll, &watch);
    status = common_set(std::move(plants), origin, options, set, watch.progress, monitor);
  }
  const int outcome = status_to_explain(status);
  return py::make_tuple(outcome, copy_of(set.H.data(), set.size(), width), array_of_values(set.h));
}

// Whether each point has an input that meets the rows, whose last columns are the input's.
bool points_have_inputs(const Array& H, const Array& h, double share, const Array& caps,
                        const Array& points) {
  if (H.ndim() != 2 || points.ndim() != 2 || points.shape(1) >= H.shape(1) ||
      h.size() != H.shape(0) || caps.size() != h.size())
    check({Status::invalid_size, "H"});
  const Inequalities set{H.data(), h.data(), static_cast<int>(H.shape(0)),
                         static_cast<int>(H.shape(1))};
  const auto inputs = static_cast<int>(set.columns - points.shape(1));
  const bool found = released([&](Monitor& monitor) {
    return inv::have_inputs(set, inputs, {share, caps.data()}, points.data(), points.shape(0),
                            monitor);
  });
  check({Status::ok});
  return found;
}

}  // namespace

void bind_invariant(py::module_& module) {
  module.def("least_extents", least_invariant_extents);
  module.def("tube_widening", tube_widening);
  module.def("common_rows", common_rows);
  module.def("have_inputs", points_have_inputs);
  module.attr("ROUNDING_LEVEL") = detail::zero::rounding_level;
  module.attr("ZERO_RANGE") = detail::zero::range;
}

}  // namespace oinf::bindings
