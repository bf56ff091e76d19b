// Both governors, on planted sets.
#include "oinf/governor.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "check.hpp"
#include "oinf/oinf.h"

namespace {

using oinf::GovernorMode;

// |x| <= 2, |u| <= 1 and |x - u| <= 1.5.
constexpr std::array<double, 12> H{1, 0, -1, 0, 0, 1, 0, -1, 1, -1, -1, 1};
constexpr std::array<double, 6> h{2, 2, 1, 1, 1.5, 1.5};
constexpr oinf::SetView set{6, 2, 1, H.data(), h.data(), nullptr, 0};

bool gives(double state, double reference, double wanted, GovernorMode mode, double next,
           double kappa = 0) {
  const oinf::GovernorStep step = oinf::govern(set, &state, &wanted, &reference);
  return step.mode == mode && reference == next && step.kappa == kappa;
}

void scalar_steps() {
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

using Pair = std::array<double, 2>;

// About a centre: |x| <= 2, |v1| <= 1, |v2| <= 1 and v1 + v2 - x <= 1.5.
struct Plane {
  explicit Plane(const std::array<double, 3>& about = {}) : centre(about) {
    for (int i = 0; i < 21; ++i) limits[i / 3] += rows[i] * centre[i % 3];
  }

  [[nodiscard]] oinf::SetView view() const {
    oinf::SetView made{7, 3, 2, rows.data(), limits.data(), nullptr, 0};
    made.equilibrium = centre.data();
    return made;
  }

  // Every argument is measured from the centre.
  [[nodiscard]] bool gives(double x, Pair v, Pair wanted, GovernorMode mode, Pair next,
                           const oinf::CommandSettings& settings = {}) const {
    x += centre[0];
    for (Pair* pair : {&v, &wanted, &next})
      *pair = {(*pair)[0] + centre[1], (*pair)[1] + centre[2]};
    std::vector<char> buffer(oinf::command_bytes_needed(7, 2) + 1);  // It is used misaligned.
    const oinf::GovernorStep step = oinf::govern_command(
        view(), &x, wanted.data(), v.data(), buffer.data() + 1, buffer.size() - 1, settings);
    return step.mode == mode && std::hypot(v[0] - next[0], v[1] - next[1]) < 1e-9;
  }

  std::array<double, 3> centre;
  std::array<double, 21> rows{1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, 0, 0, 0, 1, 0, 0, -1, -1, 1, 1};
  std::array<double, 7> limits{2, 2, 1, 1, 1, 1, 1.5};
};

void command_steps(const Plane& plane) {
  constexpr std::array<double, 4> coupled{2, 0, 2, 4};  // Only the symmetric part counts.
  constexpr std::array<double, 4> singular{1, 1, 1, 1};
  CHECK(plane.gives(0, {0, 0}, {0.5, -0.5}, GovernorMode::tracking, {0.5, -0.5}));
  CHECK(plane.gives(0, {1, 0}, {4, -2}, GovernorMode::tracking, {1, -1}));
  CHECK(plane.gives(0, {0, 0}, {1, 1}, GovernorMode::tracking, {0.625, 0.875}, {coupled.data()}));
  CHECK(plane.gives(-1, {1, 1}, {1, 1}, GovernorMode::retreating, {0.25, 0.25}));
  CHECK(plane.gives(2 + 1e-8, {0, 0}, {2, 0}, GovernorMode::tracking, {1, 0}));
  CHECK(plane.gives(2 + 1e-5, {4, 2}, {0, 0}, GovernorMode::outside, {1, 0.5}));
  // The corner takes two iterations.
  CHECK(plane.gives(0, {0, 0}, {4, -2}, GovernorMode::fallback, {1, -0.5}, {nullptr, 1e-7, 1}));
  CHECK(plane.gives(0, {0, 0}, {4, -2}, GovernorMode::tracking, {1, -1}, {nullptr, 1e-7, 2}));
  CHECK(plane.gives(0, {0, 0}, {1, 1}, GovernorMode::invalid, {0, 0}, {singular.data()}));
  CHECK(plane.gives(0, {0, 0}, {1, 1}, GovernorMode::invalid, {0, 0}, {nullptr, 1e-7, -1}));
  CHECK(plane.gives(NAN, {0, 0}, {1, 1}, GovernorMode::invalid, {0, 0}));
}

void steps_from_c() {
  const Plane plane({100, 200, -300});
  const oinf_set about{7, 3, 2, plane.rows.data(), plane.limits.data(), 0, nullptr, 0};
  const oinf_command_settings settings{plane.centre.data(), nullptr, 0};
  std::vector<char> buffer(oinf_command_bytes_needed(7, 2));
  const Pair wanted{204, -300};
  Pair v{200, -300};
  double x = 100;
  double kappa = -1;
  const auto step = [&](const oinf_set* given, std::size_t bytes) {
    return oinf_govern_command(given, &settings, &x, wanted.data(), v.data(), &kappa, buffer.data(),
                               bytes);
  };
  CHECK(step(nullptr, buffer.size()) == OINF_GOVERNOR_INVALID);
  CHECK(step(&about, buffer.size() / 2) == OINF_GOVERNOR_INVALID && v[0] == 200 && kappa == 0);
  CHECK(step(&about, buffer.size()) == OINF_GOVERNOR_TRACKING && v[0] == 201 && kappa == 0.25);
  x = 103;
  v = {204, -298};
  CHECK(oinf_govern_about(&about, plane.centre.data(), &x, wanted.data(), v.data(), nullptr) ==
        OINF_GOVERNOR_OUTSIDE);
  CHECK(v == Pair{201, -299.5});
  CHECK(oinf_command_bytes_needed(-1, 2) == 0 && oinf_command_bytes_needed(7, 0) == 0);
}

}  // namespace

int main() {
  scalar_steps();
  command_steps(Plane());
  command_steps(Plane({1e6, -3e6, 5e5}));
  steps_from_c();
}
