// The loop of examples/governor.py in C++, with the solver in static memory.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>

#include <oinf/governor.hpp>
#include <oinf/solver.hpp>

namespace {

constexpr double dt = 0.05;
constexpr double kp = 6;
constexpr double kd = 1.5;

// A mass under PD control. The outputs are its position, its speed and the force.
struct Plant {
  explicit Plant(int step) {
    const double mass = 1 + 0.6 * std::clamp((step - 100) / 200.0, 0.0, 1.0);
    const double gain = dt / mass;
    A = {1, dt, -kp * gain, 1 - kd * gain};
    B = {0, kp * gain};
    upper = {1.1, step < 230 ? 0.8 : 0.5, 2.5};
    lower = {-upper[0], -upper[1], -upper[2]};
  }

  [[nodiscard]] oinf::Update data() const {
    return {A.data(), C.data(), lower.data(), upper.data(), B.data(), D.data()};
  }

  // Advances the state, and returns the largest output as a share of its limit.
  double advance(std::array<double, 2>& x, double reference) const {
    double worst = 0;
    for (std::size_t j = 0; j < 3; ++j) {
      worst = std::max(
          worst, std::abs(C[2 * j] * x[0] + C[2 * j + 1] * x[1] + D[j] * reference) / upper[j]);
    }
    x = {A[0] * x[0] + A[1] * x[1], A[2] * x[0] + A[3] * x[1] + B[1] * reference};
    return worst;
  }

  std::array<double, 4> A{};
  std::array<double, 2> B{};
  std::array<double, 6> C{1, 0, 0, 1, -kp, -kd};
  std::array<double, 3> D{0, 0, kp};
  std::array<double, 3> lower{};
  std::array<double, 3> upper{};
};

std::array<std::byte, 150'000> memory;

}  // namespace

int main() {
  oinf::Solver solver({2, 3, 1}, {1e-9, 300}, memory.data(), memory.size());
  std::array<double, 2> governed{};
  std::array<double, 2> ungoverned{};
  double reference = 0;
  double worst_governed = 0;
  double worst_ungoverned = 0;
  for (int step = 0; step < 480; ++step) {
    const Plant plant(step);
    const double wanted = step / 120 % 2 == 0 ? 1 : -1;
    if (solver.update(plant.data()) != oinf::Status::ok || solver.solve() != oinf::Status::ok) {
      std::printf("step %d: %s\n", step, oinf::describe(solver.diagnosis().status));
      return 1;
    }
    if (!oinf::govern(solver.set(), governed.data(), &wanted, &reference).admissible()) {
      std::printf("step %d: the state is outside the new set\n", step);
    }
    worst_governed = std::max(worst_governed, plant.advance(governed, reference));
    worst_ungoverned = std::max(worst_ungoverned, plant.advance(ungoverned, wanted));
  }
  std::printf("largest output over its limit: %.3f governed, %.3f ungoverned\n", worst_governed,
              worst_ungoverned);
  return worst_governed <= 1 + 1e-6 && worst_ungoverned > 1 ? 0 : 1;
}
