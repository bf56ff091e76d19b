// Follows A^t = sum of beta_i(t) A^i until a test accepts the coefficients, with an error estimate.
#pragma once

#include <limits>
#include <type_traits>

#include "core/base/matrix.hpp"
#include "core/base/monitor.hpp"
#include "core/series/tolerances.hpp"
#include "kernels/polynomial.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail {

// The arithmetic that expand_power needs, for doubles and double-doubles.
struct ScalarOps {
  template <class Number>
  static double size(Number x) {
    return std::abs(rounded(x));
  }
  static double root(double x) { return std::sqrt(x); }
  static DoubleDouble root(DoubleDouble x) { return square_root(x); }
  template <class Number>
  static Number against(Number x, Number y) {
    return rounded(y) > 0 ? -x : x;
  }
  template <class Number>
  static Number reciprocal(Number x) {
    return rounded(x) > tolerance::near_underflow ? Number(1.0) / x : Number(0.0);
  }
};

// Each step puts an error into beta, in proportion to |beta|. There are two ways to allow for that.
//
// give_up insists on the horizon that exact arithmetic finds. An error grows with the later |beta|,
// so by Cauchy-Schwarz the total is within a multiple of the sum of |beta|^2.
//
// round_up insists only on a true bound. The errors leave a remainder in the expansion that is
// itself a combination of earlier outputs, and those are within their limits. So it is enough that
// the test passes by a multiple of the sum of |beta|.
enum class Doubt : std::uint8_t { give_up, round_up };

template <class Number>
class Expansion {
 public:
  Expansion(Arena& arena, int n)
      : A(arena, n, n),
        beta(arena.take<Number>(n)),
        power_(arena.take<Number>(n)),
        work_(arena.take<Number>(static_cast<std::uint64_t>(n) * (n + 2))),
        n_(n) {}

  // The horizons to try, both included. The horizon of the expansion of A^t is t - 1.
  struct Range {
    int first;
    int last;
  };

  // Finds the first horizon in the range whose coefficients have test.excess(beta, n) <= 0.
  // `inexact` is the relative error of A itself. test.sensitivity() bounds the change in the excess
  // for a change of one in the 1-norm of beta.
  template <class Test>
  Status run(Test& test, Range range, double inexact, Doubt doubt, Monitor& monitor, int& horizon) {
    constexpr bool precise = std::is_same_v<Number, DoubleDouble>;
    // A product in double-double errs by under 8 u^2, where u is half of machine_epsilon.
    constexpr double unit = precise ? 2 * machine_epsilon * machine_epsilon : machine_epsilon;
    constexpr double tie = precise ? tolerance::exact_tie : 0;
    const int n = n_;
    if (!monitor.proceed(std::int64_t{precise ? 100 : 5} * n * n * n)) return Status::interrupted;
    const double error = (unit + inexact) * expand_power<ScalarOps>(A.data, n, power_, work_);
    std::copy_n(power_, n, beta);

    double sum = 0;
    double squares = n;
    double nearest_miss = std::numeric_limits<double>::infinity();
    for (horizon = n - 1; horizon <= range.last; ++horizon, advance()) {
      const double size = norm_1(beta, n);
      sum += size;
      squares += size * size;
      if (!(error * (doubt == Doubt::give_up ? squares : sum) < tolerance::lost_expansion))
        return Status::numerical;
      if (!monitor.proceed(std::int64_t{precise ? 30 : 6} * n + test.cost()))
        return Status::interrupted;
      if (horizon < range.first) continue;

      const double excess = test.excess(beta, n, horizon + 1);
      if (excess > tie) {
        nearest_miss = std::min(nearest_miss, excess);
      } else if (doubt == Doubt::give_up) {
        const double margin = error * squares * test.sensitivity();
        return -excess > margin && nearest_miss > margin ? Status::ok : Status::numerical;
      } else if (excess + error * sum * test.sensitivity() <= tie) {
        return Status::ok;
      }
    }
    const bool sure =
        doubt == Doubt::round_up || nearest_miss > error * squares * test.sensitivity();
    return sure ? Status::step_limit : Status::numerical;
  }

  Matrix<Number> A;  // Filled by the caller before each run.
  Number* beta;

 private:
  void advance() {
    if constexpr (std::is_same_v<Number, DoubleDouble>) {
      kernels().next_precise_power(beta, power_, n_);
    } else {
      next_power(beta, power_, n_);
    }
  }

  Number* power_;
  Number* work_;
  int n_;
};

}  // namespace oinf::detail
