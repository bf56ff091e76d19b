#include "analysis/lp/heap_program.hpp"

#include <vector>

#include "core/lp/tolerances.hpp"

namespace oinf::detail {
namespace {

// An LP of many rows prices a pool of those that were broken lately, before it prices them all.
int pool_rows(int width) { return 2 * std::max(group_rows, width); }

// The rows' worth of room that such a pool takes, or zero if there are too few rows to need one.
int pool_room(int width, std::int64_t rows) {
  return rows < 2 * std::int64_t{pool_rows(width)} ? 0 : 2 * (pool_rows(width) + block_rows);
}

}  // namespace

HeapProgram::Stored::Stored(int width, std::int64_t rows, bool precise)
    : bytes(bytes_for<Program>(width, rows, RowFormat{0, precise})),
      memory(new std::byte[bytes]),
      arena(memory.get(), bytes),
      program(arena, width, rows, RowFormat{0, precise}) {
  program.start(width, padded(width));
}

HeapProgram::HeapProgram(int width, std::int64_t rows, double row_error)
    : plain_(width, rows + pool_room(width, rows), false) {
  if (pool_room(width, rows) > 0) program_.open_annex(pool_rows(width), 0, Sketch::none);
  RowScale& scale = program_.scale();
  scale.extent = 1;
  // A row blocks a ray only if their product is above tolerance::unseen * row_norm. Overstating
  // the norm keeps that ten times above the rows' own error, for errors up to 1e-9.
  scale.row_norm = std::clamp(10 * row_error / tolerance::unseen, 1.0, lp::most_row_norm);
  scale.rounding = 8 * machine_epsilon;
  scale.clearance = 0;
}

void HeapProgram::remove(int id) {
  use_first(program_.rows_in_force() - 1);
  double* const entry = program_.at(id);
  const double* const last = program_.at(program_.rows_in_force());
  for (std::ptrdiff_t k = 0; k < program_.width(); ++k)
    entry[k * block_rows] = last[k * block_rows];
}

Bracket HeapProgram::maximise(const double* objective, Stop stop, Monitor& monitor) {
  Program& program = rung_ < Rung::double_double ? program_ : precise_copy();
  last_ = &program;
  program.aim(objective);
  if (rung_ == Rung::cold) program.use_artificial_basis();
  return program.maximise(stop, monitor);
}

// The rows in force, in a program that runs in double-double from the artificial basis.
Program& HeapProgram::precise_copy() {
  const int width = program_.width();
  if (!precise_) precise_ = std::make_unique<Stored>(width, program_.capacity(), true);
  Program& copy = precise_->program;
  copy.start(width, padded(width));
  std::vector<double> row(width);
  for (int id = 0; id < program_.rows_in_force(); ++id) {
    program_.load(id, 1, row.data());
    copy.append(row.data(), program_.limit(id, 1), program_.limit(id, -1));
  }
  copy.enforce(copy.size());
  if (rung_ == Rung::double_double) copy.set_precise_rounding(machine_epsilon);
  return copy;
}

}  // namespace oinf::detail
