// The reference governor.
#include "oinf/governor.hpp"

#include "glue.hpp"

namespace oinf::bindings {
namespace {

// None if an argument needs converting, or holds an entry that is not finite.
py::object step(const Array& H, const Array& h, py::handle state, py::handle present,
                py::handle wanted, int inputs, double tol) {
  if (H.ndim() != 2 || h.size() != H.shape(0)) check({Status::invalid_size, "H"});
  const auto columns = static_cast<int>(H.shape(1));
  if (inputs < 1 || inputs >= columns) return py::none();
  Reader reader;
  const double* const start = reader.vector(present, inputs, NAN);
  if (start == nullptr) return py::none();
  Array reference = copy_of(start, inputs);
  const SetView set{static_cast<int>(h.size()), columns, inputs, H.data(), h.data(), nullptr, 0};
  const GovernorStep found =
      govern(set, reader.vector(state, columns - inputs, NAN), reader.vector(wanted, inputs, NAN),
             reference.mutable_data(), tol);
  if (found.mode == GovernorMode::invalid) return py::none();
  return py::make_tuple(reference, found.kappa, static_cast<int>(found.mode));
}

}  // namespace

void bind_governor(py::module_& module) { module.def("govern", step); }

}  // namespace oinf::bindings
