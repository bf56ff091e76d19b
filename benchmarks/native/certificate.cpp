// Times the check alone, for benchmarks/certificate.py. No setting turns it off, so this program
// calls the core's private functions. It writes the median seconds of a cold solve, and of the
// check.
#include <algorithm>
#include <array>
#include <chrono>

#include "core/certificate/check.hpp"
#include "core/online/engine.hpp"
#include "input.hpp"

namespace {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

template <class Job>
double seconds_for(Job job) {
  const auto start = std::chrono::steady_clock::now();
  if (!job()) std::abort();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

}  // namespace

int main() {
  const Input input;
  const oinf::Sizes sizes = input.sizes();
  std::vector<std::byte> memory(bytes_for<Engine>(sizes, input.settings(), 0));
  std::vector<std::byte> scratch(checking_bytes(sizes) + Arena::alignment);
  Arena arena(memory.data(), memory.size());
  Engine engine(arena, sizes, input.settings(), 0);
  Monitor monitor;
  std::vector<double> solves;
  std::vector<double> checks;
  for (std::ptrdiff_t k = 0; k < input.count(); ++k) {
    oinf::Update change = input.first_update();
    change.A += k * sizes.states * sizes.states;
    engine.reset();
    solves.push_back(seconds_for([&] {
      return engine.update(engine.changed(change), monitor).ok() && engine.solve(monitor).ok();
    }));
    const Claim& claim = engine.claim();
    checks.push_back(seconds_for([&] {
      return check_claim(engine.problem(), engine.settings.tol, claim, engine.arrays(),
                         {scratch.data(), scratch.size()}, monitor)
                 .finding >= Finding::faint_witness;
    }));
  }
  const std::array results{median(solves), median(checks)};
  return std::fwrite(results.data(), sizeof results, 1, stdout) == 1 ? 0 : 1;
}
