// Questions about any polyhedron, answered with the core's LP.
#pragma once

#include <vector>

#include "core/base/monitor.hpp"

namespace oinf::detail {

// H x <= h, row-major. H is finite, and h is finite or +infinity.
struct Inequalities {
  const double* H;
  const double* h;
  int rows;
  int columns;
};

enum class Shape : std::uint8_t { empty, flat, solid };

// The rows of a minimal description, in order. Of equal rows, the first is kept.
Status minimal_rows(const Inequalities& set, double tol, std::vector<int>& kept, Monitor& monitor);

// The maximum along each of `count` directions: +infinity if there is none, -infinity if empty.
// Unless `points` is null, it gets a point that reaches each finite maximum.
Status support(const Inequalities& set, const double* directions, std::int64_t count,
               double* values, double* points, Monitor& monitor);

// The set as  x = centre + basis y,  rows y <= slack,  with y = 0 well inside. See Frame.
struct Centred {
  Shape shape = Shape::empty;
  int rank = 0;
  std::vector<double> centre, basis, rows, slack, noise;
};
Status centre(const Inequalities& set, Centred& out, Monitor& monitor);

}  // namespace oinf::detail
