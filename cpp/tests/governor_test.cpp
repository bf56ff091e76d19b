// On the planted set |x| <= 2, |u| <= 1, |x - u| <= 1.5.
#include "oinf/governor.hpp"

#include <array>
#include <cmath>

#include "check.hpp"

namespace {

using oinf::GovernorMode;

constexpr std::array<double, 12> H{1, 0, -1, 0, 0, 1, 0, -1, 1, -1, -1, 1};
constexpr std::array<double, 6> h{2, 2, 1, 1, 1.5, 1.5};
constexpr oinf::SetView set{6, 2, 1, H.data(), h.data(), nullptr, 0};

bool gives(double state, double reference, double wanted, GovernorMode mode, double next,
           double kappa = 0) {
  const oinf::GovernorStep step = oinf::govern(set, &state, &wanted, &reference);
  return step.mode == mode && reference == next && step.kappa == kappa;
}

}  // namespace

int main() {
  CHECK(gives(0, 0, 0.5, GovernorMode::tracking, 0.5, 1));
  CHECK(gives(0, 0, 4, GovernorMode::tracking, 1, 0.25));
  CHECK(gives(-1, 0, 1, GovernorMode::tracking, 0.5, 0.5));
  CHECK(gives(-1.5 - 1e-9, 0, 1, GovernorMode::tracking, 0, 0));
  CHECK(gives(2, 0, 1, GovernorMode::tracking, 1, 1));
  CHECK(gives(2, 0, -1, GovernorMode::retreating, 0.5));
  CHECK(gives(2, 0, 0, GovernorMode::retreating, 0.5));
  CHECK(gives(2, 0, -1e-320, GovernorMode::retreating, 0.5));
  CHECK(gives(0, 2, 2, GovernorMode::retreating, 1));
  CHECK(gives(3, 0.5, 0, GovernorMode::outside, 0.5));
  CHECK(gives(3, 4, 0, GovernorMode::outside, 1));
  CHECK(gives(NAN, 0.5, 0, GovernorMode::invalid, 0.5));
  CHECK(gives(0, 0.5, INFINITY, GovernorMode::invalid, 0.5));
  double zero = 0;
  CHECK(oinf::govern({}, &zero, &zero, &zero).mode == GovernorMode::invalid);
}
