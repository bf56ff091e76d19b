// Method 1 with one system in each SIMD lane. It writes A^t as a sum of I, A, ..., A^(n-1), and
// finds the first t whose coefficients pass a test. Systems finish at very different times, so they
// advance in ever longer rounds, and after each round those that remain are packed together again.
#pragma once

#include <type_traits>

#include "kernels/lane_tools.hpp"
#include "kernels/polynomial.hpp"

namespace oinf::detail {
namespace {

// Beside what polynomial.hpp asks for, `unit` is the rounding of one operation, `high` rounds to
// doubles, `where` is zero outside a mask, and `load` transposes systems into lanes.
struct PackOps {
  using Number = Pack;
  static constexpr double unit = machine_epsilon;

  static Pack high(Pack x) { return x; }
  static Pack where(PackMask mask, Pack x) { return select(mask, x, Pack{}); }
  static void load(const double* const* systems, std::ptrdiff_t size, Pack* out) {
    load_lanes(systems, size, out);
  }
  static Pack size(Pack x) { return magnitude(x); }
  static Pack root(Pack x) {
    for (int lane = 0; lane < lanes; ++lane) x[lane] = std::sqrt(x[lane]);
    return x;
  }
  static Pack against(Pack x, Pack y) { return select(y > 0, -x, x); }
  static Pack reciprocal(Pack x) { return select(x > tolerance::near_underflow, 1 / x, Pack{}); }
};

template <class Ops, class States>
class SeriesRounds {
  using Number = typename Ops::Number;

 public:
  SeriesRounds(const SeriesLanes& job, States states)
      : job_(job),
        n_(states),
        work_(reinterpret_cast<Number*>(job.scratch)),
        state_(packs(job.scratch) + 2 * n() * (n() + 1) * words) {}

  void run() {
    int count = job_.count;
    for (int first = 0; first < count; first += lanes) start(first);
    const int last = smaller(job_.max_steps, max_horizon);
    for (int horizon = static_cast<int>(n()) - 1, length = 8; count > 0 && horizon <= last;) {
      const int steps = smaller(length, last + 1 - horizon);
      int left = 0;
      int waiting = 0;  // Systems that are still running, and have yet to be moved.
      int places[(batch_packs + 1) * lanes] = {};
      for (int first = 0; first < count; first += lanes) {
        const Pack found = advance(pack_at(first), horizon, steps);
        waiting += retire(first, smaller(lanes, count - first), found, places + waiting);
        if (waiting < batch_packs * lanes) continue;
        for (int at = 0; at < batch_packs * lanes; at += lanes, left += lanes)
          gather(places + at, left);
        waiting -= batch_packs * lanes;
        for (int i = 0; i < lanes; ++i) places[i] = places[batch_packs * lanes + i];
      }
      // The spare lanes of the last pack repeat a system that is still running.
      for (int spare = waiting; spare % lanes != 0; ++spare) places[spare] = places[waiting - 1];
      for (int at = 0; at < waiting; at += lanes) gather(places + at, left + at);
      count = left + waiting;
      horizon += steps;
      length *= 3;
    }
  }

 private:
  // The state of a pack of systems. The test is  size_weight * sum |beta| + sum_weight * sum beta
  // <= budget. Its error is estimated as `error` times `squares`, the sum of (sum |beta|)^2 so far,
  // and `closest` is the least distance so far between its two sides.
  enum Field : std::uint8_t { size_weight, sum_weight, budget, error, squares, closest, system };
  static_assert(system + 1 == series_fields);

  // A system that passes by tolerance::lane_margin within this many steps decays too fast for the
  // scalar code to call it marginally stable.
  static constexpr int max_horizon = 20'000;
  // Systems are moved this many packs at a time, which keeps the branches predictable.
  static constexpr int batch_packs = 16;
  static constexpr std::ptrdiff_t words = std::is_same_v<Number, Pack> ? 1 : 2;

  [[nodiscard]] std::ptrdiff_t n() const { return n_.get(); }
  [[nodiscard]] std::ptrdiff_t state_size() const { return series_fields + 2 * n() * words; }
  [[nodiscard]] Pack* pack_at(int place) const { return state_ + place / lanes * state_size(); }

  // The n coefficients of A^n, followed by the n of the current power, beta.
  static Number* coefficients(Pack* state) {
    return reinterpret_cast<Number*>(state + series_fields);
  }

