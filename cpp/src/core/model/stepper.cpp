#include "core/model/stepper.hpp"

#include <utility>

namespace oinf::detail {

Stepper::Stepper(Arena& arena, const Sizes& sizes)
    : sizes_(sizes),
      current_(arena, sizes.outputs, padded(max_width(sizes))),
      next_(arena, sizes.outputs, padded(max_width(sizes))),
      spread_(arena.take<double>(sizes.outputs)),
      pulses_(arena, sizes.states, leap_steps * sizes.disturbances),
      leap_(arena, sizes.disturbances > 0 ? sizes.states : 0, padded(max_width(sizes))),
      spare_(arena, sizes.disturbances > 0 ? sizes.states : 0, padded(max_width(sizes))) {}

void Stepper::start(const Problem& problem, const Model& model) {
  model_ = &model;
  current_.stride = next_.stride = model.stride();
  std::copy_n(model.C.data, model.outputs * model.C.stride, current_.data);
  for (int j = 0; j < model.outputs; ++j) {
    spread_[j] = problem.sizes.disturbances > 0 ? model.feedthrough[j] : 0;
  }
}

void Stepper::advance() {
  const Model& model = *model_;
  for (int k = 0; k < sizes_.disturbances; ++k) {
    for (int j = 0; j < model.outputs; ++j) {
      spread_[j] += std::abs(dot(current_[j], model.E[k], model.states));
    }
  }
  step_by(model.A);
}

void Stepper::step_by(Matrix<double> power) {
  const Model& model = *model_;
  kernels().multiply(current_.data, power.data, model.gains > 0 ? model.steady.data : nullptr,
                     model.outputs, model.states, model.stride(), next_.data);
  std::swap(current_, next_);
}

void Stepper::prepare_leaps() {
  const Model& model = *model_;
  const int n = model.states;
  const int p = sizes_.disturbances;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < p; ++k) pulses_[i][k] = model.E[k][i];
  }
  for (int column = p; column < leap_steps * p; ++column) {
    for (int i = 0; i < n; ++i) {
      double sum = 0;
      for (int k = 0; k < n; ++k) sum += model.A[i][k] * pulses_[k][column - p];
      pulses_[i][column] = sum;
    }
  }
  leap_.stride = spare_.stride = model.stride();
  const double* power = model.A.data;
  for (int steps = 1; steps < leap_steps; steps *= 2) {
    kernels().multiply(power, power, nullptr, n, n, model.stride(), spare_.data);
    std::swap(leap_, spare_);
    power = leap_.data;
  }
}

void Stepper::leap() {
  const Model& model = *model_;
  for (int j = 0; j < model.outputs; ++j) {
    spread_[j] +=
        kernels().response(row(j), pulses_.data, model.states, leap_steps * sizes_.disturbances);
  }
  // Squaring loses the digits of a large transient, which single steps keep.
  if (model.decay.peak_norm < 100) return step_by(leap_);
  for (int step = 0; step < leap_steps; ++step) step_by(model.A);
}

Diagnosis Stepper::run_out(const Problem& problem, const Model& model, int max_steps,
                           Monitor& monitor) {
  start(problem, model);
  double drive = 0;
  for (int k = 0; k < sizes_.disturbances; ++k) drive += norm_1(model.E[k], model.states);
  drive *= model.decay.persistence;

  const auto steps =
      static_cast<int>(std::min(1e3 * (max_steps + 100.0), 1.0 * max_settling_steps));
  double tail = drive > 0 ? unlimited : 0;
  int broken = -1;
  if (drive > 0) prepare_leaps();
  for (int step = 0; step <= steps; step += leap_steps) {
    for (int j = 0; j < model.outputs && broken < 0; ++j) broken = exhausted(j) ? j : -1;
    // An error message needs only a few digits.
    if (tail <= (broken < 0 ? 1e-14 : 1e-5)) break;
    if (!monitor.proceed(cost() * (leap_steps + sizes_.disturbances))) return {Status::interrupted};
    leap();
    tail = 0;
    for (int j = 0; j < model.outputs; ++j)
      tail = std::max(tail, drive * norm_1(row(j), model.states));
  }
  if (broken >= 0) {
    const bool upper = model.upper[broken] <= -model.lower[broken];
    const double worst = model.offset[broken] + (upper ? spread_[broken] : -spread_[broken]);
    return {Status::empty_set, upper ? "upper" : "lower", model.output[broken],
            worst * model.unit[broken]};
  }
  for (int j = 0; j < model.outputs; ++j) spread_[j] += tail;
  return {tail <= 1e-14 ? Status::ok : Status::step_limit};
}

}  // namespace oinf::detail
