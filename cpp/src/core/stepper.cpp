#include "core/stepper.hpp"

#include <utility>

namespace oinf::detail {

Stepper::Stepper(Arena& arena, const Sizes& sizes)
    : sizes_(sizes),
      current_(arena, sizes.outputs, padded(max_width(sizes))),
      next_(arena, sizes.outputs, padded(max_width(sizes))),
      spread_(arena.take<double>(sizes.outputs)) {}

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
  kernels().multiply(current_.data, model.A.data, model.gains > 0 ? model.steady.data : nullptr,
                     model.outputs, model.states, model.stride(), next_.data);
  std::swap(current_, next_);
}

Diagnosis Stepper::run_out(const Problem& problem, const Model& model, int max_steps,
                           Monitor& monitor) {
  start(problem, model);
  double drive = 0;
  for (int k = 0; k < sizes_.disturbances; ++k) drive += norm_1(model.E[k], model.states);
  drive *= model.decay.persistence;

  const auto steps = static_cast<int>(std::min(1e3 * (max_steps + 100.0), 1.0 * max_settling_steps));
  double tail = drive > 0 ? unlimited : 0;
  int broken = -1;
  for (int step = 0; step <= steps; ++step) {
    for (int j = 0; j < model.outputs && broken < 0; ++j) broken = exhausted(j) ? j : -1;
    // An error message needs only a few digits.
    if (tail <= (broken < 0 ? 1e-14 : 1e-5)) break;
    if (!monitor.proceed(cost())) return {Status::interrupted};
    advance();
    tail = 0;
    for (int j = 0; j < model.outputs; ++j) tail = std::max(tail, drive * norm_1(row(j), model.states));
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
