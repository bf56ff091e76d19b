// Counts calls at the C allocator, which operator new also goes through.
#include <array>
#include <cerrno>
#include <vector>

#include "check.hpp"
#include "oinf/governor.hpp"
#include "oinf/solver.hpp"
#include "scenario.hpp"

namespace {
volatile int calls = 0;

void* counted(void* memory) {
  calls = calls + 1;
  return memory;
}
}  // namespace

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
extern "C" {
void* __libc_malloc(size_t);
void* __libc_calloc(size_t, size_t);
void* __libc_realloc(void*, size_t);
void* __libc_memalign(size_t, size_t);

void* malloc(size_t size) noexcept { return counted(__libc_malloc(size)); }
void* calloc(size_t count, size_t size) noexcept { return counted(__libc_calloc(count, size)); }
void* realloc(void* old, size_t size) noexcept { return counted(__libc_realloc(old, size)); }
void* memalign(size_t align, size_t size) noexcept { return counted(__libc_memalign(align, size)); }
void* aligned_alloc(size_t align, size_t size) noexcept { return memalign(align, size); }
int posix_memalign(void** out, size_t align, size_t size) noexcept {
  *out = memalign(align, size);
  return *out != nullptr ? 0 : ENOMEM;
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

int main() {
  // The controls: the counter sees both operator new and the library's own malloc.
  int before = calls;
  std::vector<char> buffer(oinf::Solver::bytes_needed(Scenario::sizes, Scenario::settings));
  CHECK(calls == before + 1);
  const oinf::Solver on_heap(Scenario::sizes, Scenario::settings);
  CHECK(calls == before + 2);

  std::vector<char> scratch(oinf::command_bytes_needed(1000, Scenario::sizes.inputs));
  before = calls;
  oinf::Solver solver(Scenario::sizes, Scenario::settings, buffer.data(), buffer.size());
  Scenario scenario;
  const std::array<double, 4> state{};
  for (int k = 0; k < 10'000; ++k) {
    const oinf::Status status = solver.update(scenario.next());
    CHECK(status == scenario.expected && solver.solve() == status);
    int horizon = 0;
    CHECK(solver.power_series_bound(horizon, static_cast<oinf::SeriesMethod>(k % 3)) == status);
    CHECK(solver.stale() || horizon >= solver.set().index);
    double reference = 0;
    const double wanted = 10;
    CHECK(oinf::govern(solver.set(), state.data(), &wanted, &reference).admissible());
    const double back = -10;
    CHECK(oinf::govern_command(solver.set(), state.data(), &back, &reference, scratch.data(),
                               scratch.size())
              .mode == oinf::GovernorMode::tracking);
  }
  CHECK(calls == before);
}
