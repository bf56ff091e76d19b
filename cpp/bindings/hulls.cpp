// Hulls, images and the polygons of plots. oinf.Polyhedron has converted the arrays.
#include "analysis/hull/hulls.hpp"

#include "polyhedra.hpp"

namespace oinf::bindings {
namespace {

int rows_of(const Array& M, const Inequalities& set) {
  if (M.ndim() != 2 || M.shape(0) < 1 || M.shape(1) != set.columns)
    check({Status::invalid_size, "M"});
  return static_cast<int>(M.shape(0));
}

Array as_rows(const std::vector<double>& entries, int columns) {
  return copy_of(entries.data(), static_cast<py::ssize_t>(entries.size()) / columns, columns);
}

// H and h, or the number of rows that was too many.
py::object polyhedron_image(const Array& H, const Array& h, const Array& M, double tol,
                            std::int64_t max_rows, std::int64_t max_facets) {
  const Inequalities set = inequalities(H, h);
  const int rows = rows_of(M, set);
  OwnedRows out;
  std::int64_t needed = 0;
  const Status status = released([&](Monitor& monitor) {
    return any_image(set, M.data(), rows, tol, max_rows, max_facets, out, needed, monitor);
  });
  if (status == Status::step_limit && PyErr_Occurred() == nullptr) return py::int_(needed);
  check_polyhedron(status);
  return arrays_of_rows(out, rows);
}

// The first `count` generators are points, and the rest are rays. None if there are too many
// facets.
py::object hull_of(const Array& generators, int count, double tol, std::int64_t most) {
  if (generators.ndim() != 2 || count < 1 || count > generators.shape(0) || generators.size() == 0)
    check({Status::invalid_size, "points"});
  const auto rays = static_cast<int>(generators.shape(0)) - count;
  const auto size = static_cast<int>(generators.shape(1));
  OwnedRows out;
  const Status status = released([&](Monitor& monitor) {
    return convex_hull(generators.data(), count, rays, size, tol, most, out, monitor);
  });
  if (status == Status::step_limit) return py::none();
  check_polyhedron(status);
  return arrays_of_rows(out, size);
}

py::list faces_of(const Array& H, const Array& h, const Array& M, double tol) {
  const Inequalities set = inequalities(H, h);
  const int rows = rows_of(M, set);
  if (rows > 3) check({Status::invalid_size, "M"});
  std::vector<Polygon> polygons;
  check_polyhedron(released(
      [&](Monitor& monitor) { return image_faces(set, M.data(), rows, tol, polygons, monitor); }));
  py::list out;
  for (const Polygon& polygon : polygons) out.append(as_rows(polygon, rows));
  return out;
}

// None if there are too many.
py::object points_around(const Array& H, const Array& h, int facets, double shift,
                         std::int64_t most, double tol) {
  const Inequalities set = inequalities(H, h);
  if (facets < 1 || facets > set.rows) check({Status::invalid_size, "H"});
  std::vector<double> points;
  const Status status = released([&](Monitor& monitor) {
    return enclosing_points(set, facets, shift, most, tol, points, monitor);
  });
  if (status == Status::step_limit) return py::none();
  check_polyhedron(status);
  return as_rows(points, set.columns);
}

}  // namespace

void bind_hulls(py::module_& module) {
  module.def("image", polyhedron_image);
  module.def("convex_hull", hull_of);
  module.def("faces", faces_of);
  module.def("enclosing_points", points_around);
}

}  // namespace oinf::bindings
