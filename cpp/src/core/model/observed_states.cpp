#include "core/model/observed_states.hpp"

#include "core/base/tolerances.hpp"
#include "core/certificate/check.hpp"

namespace oinf::detail {
namespace {

// Follows the paths from the outputs back to the states, strongest first, and leaves each state's
// strongest in `strength`. With `skip_noise` it ignores entries at rounding level beside their row.
// Returns whether it met any such entry.
bool trace(const Problem& problem, const Model& model, bool skip_noise, double* strength,
           bool* visited) {
  const int n = problem.sizes.states;
  bool noisy = false;
  const auto spread = [&](const double* row, double factor) {
    const double terms = norm_1(row, n);
    for (int i = 0; i < n; ++i) {
      const double size = std::abs(row[i]);
      if (size == 0) continue;
      const bool noise = zero::is_rounding(size, terms);
      noisy = noisy || noise;
      if (visited[i] || (noise && skip_noise)) continue;
      const double path = std::clamp(factor * size, tolerance::tiny, 1 / tolerance::tiny);
      strength[i] = std::max(strength[i], path);
    }
  };
  std::fill_n(strength, n, 0.0);
  std::fill_n(visited, n, false);
  for (int j = 0; j < model.outputs; ++j) {
    spread(problem.C + std::ptrdiff_t{model.output[j]} * n, 1 / model.unit[j]);
  }
  if (!noisy && *std::min_element(strength, strength + n) > 0) return false;
  for (;;) {
    int next = -1;
    for (int i = 0; i < n; ++i) {
      if (!visited[i] && strength[i] > (next < 0 ? 0 : strength[next])) next = i;
    }
    if (next < 0) return noisy;
    visited[next] = true;
    spread(problem.A + std::ptrdiff_t{next} * n, strength[next]);
  }
}

StateSet unreached(const double* strength, int n) {
  StateSet states;
  for (int i = 0; i < n; ++i) {
    if (strength[i] == 0) states.insert(i);
  }
  return states;
}

}  // namespace

void select_states(const Problem& problem, bool truncate, Model& model, Arena scratch,
                   Monitor& monitor) {
  const int n = problem.sizes.states;
  Arena arena = scratch;
  auto* const visited = arena.take<bool>(n);
  const bool noisy = trace(problem, model, false, model.weight, visited);
  model.left_out = unreached(model.weight, n);
  model.truncated = false;
  if (noisy && truncate) {
    auto* const solid = arena.take<double>(n);
    trace(problem, model, true, solid, visited);
    const StateSet faint = unreached(solid, n);
    model.truncated = !(faint == model.left_out) && may_leave_out(problem, faint, scratch, monitor);
    if (model.truncated) model.left_out = faint;
  }
  model.kept = 0;
  for (int i = 0; i < n; ++i) {
    if (model.left_out.contains(i)) continue;
    model.state[model.kept] = i;
    model.weight[model.kept++] = model.weight[i];
  }
}

}  // namespace oinf::detail
