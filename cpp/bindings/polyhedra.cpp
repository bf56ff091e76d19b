// General polyhedra. oinf.Polyhedron has converted the arrays.
#include "analysis/geometry/polyhedron.hpp"
#include "core/model/validate.hpp"
#include "glue.hpp"

namespace oinf::bindings {
namespace {

// The arrays are the caller's to change, so they are checked on every call.
Inequalities inequalities(const Array& H, const Array& h) {
  if (H.ndim() != 2 || H.shape(1) < 1 || h.size() != H.shape(0)) check({Status::invalid_size, "H"});
  if (static_cast<std::uint64_t>(H.shape(0)) * (H.shape(1) + 4) * 8 * sizeof(double) > max_bytes) {
    check({Status::workspace_full});
  }
  const Inequalities set{H.data(), h.data(), static_cast<int>(H.shape(0)),
                         static_cast<int>(H.shape(1))};
  for (int i = 0; i < set.rows * set.columns; ++i) {
    if (!std::isfinite(set.H[i])) check({Status::not_finite, "H", i, set.H[i]});
  }
  for (int i = 0; i < set.rows; ++i) {
    if (!(set.h[i] > -HUGE_VAL)) check({Status::not_finite, "h", i, set.h[i]});
  }
  return set;
}

// None unless both are float64 arrays that fit together, with ordinary entries.
py::object plain_copies(py::handle H, py::handle h) {
  Reader reader;
  int rows = Reader::any;
  int columns = Reader::any;
  const double* const entries = reader.matrix(H, rows, columns);
  if (entries == nullptr || columns > max_states) return py::none();
  const double* const limits = reader.vector(h, rows, HUGE_VAL);
  if (limits == nullptr || !validate_entries("", entries, rows * columns).ok() ||
      !validate_entries("", limits, rows).ok())
    return py::none();
  return py::make_tuple(copy_of(entries, rows, columns), copy_of(limits, rows));
}

py::tuple minimal(const Array& H, const Array& h, py::handle tolerance) {
  const Inequalities set = inequalities(H, h);
  const double tol = settings_of(tolerance, py::int_(0)).tol;
  std::vector<int> kept;
  check({released([&](Monitor& monitor) { return minimal_rows(set, tol, kept, monitor); })});
  const auto count = static_cast<py::ssize_t>(kept.size());
  Array rows({count, H.shape(1)});
  Array limits(count);
  for (py::ssize_t i = 0; i < count; ++i) {
    std::copy_n(set.H + kept[i] * H.shape(1), set.columns, rows.mutable_data() + i * set.columns);
    limits.mutable_data()[i] = set.h[kept[i]];
  }
  return py::make_tuple(rows, limits);
}

template <bool Points>
Array supports(const Array& H, const Array& h, const Array& directions) {
  const Inequalities set = inequalities(H, h);
  const py::ssize_t count = directions.size() / set.columns;
  Array values(count);
  Array points({Points ? count : 0, H.shape(1)});
  double* const out = values.mutable_data();
  double* const where = Points ? points.mutable_data() : nullptr;
  std::fill_n(where, points.size(), NAN);
  check({released([&](Monitor& monitor) {
    return support(set, directions.data(), count, out, where, monitor);
  })});
  return Points ? points : values;
}

py::object centred(const Array& H, const Array& h) {
  const Inequalities set = inequalities(H, h);
  Centred frame;
  check({released([&](Monitor& monitor) { return centre(set, frame, monitor); })});
  if (frame.shape == Shape::empty) return py::none();
  const auto rows = static_cast<py::ssize_t>(frame.slack.size());
  return py::make_tuple(copy_of(frame.centre.data(), set.columns),
                        copy_of(frame.basis.data(), set.columns, frame.rank),
                        copy_of(frame.rows.data(), rows, frame.rank),
                        copy_of(frame.slack.data(), rows), copy_of(frame.noise.data(), rows));
}

}  // namespace

void bind_polyhedra(py::module_& module) {
  module.def("plain_copies", plain_copies);
  module.def("minimal", minimal);
  module.def("support", supports<false>);
  module.def("maximisers", supports<true>);
  module.def("centred", centred);
}

}  // namespace oinf::bindings
