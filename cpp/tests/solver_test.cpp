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

// Programs have buffers of the sizes that version 0.1.0 asked for, on a 64-bit target.
void old_buffers_still_do() {
  struct Case {
    oinf::Sizes sizes;
    int max_steps;
    int max_rows;
    std::size_t bytes;
  };
  for (const Case& old :
       {Case{{2, 8, 2, 0}, 500, 0, 620072}, Case{{1, 1, 0, 0}, 0, 0, 5608},
        Case{{2, 3, 0, 0}, 50, 100, 14696}, Case{{3, 1, 0, 0}, 200000, 0, 25605544},
        Case{{4, 2, 1, 1}, 500, 0, 197416}, Case{{12, 20, 2, 0}, 10, 0, 201448},
        Case{{30, 300, 0, 3}, 500, 1, 41000616}, Case{{256, 1, 5, 0}, 3, 0, 11681640}}) {
    CHECK(Solver::bytes_needed(old.sizes, {1e-9, old.max_steps, 0, old.max_rows}) <= old.bytes);
  }
}

void the_certificate_proves_the_set() {
  const Solver solver = solved();
  const oinf::SetView set = solver.set();
  const oinf::CertificateView proof = solver.certificate();
  CHECK(proof.limits == 2 && Solver(sizes).certificate().limits == 0);
  for (int i = 0; i < proof.limits; ++i) {
    std::array row = C;
    for (int step = 0; step < proof.implied[i].step; ++step) {
      row = {row[0] * A[0] + row[1] * A[3], row[0] * A[1] + row[1] * A[4],
             row[0] * A[2] + row[2] * A[8]};
    }
    double level = 0;
    for (int at = i * proof.terms; at < (i + 1) * proof.terms; ++at) {
      CHECK(proof.weights[at] >= 0);
      level += proof.weights[at] * set.h[proof.rows[at]];
      for (int k = 0; k < 3; ++k) {
        row[k] -= proof.implied[i].side * proof.weights[at] * set.H[3 * proof.rows[at] + k];
      }
    }
    CHECK(proof.implied[i].step == 9 && level <= 1 + 1e-9);
    CHECK(std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]) < 1e-12);
  }
}

void an_equilibrium_moves_the_set() {
  const Solver centred = solved();
  Solver moved = solved();
  constexpr std::array point{1.0, 8.0, 2.0};  // Its output is 8.
  const double lower = 7;
  const double upper = 9;
  oinf::Update change{nullptr, nullptr, &lower, &upper};
  CHECK(moved.update(change) == Status::invalid_limit);
  change.equilibrium = point.data();
  CHECK(moved.update(change) == Status::ok && moved.solve() == Status::ok);
  const oinf::SetView set = moved.set();
  CHECK(set.rows == 18 && set.equilibrium[1] == 8 && centred.set().equilibrium == nullptr);
  for (int i = 0; i < set.rows; ++i) {
    double slack = set.h[i];
    for (int k = 0; k < 3; ++k) slack -= centred.set().H[3 * i + k] * point[k];
    CHECK(std::abs(slack - 1) < 1e-12);
  }
}

// A limit at rounding level needs double-double. A 320-bit solver gives the index 63.
void the_top_rung_can_be_reserved() {
  constexpr std::array loop{0.979, 0.0747, -0.415, 0.495};
  constexpr std::array outputs{1.0, 0.0, 0.0, 1.0, -2.27, -2.76};
  constexpr std::array lower{-1e-15, -3.0, -5.4};
  constexpr std::array upper{1000.0, 3.0, oinf::no_limit};
  const auto solve = [&](int max_steps, int max_rows, bool reserve) {
    Solver solver({2, 3}, {1e-9, max_steps, 0, max_rows, reserve});
    CHECK(solver.update({loop.data(), outputs.data(), lower.data(), upper.data()}) == Status::ok);
    CHECK(solver.solve() != Status::ok || solver.set().index == 63);
    return solver.diagnosis();
  };
  // Its rows borrow the room for the set, unless max_rows has made that small.
  CHECK(solve(63, 0, false).ok() && solve(500, 80, false).ok() && solve(63, 80, true).ok());
  CHECK(std::strcmp(solve(63, 80, false).argument, "reserve_double_double") == 0);
}

// A failure on that rung must not cost the last good set, whose room it has borrowed.
void the_set_survives_a_loan_of_its_room() {
  constexpr std::array loop{0.979, 0.0747, -0.415, 0.495};
  constexpr std::array outputs{1.0, 0.0, 0.0, 1.0, -2.27, -2.76};
  std::array lower{-1.0, -3.0, -5.4};
  constexpr std::array upper{1000.0, 3.0, oinf::no_limit};
  Solver solver({2, 3}, {1e-9, 55});
  CHECK(solver.update({loop.data(), outputs.data(), lower.data(), upper.data()}) == Status::ok);
  CHECK(solver.solve() == Status::ok);
  const oinf::SetView set = solver.set();
  const std::vector<double> H(set.H, set.H + 2LL * set.rows);
  const std::vector<double> h(set.h, set.h + set.rows);
  lower[0] = -1e-15;
  CHECK(solver.update({nullptr, nullptr, lower.data()}) == Status::ok);
  CHECK(solver.solve() == Status::step_limit && solver.stale());
  CHECK(std::equal(H.begin(), H.end(), solver.set().H));
  CHECK(std::equal(h.begin(), h.end(), solver.set().h));
}

// Version 0.1.0 solved this plant in a buffer for 50 steps.
void a_near_limit_fits_its_old_buffer() {
  constexpr std::array loop{0.0, 0.2, 0.9, 0.4};
  constexpr std::array output{1.0, 0.0};
  constexpr double lower = -1e-6;
  constexpr double upper = 1;
  Solver solver({2, 1}, {1e-9, 50});
  CHECK(solver.update({loop.data(), output.data(), &lower, &upper}) == Status::ok);
  CHECK(solver.solve() == Status::ok && solver.set().index == 1);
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
  old_buffers_still_do();
  the_certificate_proves_the_set();
  an_equilibrium_moves_the_set();
  the_top_rung_can_be_reserved();
  the_set_survives_a_loan_of_its_room();
  a_near_limit_fits_its_old_buffer();
  rejections();
  limits_on_work();
  facts_about_the_problem();
}
