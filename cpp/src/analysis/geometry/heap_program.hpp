// The core's LP with memory of its own. Nothing else in this folder touches the simplex.
#pragma once

#include <array>

#include "analysis/base/workspace.hpp"
#include "core/lp/program.hpp"

namespace oinf::detail {

// The ways to solve an LP. A caller tries them in turn, until an answer passes its check.
enum class LpRung : std::uint8_t {
  warm,           // In doubles, from the last basis,
  cold,           // and from none.
  double_double,  // With the rows taken to be uncertain by their rounding error,
  exact_rows,     // and taken to be exact.
};
inline constexpr std::array<LpRung, 4> lp_rungs{LpRung::warm, LpRung::cold, LpRung::double_double,
                                                LpRung::exact_rows};

// An LP of many rows prices a pool of those that were broken lately, before it prices them all.
inline int pool_rows(int width) { return std::max(64, 2 * width); }

// The rows' worth of room that such a pool takes, or zero if there are too few rows to need one.
inline int pool_room(int width, std::int64_t rows) {
  return rows < 2 * std::int64_t{pool_rows(width)} ? 0 : 2 * (pool_rows(width) + block_rows);
}

// The program was made with that room beyond its `rows`. A sketch would lie in the way of those.
inline void open_pool(Program& program, std::int64_t rows) {
  if (pool_room(program.width(), rows) == 0) return;
  program.open_annex(pool_rows(program.width()), 0);
  program.simplex.sketch = {};
}

// Rows of about unit size, each with an upper limit.
class HeapProgram {
 public:
  // `row_error` is what the rounding of the user's data amounts to in a row.
  HeapProgram(int width, std::int64_t rows, double row_error);

  [[nodiscard]] int size() const { return program_.size(); }

  // Adds a row, and puts all rows in force.
  void append(const double* row, double limit) {
    program_.append(row, limit, -unlimited);
    use_first(size());
  }
  void use_first(int count) { program_.simplex.rows.count = count; }
  void set_limit(int id, double limit) { program_.limit(id, 1) = limit; }
  void set_lower_limit(int id, double limit) { program_.limit(id, -1) = limit; }
  // Takes a row out, and gives its number to the last one in force. Only `fastest` may follow.
  void remove(int id);

  // Promises that every limit is at least this, which lets a search for a point stop early.
  void set_clearance(double clearance) { program_.simplex.clearance = clearance; }

  Bracket maximise(const double* objective, LpRung rung, Monitor& monitor);

  // Stops once the maximum is known to be on one side of the threshold.
  Bracket compare(const double* objective, double threshold, LpRung rung, Monitor& monitor);

  // Of the last LP: its point or ray, and the objective as a weighted sum of `width` rows.
  [[nodiscard]] const double* point() const { return last_->simplex.point; }
  [[nodiscard]] double weight(int k) const { return last_->simplex.weights[k]; }
  [[nodiscard]] int member(int k) const {  // Negative if there is none.
    const int id = last_->simplex.basis.ids[k];
    return id >= 0 && id < last_->simplex.rows.count && last_->limit(id, 1) < unlimited ? id : -1;
  }

  // The two largest values of the rows along a direction.
  [[nodiscard]] Fastest fastest(const double* direction) const {
    return kernels().fastest(program_.simplex.rows, direction);
  }

 private:
  struct Stored {
    Stored(int width, std::int64_t rows, bool precise);

    Buffer memory;
    Arena arena;
    Program program;
  };

  Bracket solve(const double* objective, double below, double above, LpRung rung, Monitor& monitor);
  Program& precise_copy(LpRung rung);

  Stored plain_;
  Program& program_ = plain_.program;
  std::unique_ptr<Stored> precise_;  // Made when it is first needed.
  const Program* last_ = &program_;
};

}  // namespace oinf::detail
