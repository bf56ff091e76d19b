#include "core/model/observed_states.hpp"

#include <utility>

#include "core/certificate/check.hpp"
#include "core/certificate/plant.hpp"
#include "core/model/tolerances.hpp"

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

// The rule for zero lets a state be ignored until it reaches zero::range. But a state in tiny
// units, or a slow one, gets there from ordinary values of the other states, the input or the
// disturbance. So this follows the whole plant's rows, and the part of each that passes through the
// states in question.
class Detour {
 public:
  Detour(Arena& arena, const Sizes& sizes)
      : plant_(arena, sizes), response_(arena, sizes), parts_(arena, 2, plant_.columns) {}

  bool stays_quiet(const Problem& problem, const Model& model, const StateSet& states,
                   Monitor& monitor) {
    plant_.load(problem, model.left_out);
    for (int j = 0; j < model.outputs; ++j) {
      const double limit = model.unit[j] * model.nearer_limit(j);
      double* part = parts_[0];
      double* next = parts_[1];
      double pushed = 0;  // What the disturbance has added by that way.
      parts_.clear(1);
      response_.start(plant_, model.output[j]);
      do {
        for (int k = 0; k < problem.sizes.states; ++k)
          part[k] = states.contains(k) ? response_.row()[k] : part[k];
        pushed += std::max(plant_.push(part, 1), plant_.push(part, -1));
        if (!zero::is_out_of_range(norm_max(part, plant_.columns) + pushed, limit)) return false;
        times_matrix(part, plant_.matrix, plant_.columns, plant_.columns, next);
        std::swap(part, next);
      } while (!response_.has_settled() && response_.step() < max_compared_steps &&
               response_.advance(monitor));
    }
    return true;
  }

 private:
  Plant plant_;
  Response response_;
  Matrix<double> parts_;
};

}  // namespace

std::uint64_t selecting_bytes(const Sizes& sizes) {
  return std::max(leaving_out_bytes(sizes), bytes_for<Detour>(sizes));
}

void select_states(const Problem& problem, FaintStates faint_states, Model& model, Arena scratch,
                   Monitor& monitor) {
  const int n = problem.sizes.states;
  Arena arena = scratch;
  auto* const visited = arena.take<bool>(n);
  const bool noisy = trace(problem, model, false, model.weight, visited);
  model.left_out = unreached(model.weight, n);
  model.truncated = false;
  if (noisy && faint_states != FaintStates::keep) {
    auto* const solid = arena.take<double>(n);
    trace(problem, model, true, solid, visited);
    const StateSet faint = unreached(solid, n);
    arena = scratch;
    model.truncated = !(faint == model.left_out) &&
                      may_leave_out(problem, faint, scratch, monitor) &&
                      (faint_states == FaintStates::drop ||
                       Detour(arena, problem.sizes).stays_quiet(problem, model, faint, monitor));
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
