#include "analysis/invariant/least_set.hpp"

#include <utility>

#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"

namespace oinf::detail::invariant {
namespace {

// Enough for an eigenvalue within 1e-6 of the unit circle.
constexpr int longest_response = 50'000'000;

// The state after `steps` steps from zero, with w at its centre.
Values resting_state(const Plant& plant, int steps, const Values& seen, Monitor& monitor) {
  Values state(plant.width);
  Values next(plant.width);
  for (int t = 0; t < steps && monitor.proceed(2 * plant.width * plant.width); ++t) {
    plant.advance(state.data(), next.data());
    for (int k = 0; k < plant.states; ++k) next[k] = seen[k] > 0 ? next[k] : 0;
    if (next == state) break;
    state.swap(next);
  }
  return state;
}

// Half the width, along each state that is seen, of the box around the least invariant set.
Values state_radii(const Plant& plant, int steps, const Values& seen, Monitor& monitor) {
  const int n = plant.states;
  Values radii(n);
  Values pulse(n);
  Values next(n);
  for (int k = 0; k < plant.disturbances; ++k) {
    for (int i = 0; i < n; ++i) pulse[i] = plant.E[i * plant.disturbances + k] * plant.w_radius[k];
    for (int t = 0; t < steps && monitor.proceed(2 * n * n); ++t) {
      for (int i = 0; i < n; ++i) radii[i] += std::abs(pulse[i]);
      for (int i = 0; i < n; ++i)
        next[i] = seen[i] > 0 ? dot(&plant.A[i * plant.width], pulse.data(), n) : 0;
      pulse.swap(next);
    }
  }
  return radii;
}

}  // namespace

Response respond(const Plant& plant, const double* row, Monitor& monitor) {
  Response out;
  out.peak.assign(plant.states, 0);
  out.settled.assign(row, row + plant.width);
  Values next(plant.width);
  DoubleDouble sum = 0.0;
  for (;; ++out.steps) {
    bool alive = false;
    for (int k = 0; k < plant.states; ++k) {
      const double size = std::abs(out.settled[k]);
      out.peak[k] = std::max(out.peak[k], size);
      alive = alive || size > died_out * out.peak[k];
      if (!(size < diverged)) out.status = Status::unstable;
      if (size < 1 / (diverged * diverged)) out.settled[k] = 0;  // Subnormal numbers are slow.
    }
    if (out.steps == longest_response) out.status = Status::step_limit;
    if (!monitor.proceed(2 * plant.width * (plant.width + 10))) out.status = Status::interrupted;
    if (!alive || out.status != Status::ok) break;
    sum += plant.step(out.settled.data(), next.data());
    out.settled.swap(next);
  }
  std::fill_n(out.settled.begin(), plant.states, 0.0);
  out.support = rounded(sum);
  return out;
}

Rest find_rest(const std::vector<Plant>& plants, Monitor& monitor) {
  const Plant& first = plants[0];
  const int width = first.width;
  Rest rest{Status::ok, Values(width)};
  Values seen(width);
  first.advance(seen.data(), rest.state.data());
  if (norm_max(rest.state.data(), width) == 0) return rest;

  int steps = 0;
  for (int model = 0; model < static_cast<int>(plants.size()); ++model) {
    const Rows& limits = plants[model].limits;
    for (int i = 0; i < limits.size(); ++i) {
      const Response response = respond(first, limits.row(i), monitor);
      if (response.status != Status::ok) return {response.status, {}, model, i};
      steps = std::max(steps, response.steps);
      for (int k = 0; k < first.states; ++k) seen[k] = std::max(seen[k], response.peak[k]);
    }
  }
  // Another model can carry a state into view.
  for (bool more = true; std::exchange(more, false);) {
    for (const Plant& plant : plants) {
      for (int at = 0; at < width * width; ++at) {
        if (plant.A[at] == 0 || seen[at / width] == 0 || seen[at % width] > 0) continue;
        seen[at % width] = 1;
        more = true;
      }
    }
  }
  rest.state = resting_state(first, steps, seen, monitor);
  return rest;
}

Status least_extents(const Plant& error, const double* rows, int count, Extents& out,
                     Monitor& monitor) {
  const int n = error.states;
  const bool symmetric = error.symmetric();
  Rows peaks(n);
  Values seen(n);
  Values opposite(n);
  int steps = 0;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const Response above = respond(error, rows + i * n, monitor);
    if (above.status != Status::ok) return above.status;
    for (int k = 0; k < n; ++k) {
      opposite[k] = -rows[i * n + k];
      seen[k] = std::max(seen[k], above.peak[k]);
    }
    out.upper.push_back(above.support);
    out.lower.push_back(-(symmetric ? above : respond(error, opposite.data(), monitor)).support);
    peaks.append(above.peak.data(), 0);
    steps = std::max(steps, above.steps);
  }
  out.centre = resting_state(error, steps, seen, monitor);
  const Values radii = state_radii(error, steps, seen, monitor);
  for (int i = 0; i < count; ++i) out.magnitudes.push_back(dot(peaks.row(i), radii.data(), n));
  return monitor.interrupted() ? Status::interrupted : Status::ok;
}

}  // namespace oinf::detail::invariant
