#include "core/model/stepper.hpp"

#include <utility>

#include "core/model/tolerances.hpp"

namespace oinf::detail {

Stepper::Stepper(Arena& arena, const Sizes& sizes)
    : current_(arena, sizes.outputs, padded(max_width(sizes))),
      next_(arena, sizes.outputs, padded(max_width(sizes))),
      spread_(arena.take<double>(sizes.disturbances > 0 ? 2 * sizes.outputs : 0)),
      rates_(arena.take<double>(sizes.disturbances)),
      pulses_(arena, sizes.states, leap_steps * sizes.disturbances),
      leap_(arena, sizes.disturbances > 0 ? sizes.states : 0, padded(max_width(sizes))),
      spare_(arena, sizes.disturbances > 0 ? sizes.states : 0, padded(max_width(sizes))) {}

void Stepper::start(const Problem& problem, const Model& model) {
  problem_ = &problem;
  model_ = &model;
  current_.stride = next_.stride = model.stride();
  std::copy_n(model.C.data, model.outputs * model.C.stride, current_.data);
  if (problem.sizes.disturbances > 0) std::copy_n(model.feedthrough, 2 * model.outputs, spread_);
}

std::array<double, 2> Stepper::added_along(const double* row) const {
  const Model& model = *model_;
  for (int k = 0; k < problem_->sizes.disturbances; ++k) {
    rates_[k] = dot(row, model.E[k], model.states);
  }
  return {spread_along(*problem_, model, rates_, 1), spread_along(*problem_, model, rates_, -1)};
}

void Stepper::advance() {
  const Model& model = *model_;
  for (int j = 0; j < model.outputs && problem_->sizes.disturbances > 0; ++j) {
    const auto [above, below] = added_along(current_[j]);
    spread_[side_index(j, 1)] += above;
    spread_[side_index(j, -1)] += below;
  }
  kernels().multiply(current_.data, model.A.data, nullptr, model.outputs, model.width(),
                     model.stride(), next_.data);
  std::swap(current_, next_);
}

void Stepper::prepare_leaps() {
  const Model& model = *model_;
  const int n = model.states;
  const int p = problem_->sizes.disturbances;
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

// Goes on by leap_steps at once. The steady part of the rows is lost, since it has no disturbance.
void Stepper::leap() {
  const Model& model = *model_;
  const int columns = leap_steps * problem_->sizes.disturbances;
  for (int j = 0; j < model.outputs; ++j) {
    const double added = kernels().response(row(j), pulses_.data, model.states, columns);
    for (const int side : {1, -1}) spread_[side_index(j, side)] += added;
  }
  kernels().multiply(current_.data, leap_.data, nullptr, model.outputs, model.states,
                     model.stride(), next_.data);
  std::swap(current_, next_);
}

// Adds up the disturbance's effect until what is still to come, the tail, is negligible.
Diagnosis Stepper::follow_disturbance(int max_steps, Monitor& monitor) {
  const Problem& problem = *problem_;
  const Model& model = *model_;
  double drive = 0;
  for (int k = 0; k < problem.sizes.disturbances; ++k) {
    const double width = problem.disturbance_upper[k] - problem.disturbance_lower[k];
    drive += norm_1(model.E[k], model.states) * (problem.has_vertices() ? width : 1);
  }
  drive *= model.decay.persistence;

  const auto steps =
      static_cast<int>(std::min<std::int64_t>(1000 * (max_steps + 100LL), max_settling_steps));
  // A leap sums magnitudes, which suits only a box.
  const bool leaps = drive > 0 && !problem.has_vertices() && model.can_leap(leap_steps);
  if (leaps) prepare_leaps();
  double tail = drive > 0 ? unlimited : 0;
  int broken = -1;
  for (int step = 0; step <= steps; step += leap_steps) {
    for (int j = 0; j < model.outputs && broken < 0; ++j) broken = exhausted(j) ? j : -1;
    if (tail <= (broken < 0 ? zero::rounding_level : tolerance::settled_for_message)) break;
    if (!monitor.proceed(cost() * (leap_steps + problem.sizes.disturbances))) {
      return {Status::interrupted};
    }
    if (leaps) leap();
    for (int single = 0; single < leap_steps && !leaps; ++single) advance();
    tail = 0;
    for (int j = 0; j < model.outputs; ++j) {
      tail = std::max(tail, drive * norm_1(row(j), model.states));
    }
  }
  if (broken >= 0) {
    const int side = room(broken, 1) <= room(broken, -1) ? 1 : -1;
    const double worst = (model.offset[broken] + side * spread(broken, side)) * model.unit[broken];
    return {Status::empty_set, side > 0 ? "upper" : "lower", model.output[broken],
            worst + rounded(equilibrium_output(problem, model.output[broken]))};
  }
  for (int at = 0; at < 2 * model.outputs; ++at) spread_[at] += tail;
  return {tail <= zero::rounding_level ? Status::ok : Status::step_limit};
}

Diagnosis Stepper::run_out(const Problem& problem, const Model& model, int max_steps,
                           Monitor& monitor) {
  start(problem, model);
  const bool disturbed = problem.sizes.disturbances > 0;
  const Diagnosis found =
      disturbed ? follow_disturbance(max_steps, monitor) : Diagnosis{Status::ok};
  std::copy_n(model.C.data, model.outputs * model.C.stride, current_.data);
  for (int j = 0; j < model.outputs; ++j) std::fill_n(current_[j], model.states, 0.0);
  return found;
}

}  // namespace oinf::detail
