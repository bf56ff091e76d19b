#include "core/model/model.hpp"

#include "core/model/decay.hpp"
#include "core/model/observed_states.hpp"
#include "core/model/steady.hpp"
#include "core/model/whiten.hpp"

namespace oinf::detail {
namespace {

void select_outputs(const Problem& problem, Model& model) {
  model.outputs = 0;
  model.one_sided = model.far_inputs = false;
  for (int j = 0; j < problem.sizes.outputs; ++j) {
    const double upper = problem.upper[j];
    const double lower = problem.lower[j];
    const double unit = std::min(upper, -lower);
    if (unit >= no_limit) continue;
    const int at = model.outputs++;
    model.output[at] = j;
    model.unit[at] = unit;
    model.upper[at] = upper < no_limit ? upper / unit : unlimited;
    model.lower[at] = lower > -no_limit ? lower / unit : -unlimited;
    model.one_sided |= std::max(upper, -lower) >= no_limit;
  }
}

// Scales the kept states by powers of two, so that the outputs see all of them equally.
void equilibrate(const Problem& problem, Model& model, Arena scratch, Monitor& monitor) {
  const int n = model.states = model.kept;
  const std::ptrdiff_t all = problem.sizes.states;
  model.A.stride = padded(n + std::min(problem.sizes.inputs, model.outputs));
  model.C.stride = model.steady.stride = model.A.stride;
  model.A.clear(n);
  model.C.clear(model.outputs);
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) model.A[i][k] = problem.A[model.state[i] * all + model.state[k]];
  }
  model.decay = measure_decay(model.A, n, model.weight, scratch, monitor);

  double* const reciprocal = scratch.take<double>(n);
  for (int i = 0; i < n; ++i) {
    model.weight[i] = power_of_two(model.weight[i]);
    reciprocal[i] = 1 / model.weight[i];
  }
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) model.A[i][k] = model.A[i][k] * model.weight[i] * reciprocal[k];
  }
  double largest = 0;
  for (int j = 0; j < model.outputs; ++j) {
    const double* row = problem.C + model.output[j] * all;
    const double scale = 1 / model.unit[j];
    for (int k = 0; k < n; ++k) model.C[j][k] = row[model.state[k]] * scale * reciprocal[k];
    largest = std::max(largest, norm_max(model.C[j], n));
  }
  if (n == 0) return;
  const double common = power_of_two(largest);
  for (int i = 0; i < n; ++i) model.weight[i] *= common;
  const double scale = 1 / common;
  for (std::ptrdiff_t i = 0; i < model.outputs * model.C.stride; ++i) model.C.data[i] *= scale;
}

// The outputs are scaled by the power of two under their unit, which loses no bit.
void widen(const Problem& problem, const Model& model, PreciseSystem& system) {
  const std::ptrdiff_t all = problem.sizes.states;
  for (int i = 0; i < model.kept; ++i) std::copy_n(model.A[i], model.kept, system.A[i]);
  for (int j = 0; j < model.outputs; ++j) {
    const double* row = problem.C + model.output[j] * all;
    const double scale = 1 / power_of_two(model.unit[j]);
    for (int k = 0; k < model.kept; ++k) {
      system.C[j][k] = row[model.state[k]] * scale / model.weight[k];
    }
  }
}

void narrow(const PreciseSystem& system, Model& model) {
  model.A.clear(model.kept);
  model.C.clear(model.outputs);
  for (int k = 0; k < model.states; ++k) {
    for (int i = 0; i < model.states; ++i) model.A[i][k] = rounded(system.A[i][k]);
    for (int j = 0; j < model.outputs; ++j) {
      model.C[j][k] = rounded(system.C[j][k] * power_of_two(model.unit[j]) / model.unit[j]);
    }
  }
}

}  // namespace

Model::Model(Arena& arena, const Sizes& sizes)
    : output(arena.take<int>(sizes.outputs)),
      unit(arena.take<double>(sizes.outputs)),
      upper(arena.take<double>(sizes.outputs)),
      lower(arena.take<double>(sizes.outputs)),
      A(arena, sizes.states, padded(max_width(sizes))),
      C(arena, sizes.outputs, padded(max_width(sizes))),
      steady(arena, sizes.inputs > 0 ? sizes.outputs : 0, padded(max_width(sizes))),
      state(arena.take<int>(sizes.states)),
      weight(arena.take<double>(sizes.states)),
      T(arena, sizes.states, sizes.states),
      T_inverse(arena, sizes.states, sizes.states),
      Z(arena, sizes.states, sizes.inputs + 1),
      U(arena, sizes.inputs, sizes.inputs),
      gain(arena, sizes.outputs, sizes.inputs),
      E(arena, sizes.disturbances, sizes.states),
      offset(arena.take<double>(sizes.disturbances > 0 ? sizes.outputs : 0)),
      feedthrough(arena.take<double>(sizes.disturbances > 0 ? sizes.outputs : 0)) {}

std::uint64_t conditioning_bytes(const Sizes& sizes) {
  // Whitening includes room to measure a decay, and so to select the states.
  return bytes_for<PreciseSystem>(sizes) + std::max(whitening_bytes(sizes), settling_bytes(sizes));
}

Status condition(const Problem& problem, Care care, Model& model, Arena scratch, Monitor& monitor) {
  select_outputs(problem, model);
  select_states(problem, model, scratch);
  equilibrate(problem, model, scratch, monitor);
  if (monitor.interrupted()) return Status::interrupted;
  model.gains = 0;
  model.whitened = care == Care::always || !trusted(model.decay);
  const bool driven = problem.sizes.inputs > 0 || problem.sizes.disturbances > 0;

  if (model.whitened || driven) {
    PreciseSystem system(scratch, problem.sizes);
    widen(problem, model, system);
    if (model.whitened) {
      const Status status = whiten(system, model, scratch, monitor);
      if (status != Status::ok) return status;
      narrow(system, model);
    }
    if (problem.sizes.inputs > 0) model.steady.clear(model.outputs);
    if (driven) settle(problem, system, model, scratch);
  }
  model.symmetric = true;
  for (int j = 0; j < model.outputs; ++j) model.symmetric &= model.upper[j] == -model.lower[j];
  return Status::ok;
}

void restore_point(const Model& model, const Sizes& sizes, const double* point, double* out) {
  double* const input = out + sizes.states;
  std::fill_n(out, sizes.states, 0.0);
  for (int k = 0; k < sizes.inputs; ++k)
    input[k] = dot(model.U[k], point + model.states, model.gains);
  for (int i = 0; i < model.states; ++i) {
    double z = point[i] + dot(model.Z[i], input, sizes.inputs);
    if (sizes.disturbances > 0) z += model.Z[i][sizes.inputs];
    if (!model.whitened) out[model.state[i]] = z / model.weight[i];
    for (int k = 0; k < model.kept && model.whitened; ++k) {
      out[model.state[k]] += model.T_inverse[k][i] * z / model.weight[k];
    }
  }
}

}  // namespace oinf::detail
