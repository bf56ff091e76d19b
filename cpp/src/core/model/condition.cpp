#include "core/model/condition.hpp"

#include <optional>

#include "core/model/leak.hpp"
#include "core/model/observed_states.hpp"
#include "core/model/steady.hpp"
#include "core/model/tolerances.hpp"
#include "core/model/whiten.hpp"

namespace oinf::detail {
namespace {

void select_outputs(const Problem& problem, Model& model) {
  model.outputs = 0;
  for (int j = 0; j < problem.sizes.outputs; ++j) {
    if (!has_limit(problem, j, 1) && !has_limit(problem, j, -1)) continue;
    const auto distance = [&](int side) {
      return has_limit(problem, j, side) ? rounded(limit_distance(problem, j, side)) : unlimited;
    };
    const double upper = distance(1);
    const double lower = distance(-1);
    const int at = model.outputs++;
    const double unit = power_of_two(std::min(upper, lower));
    model.output[at] = j;
    model.unit[at] = unit;
    model.upper[at] = upper < unlimited ? upper / unit : unlimited;
    model.lower[at] = lower < unlimited ? -lower / unit : -unlimited;
  }
}

void classify_limits(const Problem& problem, Model& model) {
  model.symmetric = !problem.has_vertices();
  model.one_sided = model.uneven = false;
  for (int j = 0; j < model.outputs; ++j) {
    model.symmetric &= model.upper[j] == -model.lower[j];
    model.one_sided |= std::max(model.upper[j], -model.lower[j]) >= unlimited;
    model.uneven |= model.is_uneven(j);
  }
}

// Scales the kept states by powers of two, which loses no bit, so that the outputs see all of them
// equally. The scale is the peak of each state's response. If the powers of A do not contract, as
// with a hidden unstable mode, there is no peak, and the first steps give the scale.
void equilibrate(const Problem& problem, bool whiten, Model& model, Arena scratch,
                 Monitor& monitor) {
  const int n = model.states = model.kept;
  const std::ptrdiff_t all = problem.sizes.states;
  model.C.stride = model.A.stride = padded(n + std::min(problem.sizes.inputs, model.outputs));
  model.A.clear(n);
  model.C.clear(model.outputs);
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n; ++k) model.A[i][k] = problem.A[model.state[i] * all + model.state[k]];
  }
  double* const early = scratch.take<double>(n);
  model.decay = measure_decay(model.A, n, model.weight, early, scratch, monitor);
  model.whitened = whiten || !model.decay.stable || !model.decay.is_accurate(machine_epsilon);

