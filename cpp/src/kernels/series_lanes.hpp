// Method 1 across lanes. Systems finish at very different times, so they advance in ever longer
// rounds, and after each round those that remain are packed together again.
#pragma once

#include "kernels/lane_tools.hpp"
#include "kernels/polynomial.hpp"

namespace oinf::detail {
namespace {

struct PackOps {
  static Pack size(Pack x) { return magnitude(x); }
  static Pack root(Pack x) {
    for (int lane = 0; lane < lanes; ++lane) x[lane] = std::sqrt(x[lane]);
    return x;
  }
  static Pack against(Pack x, Pack y) { return select(y > 0, -x, x); }
  static Pack reciprocal(Pack x) { return select(x > tolerance::zero_reflection, 1 / x, Pack{}); }
};

template <class States>
class SeriesRounds {
 public:
  SeriesRounds(const SeriesLanes& job, States states)
      : job_(job), n_(states), work_(packs(job.scratch)), state_(work_ + 2 * n() * (n() + 1)) {}

  void run() {
    int count = job_.count;
    for (int first = 0; first < count; first += lanes) start(first);
    const int last = smaller(job_.max_steps, max_horizon);
    for (int horizon = static_cast<int>(n()) - 1, length = 8; count > 0 && horizon <= last;) {
      const int steps = smaller(length, last + 1 - horizon);
      int left = 0;
      for (int first = 0; first < count; first += lanes) {
        const Pack found = advance(pack_at(first), horizon, steps);
        left = retire(first, smaller(lanes, count - first), found, left);
      }
      // The spare lanes of the last pack repeat a system that is still running.
      for (int spare = left; spare % lanes != 0; ++spare) move(left - 1, spare);
      count = left;
      horizon += steps;
      length *= 3;
    }
  }

 private:
  enum Field : std::uint8_t { size_weight, sum_weight, budget, error, squares, closest, system };
  static_assert(system + 1 == series_fields);

  // With the margin, this keeps the lanes clear of systems that the scalar code calls marginally
  // stable.
  static constexpr int max_horizon = 20'000;

  [[nodiscard]] std::ptrdiff_t n() const { return n_.get(); }
  [[nodiscard]] Pack* pack_at(int place) const {
    return state_ + place / lanes * (series_fields + 2 * n());
  }

  void start(int first) {
    Pack* const state = pack_at(first);
    const double* matrices[lanes];
    for (int lane = 0; lane < lanes; ++lane) {
      const int at = smaller(first + lane, job_.count - 1);
      matrices[lane] = job_.A.data + at * job_.A.step;
      state[system][lane] = at;
      job_.horizons[at] = -1;
    }
    load_lanes(matrices, n() * n(), work_);
    if (first + 2 * lanes <= job_.count) {
      const double* const next = matrices[0] + lanes * job_.A.step;
      for (std::ptrdiff_t i = 0; i < lanes * job_.A.step; i += 8) OINF_PREFETCH(next + i);
    }
    Pack* const power = state + series_fields;
    const Pack estimate = expand_power<PackOps>(work_, n(), power, work_ + n() * n());
    for (std::ptrdiff_t i = 0; i < n(); ++i) power[n() + i] = power[i];
    const Pack positive = *packs(job_.positive + first);
    const Pack negative = *packs(job_.negative + first);
    state[size_weight] = (positive + negative) / 2;
    state[sum_weight] = (positive - negative) / 2;
    state[budget] = *packs(job_.budget + first);
    state[error] = 0x1p-52 * estimate * (positive + negative);
    state[squares] = Pack{} + static_cast<double>(n());
    state[closest] = Pack{} + unlimited;
  }

  // The first horizon that passes the test in each lane, or `unlimited`.
  Pack advance(Pack* state, int horizon, int steps) const {
    Pack power[States::capacity];
    Pack beta[States::capacity];
    for (std::ptrdiff_t i = 0; i < n(); ++i) {
      power[i] = state[series_fields + i];
      beta[i] = state[series_fields + n() + i];
    }
    Pack found = Pack{} + unlimited;
    Pack now = Pack{} + static_cast<double>(horizon);
    Pack total_squares = state[squares];
    Pack nearest = state[closest];
    for (int step = 1; step <= steps; ++step, now += 1) {
      Pack size = magnitude(beta[0]);
      Pack sum = beta[0];
      for (std::ptrdiff_t i = 1; i < n(); ++i) {
        size += magnitude(beta[i]);
        sum += beta[i];
      }
      const Pack excess = state[size_weight] * size + (state[sum_weight] * sum - state[budget]);
      total_squares += size * size;
      nearest = smaller(magnitude(excess), nearest);
      found = select(excess <= 0, smaller(found, now), found);
      next_power(beta, power, n());
      if (lanes == 1 || step % 16 == 0) {
        if (!any(found == unlimited)) break;
        // A finished lane would decay into subnormal numbers, which are slow.
        for (std::ptrdiff_t i = 0; i < n() && lanes > 1; ++i)
          beta[i] = select(found == unlimited, beta[i], Pack{});
      }
    }
    for (std::ptrdiff_t i = 0; i < n(); ++i) state[series_fields + n() + i] = beta[i];
    state[squares] = total_squares;
    state[closest] = nearest;
    return found;
  }

  // Records the lanes that finished beyond doubt, and moves those still running to `left` onward.
  int retire(int first, int used, Pack found, int left) const {
    const Pack* const state = pack_at(first);
    const Pack margin = state[error] * state[squares] + tolerance::lane_margin * state[budget];
    const PackMask sure = state[closest] > margin;
    const Pack horizons = select(sure && found < unlimited, found, Pack{} - 1);
    const PackMask running = sure && found == unlimited;
    int places[lanes + 1];
    int moving = 0;
    for (int lane = 0; lane < used; ++lane) {
      job_.horizons[static_cast<int>(state[system][lane])] =
          static_cast<std::int64_t>(horizons[lane]);
      places[moving] = first + lane;
      moving += running[lane] != 0 ? 1 : 0;
    }
    for (int i = 0; i < moving; ++i) move(places[i], left++);
    return left;
  }

  void move(int from, int to) const {
    const double* const source = reinterpret_cast<double*>(pack_at(from)) + from % lanes;
    double* const target = reinterpret_cast<double*>(pack_at(to)) + to % lanes;
    for (std::ptrdiff_t i = 0; i < series_fields + 2 * n(); ++i)
      target[i * lanes] = source[i * lanes];
  }

  const SeriesLanes& job_;
  States n_;
  Pack* work_;
  Pack* state_;
};

}  // namespace
}  // namespace oinf::detail