  void start(int first) {
    Pack* const state = pack_at(first);
    const double* matrices[lanes];
    Pack positive{};
    Pack negative{};
    Pack budgets{};
    Pack systems{};
    for (int lane = 0; lane < lanes; ++lane) {
      const int place = smaller(first + lane, job_.count - 1);
      const int at = job_.systems != nullptr ? job_.systems[place] : place;
      matrices[lane] = job_.A.data + at * job_.A.step;
      positive[lane] = job_.positive[at];
      negative[lane] = job_.negative[at];
      budgets[lane] = job_.budget[at];
      systems[lane] = at;
      job_.horizons[at] = horizon_too_far;
    }
    Ops::load(matrices, n() * n(), work_);
    if (job_.systems == nullptr && first + 2 * lanes <= job_.count) {
      const double* const next = matrices[0] + lanes * job_.A.step;
      for (std::ptrdiff_t i = 0; i < lanes * job_.A.step; i += 8) OINF_PREFETCH(next + i);
    }
    Number* const power = coefficients(state);
    const Pack estimate = expand_power<Ops>(work_, n_.count(), power, work_ + n() * n());
    for (std::ptrdiff_t i = 0; i < n(); ++i) power[n() + i] = power[i];
    state[system] = systems;
    state[size_weight] = (positive + negative) / 2;
    state[sum_weight] = (positive - negative) / 2;
    state[budget] = budgets;
    state[error] = Ops::unit * estimate * (positive + negative);
    state[squares] = Pack{} + static_cast<double>(n());
    state[closest] = Pack{} + unlimited;
  }

  // The sum of n terms, in two chains that the processor can overlap.
  template <class Term>
  [[nodiscard]] OINF_INLINE Pack total(Term term) const {
    Pack even = term(0);
    if (n() == 1) return even;
    Pack odd = term(1);
    for (std::ptrdiff_t i = 2; i + 1 < n(); i += 2) {
      even += term(i);
      odd += term(i + 1);
    }
    return n() % 2 == 0 ? even + odd : even + odd + term(n() - 1);
  }

  // The first horizon that passes the test in each lane, or `unlimited`.
  Pack advance(Pack* state, int horizon, int steps) const {
    const Number* const power = coefficients(state);
    Number beta[States::capacity];
    for (std::ptrdiff_t i = 0; i < n(); ++i) beta[i] = power[n() + i];
    const bool asymmetric = any(state[sum_weight] != 0);
    Pack found = Pack{} + unlimited;
    Pack now = Pack{} + static_cast<double>(horizon);
    Pack total_squares = state[squares];
    Pack nearest = state[closest];
    for (int step = 1; step <= steps; ++step, now += 1) {
      const Pack size = total([&](std::ptrdiff_t i) { return Ops::size(beta[i]); });
      Pack excess = state[size_weight] * size - state[budget];
      if (asymmetric) {
        excess += state[sum_weight] * total([&](std::ptrdiff_t i) { return Ops::high(beta[i]); });
      }
      total_squares += size * size;
      nearest = smaller(magnitude(excess), nearest);
      found = select(excess <= 0, smaller(found, now), found);
      next_power(beta, power, n());
      if (lanes == 1 || step % 16 == 0) {
        if (!any(found == unlimited)) break;
        // A finished lane would decay into subnormal numbers, which are slow.
        for (std::ptrdiff_t i = 0; i < n() && lanes > 1; ++i)
          beta[i] = Ops::where(found == unlimited, beta[i]);
      }
    }
    for (std::ptrdiff_t i = 0; i < n(); ++i) coefficients(state)[n() + i] = beta[i];
    state[squares] = total_squares;
    state[closest] = nearest;
    return found;
  }

  // Records each lane's horizon, or that rounding leaves it in doubt. Lists the places of the
  // systems that are still running, and returns their count.
  int retire(int first, int used, Pack found, int* places) const {
    const Pack* const state = pack_at(first);
    const Pack margin = state[error] * state[squares] + tolerance::lane_margin * state[budget];
    const PackMask sure = state[closest] > margin;
    const Pack horizons = select(sure, select(found < unlimited, found, Pack{} + horizon_too_far),
                                 Pack{} + horizon_in_doubt);
    const PackMask running = sure && found == unlimited;
    int moving = 0;
    for (int lane = 0; lane < used; ++lane) {
      job_.horizons[static_cast<int>(state[system][lane])] =
          static_cast<std::int64_t>(horizons[lane]);
      places[moving] = first + lane;
      moving += running[lane] != 0 ? 1 : 0;
    }
    return moving;
  }

  // Makes the pack at `first` from the systems at these places, none of which is before it.
  void gather(const int* places, int first) const {
    const double* sources[lanes];
    for (int lane = 0; lane < lanes; ++lane) {
      sources[lane] = reinterpret_cast<double*>(pack_at(places[lane])) + places[lane] % lanes;
    }
    Pack* const target = pack_at(first);
    for (std::ptrdiff_t i = 0; i < state_size(); ++i) {
      Pack pack;
      for (int lane = 0; lane < lanes; ++lane) pack[lane] = sources[lane][i * lanes];
      target[i] = pack;
    }
  }

  const SeriesLanes& job_;
  States n_;
  Number* work_;
  Pack* state_;
};

}  // namespace
}  // namespace oinf::detail
