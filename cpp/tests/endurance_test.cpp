// Through 100,000 updates, each warm answer equals the cold one, and memory stays flat.
#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>
#include <vector>

#include "check.hpp"
#include "oinf/solver.hpp"
#include "scenario.hpp"

namespace {

using oinf::Status;

#ifdef __SANITIZE_ADDRESS__
constexpr int updates = 10'000;  // It is several times slower, and keeps memory of its own.
#else
constexpr int updates = 100'000;
#endif

bool close(const double* a, const double* b, int count) {
  return std::equal(a, a + count, b, [](double x, double y) { return std::abs(x - y) <= 1e-11; });
}

bool same(const oinf::SetView& a, const oinf::SetView& b) {
  return a.index == b.index && a.rows == b.rows && close(a.h, b.h, a.rows) &&
         close(a.H, b.H, a.rows * a.columns) &&
         std::memcmp(a.origins, b.origins, a.rows * sizeof(oinf::Origin)) == 0;
}

// Zero where the system does not tell it in this way, as Linux does.
std::int64_t resident_pages() {
  std::int64_t total = 0;
  std::int64_t resident = 0;
  std::ifstream("/proc/self/statm") >> total >> resident;
  return resident;
}

}  // namespace

int main() {
  // Filled in advance, so that pages first used later do not count as growth.
  const std::size_t bytes = oinf::Solver::bytes_needed(Scenario::sizes, Scenario::settings);
  std::vector<char> memory(2 * bytes, 1);
  oinf::Solver warm(Scenario::sizes, Scenario::settings, memory.data(), bytes);
  oinf::Solver cold(Scenario::sizes, Scenario::settings, memory.data() + bytes, bytes);
  Scenario scenario;
  std::int64_t warm_pivots = 0;
  std::int64_t cold_pivots = 0;
  auto early = resident_pages();
  for (int k = 0; k < updates; ++k) {
    if (k == 5000) early = resident_pages();
    const oinf::Update change = scenario.next();
    CHECK(warm.update(change) == scenario.expected);
    CHECK(warm.solve() == scenario.expected);
    CHECK(warm.stale() == (scenario.expected != Status::ok));
    if (scenario.expected == Status::ok) {
      cold.reset();
      CHECK(cold.update(change) == Status::ok && cold.solve() == Status::ok);
      warm_pivots += warm.pivots();
      cold_pivots += cold.pivots();
    }
    CHECK(same(warm.set(), cold.set()));
  }
  CHECK(warm_pivots < cold_pivots);  // The benchmarks measure by how much.
#ifndef __SANITIZE_ADDRESS__
  CHECK(resident_pages() - early <= 64);
#endif
  static_cast<void>(early);
}
