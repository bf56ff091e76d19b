// General polyhedra. oinf.Polyhedron has converted the arrays.
#include "polyhedra.hpp"
#include "analysis/geometry/edge_walk.hpp"
#include "analysis/geometry/thin.hpp"
#include "analysis/hull/hulls.hpp"
#include "core/model/validate.hpp"

namespace oinf::bindings {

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

// The messages of the main job speak of plants, so a polyhedron's doubt has its own.
void check_polyhedron(Status status) {
  check({status, status == Status::numerical ? "polyhedron" : ""});
}

py::tuple arrays_of_rows(const OwnedRows& rows, int columns) {
  const auto count = static_cast<py::ssize_t>(rows.h.size());
  return py::make_tuple(copy_of(rows.H.data(), count, columns), copy_of(rows.h.data(), count));
}

namespace {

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

// The entries of an array that has this size, or null for an empty one.
const double* entries(const Array& values, py::ssize_t count, const char* name) {
  if (values.size() == 0) return nullptr;
  if (values.size() != count) check({Status::invalid_size, name});
  return values.data();
}

py::tuple minimal_of(const Array& H, const Array& h, py::handle tolerance, const Array& error,
                     const Array& equilibrium) {
  Inequalities set = inequalities(H, h);
  set.error = entries(error, set.rows, "error");
  set.equilibrium = entries(equilibrium, set.columns, "equilibrium");
  const double tol = settings_of(tolerance, py::int_(0)).tol;
  OwnedRows out;
  check_polyhedron(released([&](Monitor& monitor) { return minimal_set(set, tol, out, monitor); }));
  return arrays_of_rows(out, set.columns);
}

py::tuple minimal(const Array& H, const Array& h, py::handle tolerance) {
  return minimal_of(H, h, tolerance, Array(0), Array(0));
}

// The rows of {M x + offset}, or the number of rows that was too many. `computed` may hold an H, an
// h and the errors of that h, which describe the image unless it is thin.
py::object mapped(const Array& H, const Array& h, const Array& M, const Array& offset,
                  const py::tuple& computed, double tol, std::int64_t max_rows,
                  std::int64_t max_facets) {
  const Inequalities set = inequalities(H, h);
  if (M.ndim() != 2 || M.shape(0) < 1 || M.shape(1) != set.columns)
    check({Status::invalid_size, "M"});
  const auto size = static_cast<int>(M.shape(0));
  const double* const shift = entries(offset, size, "offset");
  std::vector<Array> parts;
  for (const py::handle part : computed) parts.push_back(py::cast<Array>(part));
  Inequalities given{};
  if (!parts.empty()) {
    given = inequalities(parts.at(0), parts.at(1));
    given.error = entries(parts.at(2), given.rows, "error");
    if (given.columns != size) check({Status::invalid_size, "H"});
  }
  OwnedRows out;
  std::int64_t needed = 0;
  const Status status = released([&](Monitor& monitor) {
    OwnedRows plain;
    const bool has_plain = !parts.empty() && minimal_set(given, tol, plain, monitor) == Status::ok;
    if (has_plain && is_well_resolved(plain, size)) {
      out = std::move(plain);
      return Status::ok;
    }
    const auto method = [&](const Inequalities& from, const double* map, int rows, OwnedRows& to) {
      return any_image(from, map, rows, tol, max_rows, max_facets, to, needed, monitor);
    };
    return closed_image(set, M.data(), size, shift, tol, method, has_plain ? &plain : nullptr, out,
                        monitor);
  });
  if (status == Status::step_limit && PyErr_Occurred() == nullptr) return py::int_(needed);
  check_polyhedron(status);
  return arrays_of_rows(out, size);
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
  check_polyhedron(released([&](Monitor& monitor) {
    return support(set, directions.data(), count, out, where, monitor);
  }));
  return Points ? points : values;
}

bool polyhedron_within(const Array& H, const Array& h, const Array& outer_H, const Array& outer_h,
                       double tol, const Array& equilibrium) {
  const Inequalities set = inequalities(H, h);
  Inequalities outer = inequalities(outer_H, outer_h);
  outer.equilibrium = entries(equilibrium, outer.columns, "equilibrium");
  if (outer.columns != set.columns) check({Status::invalid_size, "H"});
  bool inside = false;
  check_polyhedron(
      released([&](Monitor& monitor) { return is_subset(set, outer, tol, inside, monitor); }));
  return inside;
}

py::object centred(const Array& H, const Array& h) {
  const Inequalities set = inequalities(H, h);
  Centred frame;
  check_polyhedron(released([&](Monitor& monitor) { return centre(set, frame, monitor); }));
  if (frame.shape == Shape::empty) return py::none();
  const auto rows = static_cast<py::ssize_t>(frame.slack.size());
  return py::make_tuple(copy_of(frame.centre.data(), set.columns),
                        copy_of(frame.basis.data(), set.columns, frame.rank),
                        copy_of(frame.rows.data(), rows, frame.rank),
                        copy_of(frame.slack.data(), rows), frame.noise, frame.shape == Shape::flat,
                        frame.has_lines, copy_of(frame.hull_error.data(), set.columns));
}

// The bases, their shifted and exact vertices and the excess of those. None if there are too many.
py::object edges_walked(const Array& H, const Array& h, double shift, std::int64_t most) {
  const Inequalities set = inequalities(H, h);
  Walk walk;
  const Status status =
      released([&](Monitor& monitor) { return walk_edges(set, shift, most, walk, monitor); });
  if (status == Status::step_limit) return py::none();
  check_polyhedron(status);
  return py::make_tuple(py::array_t<int>({walk.count(), set.columns}, walk.bases.data()),
                        copy_of(walk.shifted.data(), walk.count(), set.columns),
                        copy_of(walk.exact.data(), walk.count(), set.columns),
                        copy_of(walk.excess.data(), walk.count()));
}

py::object walked_volume(const Array& H, const Array& h, double shift, std::int64_t most) {
  const Inequalities set = inequalities(H, h);
  double found = 0;
  const Status status = released([&](Monitor& monitor) {
    Walk walk;
    const Status walked = walk_edges(set, shift, most, walk, monitor);
    return walked == Status::ok ? volume(set, walk, shift, found, monitor) : walked;
  });
  if (status == Status::step_limit) return py::none();
  check_polyhedron(status);
  return py::float_(found);
}

}  // namespace

void bind_polyhedra(py::module_& module) {
  module.def("plain_copies", plain_copies);
  module.def("minimal", minimal);
  module.def("minimal_of", minimal_of);
  module.def("support", supports<false>);
  module.def("maximisers", supports<true>);
  module.def("centred", centred);
  module.def("mapped", mapped);
  module.def("is_subset", polyhedron_within);
  module.def("walk_edges", edges_walked);
  module.def("volume", walked_volume);
}

}  // namespace oinf::bindings
