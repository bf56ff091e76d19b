// The answers, down to a hash of their bits, so that two platforms can be compared as text.
#include "answers.hpp"

#include <array>
#include <cstddef>

#include "../scenario.hpp"
#include "oinf/governor.hpp"
#include "oinf/solver.hpp"

namespace {

std::array<std::byte, 65536> memory;

}  // namespace

bool print_answers() {
  print("# bytes for the solver:");
  print_number(oinf::Solver::bytes_needed(Scenario::sizes, Scenario::settings));
  print("\n");
  oinf::Solver solver(Scenario::sizes, Scenario::settings, memory.data(), memory.size());
  Scenario scenario;
  for (int k = 0; k < 1600; ++k) {
    const oinf::Status status = solver.update(scenario.next());
    int horizon = 0;
    if (status != scenario.expected || solver.solve() != status ||
        solver.power_series_bound(horizon, static_cast<oinf::SeriesMethod>(k % 2)) != status) {
      return false;
    }
    const oinf::SetView set = solver.set();
    const std::array state{0.1, -0.2, 0.1, 0.0};
    const double wanted = 10;
    double reference = 0;
    const oinf::GovernorStep step = oinf::govern(set, state.data(), &wanted, &reference);
    for (const int number :
         {static_cast<int>(status), set.index, set.rows, static_cast<int>(step.mode)})
      print_number(number);
    print_hash(set.H, set.rows * set.columns);
    print_hash(set.h, set.rows);
    print_hash(&reference, 1);
    print_number(horizon + 1);
    print("\n");
  }
  return true;
}
