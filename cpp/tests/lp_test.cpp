// The LP layer on programs with planted answers. Their data are small integers over powers of two,
// so the answers are exact in doubles.
#include <array>
#include <cmath>
#include <random>
#include <vector>

#include "analysis/lp/heap_program.hpp"
#include "check.hpp"

namespace {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)
using Values = std::vector<double>;

// A multiple of 1/64 from -1 to 1.
double entry() {
  static std::mt19937 generator(1);  // NOLINT(bugprone-random-generator-seed)
  return static_cast<double>(generator() % 129) / 64 - 1;
}

Values random_vector(int width) {
  Values values(width);
  for (double& value : values) value = entry();
  return values;
}

double times(const Values& row, const double* point) {
  return dot(row.data(), point, static_cast<int>(row.size()));
}

// The first `width` rows pass through a vertex, and the objective is a positive sum of them. The
// other rows leave that vertex inside. Every limit is at least 1/4.
struct Planted {
  Planted(int width, int count) : objective(width), program(width, count, 0) {
    const Values vertex = random_vector(width);
    while (program.size() < count) {
      const Values row = random_vector(width);
      const bool active = program.size() < width;
      const double limit = times(row, vertex.data()) + (active ? 0 : 1.125 + entry());
      if (limit < 0.25) continue;
      if (active) add_scaled(objective.data(), (2 + entry()) / 8, row.data(), width);
      rows.push_back(row);
      program.append(row.data(), limit);
    }
    program.set_clearance(0.25);
    maximum = times(objective, vertex.data());
  }

  [[nodiscard]] bool point_is_inside() const {
    for (int i = 0; i < program.size(); ++i) {
      if (times(rows[i], program.point()) > program.limit(i) + 1e-11) return false;
    }
    return true;
  }

  // The bound that the weights prove, having checked that they sum to the objective.
  [[nodiscard]] double proved_bound() const {
    const auto width = static_cast<int>(objective.size());
    Values residual = objective;
    double bound = 0;
    for (int k = 0; k < width; ++k) {
      const int id = program.member(k);
      CHECK(program.weight(k) > -1e-13);
      CHECK(std::abs(program.weight_in(objective.data(), k) - program.weight(k)) < 1e-9);
      if (id < 0) continue;
      add_scaled(residual.data(), -program.weight(k), rows[id].data(), width);
      bound += program.weight(k) * program.limit(id);
    }
    CHECK(norm_max(residual.data(), width) < 1e-12);
    return bound;
  }

  Values objective;
  std::vector<Values> rows;
  HeapProgram program;
  double maximum = 0;
};

void every_rung_finds_the_optimum(int width, int count) {
  Planted lp(width, count);
  Monitor monitor;
  int attempts = 0;
  CHECK(!lp.program.solve(lp.objective.data(), {}, monitor, [&](const Bracket& found) {
    CHECK(lp.program.is_retry() == (attempts++ > 0));
    CHECK(found.outcome == Outcome::bracketed);
    CHECK(found.low <= lp.maximum && lp.maximum <= found.high && found.high - found.low < 1e-8);
    CHECK(lp.point_is_inside());
    CHECK(std::abs(times(lp.objective, lp.program.point()) - lp.maximum) < 1e-10);
    CHECK(std::abs(lp.proved_bound() - lp.maximum) < 1e-10);
    return false;
  }));
  CHECK(attempts == 4 && !lp.program.is_retry());
}

void an_early_stop_has_its_evidence(int width, int count) {
  Monitor monitor;
  Planted under(width, count);
  const double more = 1.5 * under.maximum;
  CHECK(under.program.maximise(under.objective.data(), Stop::at(more), monitor).high <= more);
  CHECK(under.proved_bound() <= more);

  Planted over(width, count);
  const double less = over.maximum / 2;
  const Bracket found = over.program.maximise(over.objective.data(), Stop::at(less), monitor);
  CHECK(less < found.low && found.low <= over.maximum && over.point_is_inside());
  CHECK(times(over.objective, over.program.point()) >= found.low);
}

// Every row is turned away from the objective, so that is itself an endless direction.
void an_unbounded_program_gives_a_ray(int width, int count) {
  Values objective = random_vector(width);
  objective[0] = 1;
  HeapProgram program(width, count, 0);
  std::vector<Values> rows;
  for (int i = 0; i < count; ++i) {
    Values& row = rows.emplace_back(random_vector(width));
    const double sign = times(row, objective.data()) > 0 ? -1 : 1;
    for (double& value : row) value *= sign;
    program.append(row.data(), 1);
  }
  Monitor monitor;
  program.solve(objective.data(), {}, monitor, [&](const Bracket& found) {
    CHECK(found.outcome == Outcome::unbounded);
    CHECK(std::abs(times(objective, program.point()) - 1) < 1e-12);
    for (const Values& row : rows) CHECK(times(row, program.point()) < 1e-11);
    return false;
  });
}

// The rows  x - y <= 1  and  y - (1 - 2^-52) x <= 1  meet at x = 2^53. They are parallel to within
// their rounding, so only the last rung, which takes them to be exact, sees that.
void double_double_closes_a_thin_wedge() {
  const std::array<double, 4> rows{1, -1, -(1 - 0x1p-52), 1};
  const std::array<double, 2> objective{1, 0};
  HeapProgram program(2, 2, 0);
  program.append(rows.data(), 1);
  program.append(rows.data() + 2, 1);
  Monitor monitor;
  CHECK(program.maximise(objective.data(), {}, monitor).outcome == Outcome::unbounded);
  CHECK(program.solve(objective.data(), {}, monitor,
                      [](const Bracket& found) { return found.outcome == Outcome::bracketed; }));
  CHECK(program.point()[0] == 0x1p53 && program.point()[1] == 0x1p53 - 1);
  CHECK(program.weight(0) == 0x1p52 && program.weight(1) == 0x1p52);
}

// With this many rows there is a pool, which must not keep copies of the rows that are replaced.
void replaced_rows_take_effect() {
  Planted lp(6, 600);
  Monitor monitor;
  lp.program.maximise(lp.objective.data(), {}, monitor);
  int spare = -1;
  for (int id = 0; id < lp.program.size(); ++id) {
    if (lp.program.in_basis(id)) continue;
    lp.program.replace(id, lp.objective.data(), 2 * lp.maximum);
    spare = id;
  }
  lp.program.set_limit(spare, lp.maximum / 2);
  lp.program.set_clearance(0);
  const Bracket found = lp.program.maximise(lp.objective.data(), {}, monitor);
  CHECK(std::abs(found.value - lp.maximum / 2) < 1e-12 && lp.program.in_basis(spare));
}

void an_interrupt_ends_the_retries() {
  Planted lp(3, 10);
  Monitor monitor([](void*) { return true; }, nullptr);
  CHECK(!monitor.proceed(1'000'000'000));
  int attempts = 0;
  CHECK(!lp.program.solve(lp.objective.data(), {}, monitor, [&](const Bracket& found) {
    ++attempts;
    return found.outcome == Outcome::bracketed;
  }));
  CHECK(attempts == 1);
}

}  // namespace

int main() {
  // Each length of row that has a kernel of its own, without and with partial pricing.
  for (const int width : {2, 3, 7, 12, 16, 25}) {
    for (const int count : {2 * width, 500}) {
      every_rung_finds_the_optimum(width, count);
      an_early_stop_has_its_evidence(width, count);
      an_unbounded_program_gives_a_ray(width, count);
    }
  }
  double_double_closes_a_thin_wedge();
  replaced_rows_take_effect();
  an_interrupt_ends_the_retries();
}
