// The user's own matrices, laid out so that a row in (x, u) can be taken one time step on.
#pragma once

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// [A B; 0 I] and [C D], with zeros in the rows and columns of the states that are left out.
class Plant {
 public:
  Plant(Arena& arena, const Sizes& sizes)
      : columns(sizes.states + sizes.inputs),
        stride(padded(columns)),
        matrix(arena, columns, stride),
        rates_(arena.take<double>(sizes.disturbances)) {}

  void load(const Problem& problem, const StateSet& left_out);
  [[nodiscard]] const Problem& problem() const { return *problem_; }

  // An output's row at step 0, in double-double: `stride` high parts, and then as many low parts.
  void first_row(std::ptrdiff_t output, double* out) const;

  // The limit on  side * that row,  measured from the equilibrium, after the worst direct effect of
  // the disturbance.
  [[nodiscard]] DoubleDouble first_limit(int output, int side) const;

  // The most that one step of the disturbance can add to  side * row . x.  The next step's limit is
  // lower by this much.
  [[nodiscard]] double push(const double* row, int side = 1) const;

  int columns;
  int stride;
  Matrix<double> matrix;

 private:
  double* rates_;  // Room for a row's products with E.
  const Problem* problem_ = nullptr;
  StateSet left_out_;
};

// Follows the row of one output through time, with compensated sums.
class Response {
 public:
  Response(Arena& arena, const Sizes& sizes)
      : rows_(arena, 2, 2 * padded(sizes.states + sizes.inputs)),
        peak_(arena.take<double>(sizes.states + sizes.inputs)) {}

  void start(const Plant& plant, int output);

  // Goes on by one step. False if the monitor says to stop, the row has overflowed, or it has been
  // followed for max_settling_steps.
  bool advance(Monitor& monitor);

  [[nodiscard]] int step() const { return step_; }
  [[nodiscard]] const double* row() const { return rows_[0]; }

  // The largest magnitude that each column has had so far.
  [[nodiscard]] const double* peak() const { return peak_; }

  // Whether the state's part of the row has fallen to rounding level beside its peak. Every later
  // output is this row applied to a later state. So from here on, the output can rise by no more
  // than that share of its terms.
  [[nodiscard]] bool has_settled() const;

 private:
  Matrix<double> rows_;  // The row in double-double, and room to compute the next.
  double* peak_;
  const Plant* plant_ = nullptr;
  int step_ = 0;
};

}  // namespace oinf::detail
