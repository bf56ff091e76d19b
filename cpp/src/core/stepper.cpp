#include "core/stepper.hpp"

#include <utility>

namespace oinf::detail {
namespace {

constexpr int max_settling_steps = 100'000'000;

void restore_row(const Problem& problem, const Model& model, int j, int step, const double* row,
                 double* out) {
  const std::ptrdiff_t n = problem.sizes.states;
  const std::ptrdiff_t m = problem.sizes.inputs;
  if (step == 0) {
    std::copy_n(problem.C + model.output[j] * n, n, out);
    for (int k = 0; k < m; ++k) out[n + k] = problem.D != nullptr ? problem.D[model.output[j] * m + k] : 0;
    return;
  }
  const double unit = model.unit[j];
  if (model.kept < n) std::fill_n(out, n, 0.0);
  for (int k = 0; k < model.kept; ++k) {
    double value = model.careful ? 0 : row[k];
    for (int i = 0; i < model.states && model.careful; ++i) value += row[i] * model.T[i][k];
    out[model.state[k]] = value * model.weight[k] * unit;
  }
  for (int k = 0; k < m; ++k) {
    double settled = 0;
    for (int i = 0; i < model.states; ++i) settled += row[i] * model.Z[i][k];
    out[n + k] = model.gain[j][k] - settled * unit;
  }
}

}  // namespace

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

void SetWriter::write(const Problem& problem, const Model& model, int j, int step,
                      const double* row, double spread, bool upper, bool lower) {
  const int columns = problem.sizes.states + problem.sizes.inputs;
  const int output = model.output[j];
  double shift = 0;
  if (problem.sizes.disturbances > 0) {
    shift = model.offset[j];
    for (int i = 0; i < model.states; ++i) shift -= row[i] * model.Z[i][problem.sizes.inputs];
  }
  restore_row(problem, model, j, step, row, H);
  const double* const restored = H;
  for (const int side : {1, -1}) {
    if (!(side > 0 ? upper : lower)) continue;
    if (side < 0) {
      for (int k = 0; k < columns; ++k) H[k] = 0 - restored[k];  // No negative zeros.
    }
    const double limit = side > 0 ? problem.upper[output] : -problem.lower[output];
    *h = (limit - (side * shift + spread) * model.unit[j]) * (step < 0 ? 1 - problem.epsilon : 1);
    if (origins != nullptr) *origins++ = {output, side, step};
    H += columns;
    ++h;
  }
}

std::int64_t stacked_rows(const Problem& problem, const Model& model, int horizon) {
  std::int64_t sides = 0;
  for (int j = 0; j < model.outputs; ++j) {
    sides += (model.upper[j] < unlimited ? 1 : 0) + (model.lower[j] > -unlimited ? 1 : 0);
  }
  return sides * (std::int64_t{horizon} + (problem.sizes.inputs > 0 ? 2 : 1));
}

Diagnosis write_stacked(const Problem& problem, const Model& model, int horizon, SetWriter out,
                        Arena scratch, Monitor& monitor) {
  Stepper stepper(scratch, problem.sizes);
  if (!scratch.fits()) return {Status::workspace_full};
  const bool forced = problem.sizes.inputs > 0;
  const auto write_step = [&](int step) {
    for (int j = 0; j < model.outputs; ++j) {
      out.write(problem, model, j, step, step < 0 ? model.steady[j] : stepper.row(j),
                stepper.spread(j), model.upper[j] < unlimited, model.lower[j] > -unlimited);
    }
  };
  if (forced) {
    const Diagnosis settled = stepper.run_out(problem, model, max_settling_steps, monitor);
    if (!settled.ok()) return settled;
    write_step(-1);
  }
  stepper.start(problem, model);
  for (int step = 0; step <= horizon && model.outputs > 0; ++step, stepper.advance()) {
    if (!monitor.proceed(stepper.cost())) return {Status::interrupted};
    write_step(step);
  }
  return {Status::ok};
}

}  // namespace oinf::detail