  double* const reciprocal = early;
  for (int i = 0; i < n; ++i) {
    model.weight[i] = power_of_two(model.decay.stable ? model.weight[i] : early[i]);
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

void load_system(const Model& model, PreciseSystem& system) {
  for (int i = 0; i < model.kept; ++i) std::copy_n(model.A[i], model.kept, system.A[i]);
  for (int j = 0; j < model.outputs; ++j) std::copy_n(model.C[j], model.kept, system.C[j]);
}

void store_system(const Problem& problem, const PreciseSystem& system, Model& model) {
  const int n = model.states;
  model.A.clear(model.kept);
  model.C.clear(model.outputs);
  for (int k = 0; k < n; ++k) {
    for (int i = 0; i < n; ++i) model.A[i][k] = rounded(system.A[i][k]);
    for (int j = 0; j < model.outputs; ++j) model.C[j][k] = rounded(system.C[j][k]);
  }
  if (!model.is_precise()) return;
  PreciseModel& precise = *model.precise;
  precise.rounding = system.rounding;
  for (int i = 0; i < n; ++i) std::copy_n(system.A[i], n, precise.A[i]);
  for (int j = 0; j < model.outputs; ++j) {
    std::copy_n(system.C[j], n, precise.C[j]);
    for (const int side : {1, -1}) {
      const bool limited = model.limit(j, side) < unlimited;
      precise.limits[side_index(j, side)] =
          limited ? limit_distance(problem, model.output[j], side) / model.unit[j] : unlimited;
    }
  }
}

// An overflow in double-double leaves NaNs in the model, which must not reach a search.
bool is_finite(const Problem& problem, const Model& model) {
  const int stride = model.stride();
  const int offsets = problem.sizes.disturbances > 0 ? model.outputs : 0;
  return norm_1(model.A.data, model.states * stride) +
             norm_1(model.C.data, model.outputs * stride) + norm_1(model.offset, offsets) <
         1 / tolerance::tiny;
}

Status build(const Problem& problem, const Conditioning& how, FaintStates faint_states,
             Truncation truncation, Model& model, Arena scratch, Monitor& monitor) {
  model.precise = how.precise;
  model.gains = 0;
  select_outputs(problem, model);
  select_states(problem, faint_states, model, scratch, monitor);
  equilibrate(problem, how.whiten, model, scratch, monitor);
  if (monitor.interrupted()) return Status::interrupted;

  const bool driven = problem.sizes.inputs > 0 || problem.sizes.disturbances > 0;
  if (model.whitened || driven) {
    PreciseSystem system(scratch, problem.sizes);
    load_system(model, system);
    if (model.whitened) {
      const Status status = whiten(system, truncation, model, scratch, monitor);
      model.truncated |= model.has_dropped_modes();
      if (status != Status::ok) return status;
      store_system(problem, system, model);
    }
    if (driven) settle(problem, how.truncate, system, model, scratch);
  }
  for (int i = model.states; i < model.width(); ++i) {
    std::fill_n(model.A[i], model.stride(), 0.0);
    model.A[i][i] = 1;
  }
  classify_limits(problem, model);
  return !(model.whitened || driven) || is_finite(problem, model) ? Status::ok : Status::numerical;
}

// Tries the boldest truncation first. A mode that leaks only after 2 n steps is hidden to rounding
// level, and shows because it is unstable. If keeping it fails, it is dropped after all.
Status build_truncated(const Problem& problem, const Conditioning& how, FaintStates faint_states,
                       Model& model, Arena scratch, Monitor& monitor) {
  std::optional<Truncation> leaks_late;
  Status status = Status::ok;
  for (const Truncation truncation :
       {Truncation::faint_modes, Truncation::hidden_modes, Truncation::none}) {
    if (!how.truncate && truncation != Truncation::none) continue;
    status = build(problem, how, faint_states, truncation, model, scratch, monitor);
    if (status == Status::interrupted || !model.has_dropped_modes()) break;
    if (status != Status::ok) continue;
    const std::optional<int> leak = first_leak(problem, model, how.thorough, scratch, monitor);
    if (monitor.interrupted()) return Status::interrupted;
    if (!leak) return Status::ok;
    if (*leak > 2 * problem.sizes.states && !leaks_late) leaks_late = truncation;
    status = Status::numerical;
  }
  if (status == Status::ok || status == Status::interrupted || !leaks_late) return status;
  return build(problem, how, faint_states, *leaks_late, model, scratch, monitor);
}

}  // namespace

bool change_limits(const Problem& problem, Model& model) {
  int at = 0;
  for (int j = 0; j < problem.sizes.outputs; ++j) {
    if (!has_limit(problem, j, 1) && !has_limit(problem, j, -1)) continue;
    if (at == model.outputs || model.output[at] != j) return false;
    const bool uneven = model.is_uneven(at);
    const bool near_side = model.upper[at] < -model.lower[at];
    for (const int side : {1, -1}) {
      if (has_limit(problem, j, side) != (model.limit(at, side) < unlimited)) return false;
      if (!has_limit(problem, j, side)) continue;
      (side > 0 ? model.upper : model.lower)[at] =
          side * rounded(limit_distance(problem, j, side)) / model.unit[at];
    }
    const double nearer = model.nearer_limit(at);
    if (std::max(nearer, 1 / nearer) > tolerance::limit_drift || uneven != model.is_uneven(at))
      return false;
    // The search's test of range depends on which side is the nearer.
    if (uneven && near_side != (model.upper[at] < -model.lower[at])) return false;
    ++at;
  }
  classify_limits(problem, model);
  return at == model.outputs;
}

std::uint64_t conditioning_bytes(const Sizes& sizes) {
  // The room for whitening includes that for measuring a decay.
  return std::max(
      bytes_for<PreciseSystem>(sizes) + std::max(whitening_bytes(sizes), settling_bytes(sizes)),
      std::max(leak_bytes(sizes), selecting_bytes(sizes)));
}

// Faint states that grow until they show are kept if that leaves the plant stable. Otherwise they
// are dropped, as the rule for zero allows.
Status condition(const Problem& problem, const Conditioning& how, Model& model, Arena scratch,
                 Monitor& monitor) {
  const FaintStates first = how.truncate ? FaintStates::drop_if_quiet : FaintStates::keep;
  const Status status = build_truncated(problem, how, first, model, scratch, monitor);
  if (status != Status::unstable || !how.truncate) return status;
  const int kept = model.kept;
  select_states(problem, FaintStates::drop, model, scratch, monitor);
  return model.kept == kept
             ? status
             : build_truncated(problem, how, FaintStates::drop, model, scratch, monitor);
}

}  // namespace oinf::detail
