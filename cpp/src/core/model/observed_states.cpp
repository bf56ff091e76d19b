#include "core/model/observed_states.hpp"

#include "core/base/tolerances.hpp"

namespace oinf::detail {
namespace {

struct Selection {
  Selection(Arena& arena, int n)
      : all(arena.take<double>(n)), solid(arena.take<double>(n)), visited(arena.take<bool>(n)) {}

  double* all;    // The strength of each state's path to an output,
  double* solid;  // and the same without the entries that look like rounding noise.
  bool* visited;
};

// Entries below this are cut off from the rest of their row by a gap of 14 decades. Mixed units
// spread a row's entries out, but seldom leave such a gap.
double noise_floor(const double* row, int n) {
  double least = norm_max(row, n);
  for (double previous = 0; previous != least;) {
    previous = least;
    for (int i = 0; i < n; ++i) {
      if (std::abs(row[i]) >= tolerance::noise_entry * previous)
        least = std::min(least, std::abs(row[i]));
    }
  }
  return tolerance::noise_entry * least;
}

// Follows the paths from the outputs back to the states, strongest first. Returns whether it met
// an entry that might be noise.
bool trace(const Problem& problem, const Model& model, bool skip_noise, double* strength,
           bool* visited) {
  const int n = problem.sizes.states;
  bool suspect = false;
  const auto spread = [&](const double* row, double factor) {
    const double floor = skip_noise ? noise_floor(row, n) : 0;
    double most = 0;
    double least = unlimited;
    for (int i = 0; i < n; ++i) {
      const double size = std::abs(row[i]);
      if (size <= floor) continue;
      most = std::max(most, size);
      least = std::min(least, size);
      if (!visited[i])
        strength[i] =
            std::max(strength[i], std::clamp(factor * size, tolerance::tiny, tolerance::huge));
    }
    suspect |= least < tolerance::noise_entry * most;
  };
  std::fill_n(strength, n, 0.0);
  std::fill_n(visited, n, false);
  for (int j = 0; j < model.outputs; ++j) {
    spread(problem.C + std::ptrdiff_t{model.output[j]} * n, 1 / model.unit[j]);
  }
  if (!suspect && *std::min_element(strength, strength + n) > 0) return false;
  for (;;) {
    int next = -1;
    for (int i = 0; i < n; ++i) {
      if (!visited[i] && strength[i] > (next < 0 ? 0 : strength[next])) next = i;
    }
    if (next < 0) return suspect;
    visited[next] = true;
    spread(problem.A + std::ptrdiff_t{next} * n, strength[next]);
  }
}

// A tiny entry that closes a loop of ordinary gain comes from the units, not from rounding.
bool closes_a_loop(const Problem& problem, const Selection& paths) {
  const int n = problem.sizes.states;
  for (int i = 0; i < n; ++i) {
    for (int k = 0; k < n && paths.solid[i] == 0; ++k) {
      const double driven = paths.all[i] * std::abs(problem.A[i * n + k]);
      if (paths.solid[k] > 0 && driven > tolerance::loop_gain * paths.all[k]) return true;
    }
  }
  return false;
}

}  // namespace

void select_states(const Problem& problem, bool skip_noise, Model& model, Arena scratch) {
  const int n = problem.sizes.states;
  const Selection paths(scratch, n);
  const double* observed = paths.all;
  if (trace(problem, model, false, paths.all, paths.visited) && skip_noise) {
    trace(problem, model, true, paths.solid, paths.visited);
    if (!closes_a_loop(problem, paths)) observed = paths.solid;
  }
  model.kept = 0;
  model.truncated = false;
  for (int i = 0; i < n; ++i) {
    model.truncated |= observed[i] == 0 && paths.all[i] > 0;
    if (observed[i] == 0) continue;
    model.state[model.kept] = i;
    model.weight[model.kept++] = paths.all[i];
  }
}

}  // namespace oinf::detail
