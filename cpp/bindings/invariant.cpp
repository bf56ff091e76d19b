// Tubes, common admissible sets and control invariance. oinf._invariant has checked the arguments.
#include "analysis/invariant/inputs.hpp"
#include "analysis/invariant/least_set.hpp"
#include "analysis/invariant/row_tree.hpp"
#include "glue.hpp"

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
                        array_of_values(found.magnitudes));
}

// Whether the error stays in H e <= h. A successor is the row that a row becomes in a step, or -1.
bool error_stays_inside(py::handle problem, const Array& H, const Array& h, const Array& allowed,
                        const py::array_t<int, py::array::forcecast>& successors) {
  const std::vector<inv::Plant> plants{inv::Plant::error_of(prepared_of(problem).problem())};
  const auto count = static_cast<int>(h.size());
  const int width = plants[0].width;
  if (H.size() != h.size() * width || allowed.size() != count || successors.size() != count)
    check({Status::invalid_size, "H"});
  inv::Candidate candidate(width);
  candidate.set = inv::Rows({H.data(), h.data(), count, width});
  candidate.allowed.assign(allowed.data(), allowed.data() + count);
  for (int i = 0; i < count; ++i) {
    candidate.images.open();
    candidate.images.add({successors.at(i), 1});
  }
  const inv::Doubts doubts =
      released([&](Monitor& monitor) { return check_invariant(candidate, plants, monitor); });
  check({Status::ok});
  return doubts.none();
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
    status = common_set(plants, options, set, watch.progress, monitor);
  }
  for (int i = 0; i < set.size() && origin != nullptr; ++i) {
    DoubleDouble limit = set.h[i];
    for (int k = 0; k < width; ++k) limit += exact_product(set.row(i)[k], origin[k]);
    set.h[i] = rounded(limit);
  }
  const int outcome = status_to_explain(status);
  return py::make_tuple(outcome, copy_of(set.H.data(), set.size(), width), array_of_values(set.h));
}

// None if no input was found for some point.
py::object inputs_for_points(const Array& H, const Array& h, const Array& points) {
  if (H.ndim() != 2 || points.ndim() != 2 || points.shape(1) >= H.shape(1) ||
      h.size() != H.shape(0))
    check({Status::invalid_size, "H"});
  const Inequalities set{H.data(), h.data(), static_cast<int>(H.shape(0)),
                         static_cast<int>(H.shape(1))};
  const py::ssize_t count = points.shape(0);
  const auto inputs = static_cast<int>(set.columns - points.shape(1));
  Array found({count, py::ssize_t{inputs}});
  double* const out = found.mutable_data();
  const Status status = released([&](Monitor& monitor) {
    return inv::find_inputs(set, inputs, points.data(), count, out, monitor);
  });
  return status_to_explain(status) == 0 ? py::object(found) : py::none();
}

}  // namespace

void bind_invariant(py::module_& module) {
  module.def("least_extents", least_invariant_extents);
  module.def("error_stays_inside", error_stays_inside);
  module.def("common_rows", common_rows);
  module.def("find_inputs", inputs_for_points);
}

}  // namespace oinf::bindings
