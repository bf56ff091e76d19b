// One case for each status, on the paper's example, whose answers are known.
#include "oinf/solver.hpp"

#include <array>
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "check.hpp"

namespace {

using oinf::Solver;
using oinf::Status;

constexpr oinf::Sizes sizes{3, 1};
constexpr std::array A{0.9, -0.25, 1.0, 0.25, 0.9, 0.0, 0.0, 0.0, -0.98};
constexpr std::array C{-1.0, 1.0, 0.5};
constexpr double one = 1;
constexpr double minus_one = -1;
constexpr oinf::Update example{A.data(), C.data(), &minus_one, &one};

Status with_lower(Solver& solver, double lower) {
  const Status status = solver.update({nullptr, nullptr, &lower});
  return status == Status::ok ? solver.solve() : status;
}

Solver solved(const oinf::Settings& settings = {}) {
  Solver solver(sizes, settings);
  CHECK(solver.update(example) == Status::ok && solver.stale());
  CHECK(solver.solve() == Status::ok && !solver.stale() && solver.set().index == 8);
  return solver;
}

void check_failure_and_recovery(Solver& solver, Status found, Status expected) {
  CHECK(found == expected && solver.diagnosis().status == expected);
  CHECK(solver.stale() && solver.set().index == 8 && solver.set().rows == 18);
  CHECK(solver.set().H[0] == C[0]);
  CHECK(with_lower(solver, -1) == Status::ok && !solver.stale() && solver.set().index == 8);
}

void known_answers() {
  Solver solver = solved();
  for (const auto& [lower, bound] : {std::pair{-0.1, 85}, {-0.5, 21}, {-2.0, 21}}) {
    int horizon = 0;
    CHECK(with_lower(solver, lower) == Status::ok && solver.set().index == 19);
    CHECK(solver.power_series_bound(horizon) == Status::ok && horizon == bound);
    CHECK(solver.power_series_bound(horizon, oinf::SeriesMethod::cayley_hamilton, 5) ==
          Status::step_limit);
    CHECK(horizon == -1 && !solver.stale());
    const oinf::SetView set = solver.set();
    const std::vector<double> rows(set.H, set.H + std::ptrdiff_t{set.rows} * set.columns);
    CHECK(solver.power_series_bound(horizon, oinf::SeriesMethod::optimal) == Status::ok);
    CHECK(horizon == 19 && !solver.stale() && std::equal(rows.begin(), rows.end(), set.H));
  }
}

void set_up() {
  CHECK(Solver::bytes_needed({0, 1}) == 0 && Solver::bytes_needed(sizes, {-1}) == 0);
  CHECK(Solver({257, 1}).solve() == Status::invalid_size);
  CHECK(Solver(sizes, {2}).update(example) == Status::invalid_option);
  CHECK(Solver(sizes).solve() == Status::unsolved && Solver(sizes).set().index == -1);
  CHECK(Solver(sizes).update({A.data()}) == Status::invalid_size);

  // Any alignment and any contents will do, and not a byte less.
  const std::size_t bytes = Solver::bytes_needed(sizes);
  for (std::size_t offset = 0; offset < 64; offset += 7) {
    std::vector<unsigned char> memory(offset + bytes, 0xff);
    CHECK(Solver(sizes, {}, &memory[offset], bytes - 1).solve() == Status::workspace_full);
    Solver solver(sizes, {}, &memory[offset], bytes);
    CHECK(solver.update(example) == Status::ok && with_lower(solver, -0.1) == Status::ok);
    CHECK(solver.set().index == 19);
  }
}

void rejections() {
  Solver solver = solved();
  check_failure_and_recovery(solver, with_lower(solver, 1), Status::invalid_limit);
  for (const auto& [entry, status] :
       {std::pair{2.0, Status::unstable}, {NAN, Status::not_finite}}) {
    std::array changed = A;
    changed[4] = entry;
    CHECK(solver.update({changed.data()}) == status);
    check_failure_and_recovery(solver, solver.solve(), status);
  }
  oinf::Update forced;
  forced.B = C.data();
  CHECK(solver.update(forced) == Status::invalid_size);
  CHECK(std::strcmp(solver.diagnosis().argument, "B") == 0);
}

void limits_on_work() {
  Solver short_sighted = solved({1e-9, 10});
  check_failure_and_recovery(short_sighted, with_lower(short_sighted, -0.1), Status::step_limit);
  Solver narrow = solved({1e-9, 500, 0, 18});
  check_failure_and_recovery(narrow, with_lower(narrow, -0.1), Status::workspace_full);

  Solver solver = solved();
  CHECK(solver.set_max_pivots(-1) == Status::invalid_option &&
        solver.set_max_pivots(5) == Status::ok);
  CHECK(with_lower(solver, -0.1) == Status::budget_exhausted && solver.pivots() == 5);
  CHECK(solver.stale() && solver.set().index == 8);
  int calls = 1;
  while (solver.solve() == Status::budget_exhausted) CHECK(++calls < 50);
  CHECK(!solver.stale() && solver.set().index == 19 && solver.set().rows == 20);
}

void facts_about_the_problem() {
  const std::array modes{0.9, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 0.1};
  Solver solver(sizes);
  int horizon = 0;
  CHECK(solver.update({modes.data(), C.data(), &minus_one, &one}) == Status::ok);
  CHECK(with_lower(solver, -1e20) == Status::not_determined);
  CHECK(solver.power_series_bound(horizon) == Status::bound_unavailable);

  Solver disturbed({3, 1, 0, 1});
  oinf::Update change = example;
  change.E = C.data();
  change.disturbance_lower = &minus_one;
  change.disturbance_upper = &one;
  CHECK(disturbed.update(change) == Status::ok && disturbed.solve() == Status::empty_set);
  std::swap(change.disturbance_lower, change.disturbance_upper);
  CHECK(disturbed.update(change) == Status::invalid_disturbance);
}

}  // namespace

int main() {
  known_answers();
  set_up();
  rejections();
  limits_on_work();
  facts_about_the_problem();
}
