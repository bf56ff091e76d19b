#include "analysis/invariant/least_set.hpp"

#include <utility>

#include "analysis/invariant/tolerances.hpp"
#include "core/base/matrix.hpp"
#include "numeric/sum.hpp"
#include "numeric/zero.hpp"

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
  Sum sum;
  for (;; ++out.steps) {
    bool alive = false;
    for (int k = 0; k < plant.states; ++k) {
      const double size = std::abs(out.settled[k]);
      out.peak[k] = std::max(out.peak[k], size);
      alive = alive || !zero::is_rounding(size, out.peak[k]);
      if (!(size < diverged)) out.status = Status::unstable;
      if (size < 1 / (diverged * diverged)) out.settled[k] = 0;  // Subnormal numbers are slow.
    }
    if (out.steps == longest_response) out.status = Status::step_limit;
    if (!monitor.proceed(2 * plant.width * (plant.width + 10))) out.status = Status::interrupted;
    if (!alive || out.status != Status::ok) break;
    sum.add(plant.step(out.settled.data(), next.data()));
    out.settled.swap(next);
  }
  std::fill_n(out.settled.begin(), plant.states, 0.0);
  out.support = sum.value();
  return out;
}

// The gain is  row . (Z, 1),  where Z is the steady state for a unit input. Each step of the
// response adds the terms  |row| |A| |(Z, 1)|  to its rounding error.
Values gain_terms(const Plant& plant, const double* row, Monitor& monitor) {
  const int n = plant.states;
  const int width = plant.width;
  const Response response = respond(plant, row, monitor);
  Values terms(width);
  if (response.status != Status::ok) return terms;
  Values now(row, row + width);
  Values next(width);
  Values total(n);  // Of the row's magnitudes over all steps.
  for (int t = 0; t < response.steps; ++t) {
    for (int i = 0; i < n; ++i) total[i] += std::abs(now[i]);
    plant.step(now.data(), next.data());
    now.swap(next);
  }
  for (int input = n; input < width; ++input) {
    Values steady(width);
    steady[input] = 1;
    for (int t = 0; t < response.steps && monitor.proceed(2 * n * width); ++t) {
      for (int i = 0; i < n; ++i)
        next[i] = total[i] > 0 ? dot(&plant.A[i * width], steady.data(), width) : 0;
      std::copy_n(next.begin(), n, steady.begin());
    }
    for (int k = 0; k < width; ++k) {
      double weight = std::abs(row[k]);
      for (int i = 0; i < n; ++i) weight += total[i] * std::abs(plant.A[i * width + k]);
      terms[input] += weight * std::abs(steady[k]);
    }
  }
  return terms;
}

Rest find_rest(const std::vector<Plant>& plants, Monitor& monitor) {
  const Plant& first = plants[0];
  const int width = first.width;
  Rest rest{Status::ok, Values(width)};
  Values seen(width);  // Positive for each state that some limit depends on.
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
  // A state is also seen if, in any model, it drives one that is seen.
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
  int& steps = out.steps;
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
