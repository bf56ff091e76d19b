#include "analysis/geometry/heap_program.hpp"

#include "analysis/geometry/tolerances.hpp"

namespace oinf::detail {

HeapProgram::HeapProgram(int width, std::int64_t rows, double row_error)
    : memory_(bytes_for<Program>(width, rows, RowFormat{})),
      arena_(memory_.arena()),
      program_(arena_, width, rows, RowFormat{}) {
  program_.start(width, padded(width));
  Simplex& simplex = program_.simplex;
  simplex.extent = 1;
  simplex.row_norm = std::clamp(1e14 * row_error, 1.0, 1e5);  // A row within it sees no ray.
  simplex.rounding = 8 * geometry::epsilon;
  simplex.clearance = 0;
}

void HeapProgram::clear_row(int id) {
  double* const entry = program_.at(id);
  for (std::ptrdiff_t k = 0; k < program_.width(); ++k) entry[k * block_rows] = 0;
}

Bracket HeapProgram::maximise(const double* objective, Rung rung, Monitor& monitor) {
  return solve(objective, -unlimited, unlimited, rung, monitor);
}

Bracket HeapProgram::compare(const double* objective, double threshold, Rung rung,
                             Monitor& monitor) {
  return solve(objective, threshold, threshold, rung, monitor);
}

Bracket HeapProgram::solve(const double* objective, double below, double above, Rung rung,
                           Monitor& monitor) {
  std::copy_n(objective, program_.width(), program_.simplex.objective);
  if (rung != Rung::warm) program_.use_artificial_basis();
  return program_.maximise(below, above, monitor);
}

}  // namespace oinf::detail
