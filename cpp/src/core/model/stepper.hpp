// The outputs' rows, one time step after another.
#pragma once

#include "core/model/model.hpp"

namespace oinf::detail {

inline constexpr int max_settling_steps = 100'000'000;

class Stepper {
 public:
  Stepper(Arena& arena, const Sizes& sizes);

  void start(const Problem& problem, const Model& model);
  void advance();

  [[nodiscard]] const double* row(int j) const { return current_[j]; }

  // The most that the disturbance can have added to an output by this step.
  [[nodiscard]] double spread(int j) const { return spread_[j]; }

  // Whether the spread has used up one of the output's limits.
  [[nodiscard]] bool exhausted(int j) const {
    return spread_[j] >= std::min(model_->upper[j], -model_->lower[j]);
  }

  // Starts again and runs until the spread is the disturbance's full effect, rounded up.
  // The result is empty_set if that leaves no room within some limit.
  Diagnosis run_out(const Problem& problem, const Model& model, int max_steps, Monitor& monitor);

  // The work of one step, for the monitor.
  [[nodiscard]] std::int64_t cost() const {
    return std::int64_t{model_->outputs} * (model_->states + 8) * model_->stride() + 50;
  }

 private:
  static constexpr int leap_steps = 16;

  void step_by(Matrix<double> power);
  void prepare_leaps();
  void leap();

  const Model* model_ = nullptr;
  Sizes sizes_;
  Matrix<double> current_;
  Matrix<double> next_;
  double* spread_;
  Matrix<double> pulses_;  // The columns A^t E, for the steps of one leap.
  Matrix<double> leap_;    // A to the power of those steps,
  Matrix<double> spare_;   // and room to square it.
};

}  // namespace oinf::detail
