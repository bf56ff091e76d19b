// The lines of answers.cpp without their last number, the bound, through the C API alone.
#include <cstddef>
#include <string_view>

#include "../scenario.hpp"
#include "answers.hpp"
#include "oinf/oinf.h"

namespace {

std::array<std::byte, 65536> memory;

// One limit is 3e9 times as far away as the other, so the LPs need double-double.
bool refuses_what_needs_more_precision() {
  static constexpr double A[] = {1.1, -0.2925, 1, 0};
  static constexpr double C[] = {0.874, -0.476};
  static constexpr double limits[] = {-1e10, 3.1};
  static constexpr oinf_data data{A, C, limits, limits + 1, {}, {}, {}, {}, {}, {}, {}};
  oinf_config config = oinf_default_config(2, 1, 0);
  config.max_steps = 100;
  oinf_solver* solver = nullptr;
  return oinf_setup(&solver, &config, memory.data(), memory.size()) == OINF_OK &&
         oinf_update(solver, &data) == OINF_OK && oinf_solve(solver) == OINF_NUMERICAL &&
         std::string_view(oinf_refused_argument(solver)) == "OINF_SMALL" &&
         oinf_get_set(solver).rows == 0;
}

}  // namespace

bool print_answers() {
  const auto [states, outputs, inputs, disturbances] = Scenario::sizes;
  oinf_config config = oinf_default_config(states, outputs, inputs);
  config.disturbances = disturbances;
  config.tol = Scenario::settings.tol;
  config.max_steps = Scenario::settings.max_steps;
  print("# bytes for the solver:");
  print_number(oinf_bytes_needed(&config));
  print("\n");
  oinf_solver* solver = nullptr;
  if (oinf_setup(&solver, &config, memory.data(), oinf_bytes_needed(&config)) != OINF_OK)
    return false;
  Scenario scenario;
  for (int k = 0; k < 1600; ++k) {
    const auto [A, C, lower, upper, B, D, epsilon, E, F, least, most, equilibrium] =
        scenario.next();
    const oinf_data data{A, C, lower, upper, B, D, &*epsilon, E, F, least, most};
    const int status = oinf_update(solver, &data);
    if (status != static_cast<int>(scenario.expected) || oinf_solve(solver) != status) return false;
    const oinf_set set = oinf_get_set(solver);
    const std::array state{0.1, -0.2, 0.1, 0.0};
    const double wanted = 10;
    double reference = 0;
    const int mode = oinf_govern(&set, state.data(), &wanted, &reference, nullptr);
    for (const int number : {status, set.index, set.rows, mode}) print_number(number);
    print_hash(set.H, set.rows * set.columns);
    print_hash(set.h, set.rows);
    print_hash(&reference, 1);
    print("\n");
  }
  return refuses_what_needs_more_precision();
}
