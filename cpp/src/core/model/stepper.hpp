// The outputs' rows, one time step after another.
#pragma once

#include <array>

#include "core/base/monitor.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

class Stepper {
 public:
  Stepper(Arena& arena, const Sizes& sizes);

  void start(const Problem& problem, const Model& model);
  void advance();

  // The padded rows follow one another.
  [[nodiscard]] const double* row(int j) const { return current_[j]; }

  // The most that the disturbance can have added to one side of an output by this step,
  [[nodiscard]] double spread(int j, int side) const {
    return problem_->sizes.disturbances > 0 ? spread_[side_index(j, side)] : 0;
  }

  // and what that leaves of the limit, which may be unlimited.
  [[nodiscard]] double room(int j, int side) const {
    const double limit = model_->limit(j, side);
    return limit < unlimited ? limit - spread(j, side) : unlimited;
  }

  // What one step of the disturbance can add along a row: on the upper side, and on the lower.
  [[nodiscard]] std::array<double, 2> added_along(const double* row) const;

  [[nodiscard]] bool exhausted(int j) const { return !(std::min(room(j, 1), room(j, -1)) > 0); }

  // Starts again and goes to the steady state: the rows are [0 G], and the spread is the
  // disturbance's full effect, rounded up. The result is empty_set if that leaves no room.
  Diagnosis run_out(const Problem& problem, const Model& model, int max_steps, Monitor& monitor);

  // The work of one step, for the monitor.
  [[nodiscard]] std::int64_t cost() const {
    const std::int64_t vertices = problem_->vertex_count * (problem_->sizes.disturbances + 4LL);
    return model_->outputs * ((model_->states + 8LL) * model_->stride() + 2 * vertices) + 50;
  }

 private:
  static constexpr int leap_steps = 16;

  void prepare_leaps();
  void leap();
  Diagnosis follow_disturbance(int max_steps, Monitor& monitor);

  const Problem* problem_ = nullptr;
  const Model* model_ = nullptr;
  Matrix<double> current_;
  Matrix<double> next_;
  double* spread_;
  double* rates_;          // A row's products with E.
  Matrix<double> pulses_;  // The columns A^t E, for the steps of one leap.
  Matrix<double> leap_;    // A to the power of those steps,
  Matrix<double> spare_;   // and room to square it.
};

}  // namespace oinf::detail
