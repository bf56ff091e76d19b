// Inner sets with few rows. AdmissibleSet.simplify has checked the options.
#include "analysis/simplify/simplify.hpp"
#include "polyhedra.hpp"

namespace oinf::bindings {
namespace {

// H, h and the loss. None if the centre is outside the set.
py::object simplified(const Array& H, const Array& h, const Array& centre, double loss,
                      std::int64_t max_rows) {
  const Inequalities set = inequalities(H, h);
  if (centre.size() != set.columns) check({Status::invalid_size, "equilibrium"});
  Simplified out;
  const Status status = released(
      [&](Monitor& monitor) { return simplify(set, centre.data(), loss, max_rows, out, monitor); });
  if (status == Status::empty_set) return py::none();
  check_polyhedron(status);
  return py::make_tuple(arrays_of_rows(out.inner, set.columns), out.loss);
}

}  // namespace

void bind_simplify(py::module_& module) { module.def("simplify", simplified); }

}  // namespace oinf::bindings
