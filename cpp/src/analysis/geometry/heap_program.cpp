#include "analysis/geometry/heap_program.hpp"

#include <vector>

#include "analysis/geometry/tolerances.hpp"

namespace oinf::detail {

HeapProgram::Stored::Stored(int width, std::int64_t rows, bool precise)
    : memory(bytes_for<Program>(width, rows, RowFormat{0, precise})),
      arena(memory.arena()),
      program(arena, width, rows, RowFormat{0, precise}) {
  program.start(width, padded(width));
}

HeapProgram::HeapProgram(int width, std::int64_t rows, double row_error)
    : plain_(width, rows + pool_room(width, rows), false) {
  open_pool(program_, rows);
  Simplex& simplex = program_.simplex;
  simplex.extent = 1;
  // The simplex takes a ray to be unseen by a row in proportion to this.
  simplex.row_norm = std::clamp(row_error / geometry::least_row_error, 1.0,
                                geometry::most_row_error / geometry::least_row_error);
  simplex.rounding = 8 * machine_epsilon;
  simplex.clearance = 0;
}

void HeapProgram::remove(int id) {
  double* const entry = program_.at(id);
  const double* const last = program_.at(--program_.simplex.rows.count);
  for (std::ptrdiff_t k = 0; k < program_.width(); ++k)
    entry[k * block_rows] = last[k * block_rows];
}

Bracket HeapProgram::maximise(const double* objective, LpRung rung, Monitor& monitor) {
  return solve(objective, -unlimited, unlimited, rung, monitor);
}

Bracket HeapProgram::compare(const double* objective, double threshold, LpRung rung,
                             Monitor& monitor) {
  return solve(objective, threshold, threshold, rung, monitor);
}

Bracket HeapProgram::solve(const double* objective, double below, double above, LpRung rung,
                           Monitor& monitor) {
  Program& program = rung < LpRung::double_double ? program_ : precise_copy(rung);
  last_ = &program;
  program.aim(objective);
  if (rung != LpRung::warm) program.use_artificial_basis();
  return program.maximise(below, above, monitor);
}

Program& HeapProgram::precise_copy(LpRung rung) {
  const int width = program_.width();
  if (!precise_) precise_ = std::make_unique<Stored>(width, program_.capacity(), true);
  Program& copy = precise_->program;
  copy.start(width, padded(width));
  std::vector<double> row(width);
  for (int id = 0; id < program_.simplex.rows.count; ++id) {
    program_.load(id, 1, row.data());
    copy.append(row.data(), program_.limit(id, 1), program_.limit(id, -1));
  }
  copy.simplex.rows.count = copy.size();
  if (rung == LpRung::double_double) copy.precise->rounding = machine_epsilon;
  return copy;
}

}  // namespace oinf::detail
