// The guards against NaN hold in a program that is compiled and linked with fast arithmetic.
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "../check.hpp"
#include "oinf/governor.hpp"
#include "oinf/solver.hpp"

static_assert(__FINITE_MATH_ONLY__ == 1, "oinf must leave the parent's own options alone");

int main() {
  // Without optimisation, the linker would give oinf these copies, which know of no NaN.
  volatile double one = 1;
  CHECK(std::isfinite(one) && !std::isnan(one) && !std::isinf(one));

  const std::array A{0.9, -0.25, 1.0, 0.25, 0.9, 0.0, 0.0, 0.0, -0.98};
  const std::array C{-1.0, 1.0, 0.5};
  const std::array B{0.0, 1.0, 1.0};
  const double lower = -1;
  const double upper = 1;
  oinf::Solver solver({3, 1, 1}, {});
  CHECK(solver.update({A.data(), C.data(), &lower, &upper, B.data()}) == oinf::Status::ok);
  CHECK(solver.solve() == oinf::Status::ok);

  using Limits = std::numeric_limits<double>;
  for (const double bad : {Limits::quiet_NaN(), Limits::infinity()}) {
    for (int at = 0; at < 4; ++at) {
      std::array<double, 4> state_and_wanted{0, 0, 0, 1};
      state_and_wanted[at] = bad;
      const std::array<double, 1> before{0.001};
      std::array<double, 1> reference = before;
      const oinf::GovernorStep step = oinf::govern(solver.set(), state_and_wanted.data(),
                                                   &state_and_wanted[3], reference.data());
      CHECK(step.mode == oinf::GovernorMode::invalid);
      CHECK(std::memcmp(reference.data(), before.data(), sizeof before) == 0);
    }
    std::array spoilt = A;
    spoilt[4] = bad;
    CHECK(solver.update({spoilt.data()}) == oinf::Status::not_finite);
  }
}
