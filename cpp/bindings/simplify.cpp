// Inner sets with few rows. AdmissibleSet.simplify has checked the options.
#include "analysis/simplify/simplify.hpp"
#include "polyhedra.hpp"

namespace oinf::bindings {
namespace {

// H, h and the loss. None if the centre is outside the set.
py::object simplified(const Array& H, const Array& h, const Array& centre, double loss,
                      std::int64_t max_rows,
                      const py::array_t<bool, py::array::c_style>& required) {
  const Inequalities set = inequalities(H, h);
  if (centre.size() != set.columns) check({Status::invalid_size, "equilibrium"});
  if (required.size() != set.rows) check({Status::invalid_size, "h"});
  const SimplifyGoal goal{loss, max_rows, required.data()};
  Simplified out;
  const Status status =
      released([&](Monitor& monitor) { return simplify(set, centre.data(), goal, out, monitor); });
  if (status == Status::empty_set) return py::none();
  check_polyhedron(status);
  return py::make_tuple(arrays_of_rows(out.inner, set.columns), out.loss);
}

}  // namespace

void bind_simplify(py::module_& module) { module.def("simplify", simplified); }

}  // namespace oinf::bindings
