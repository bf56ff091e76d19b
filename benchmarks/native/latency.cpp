// Times update and solve from C++, for benchmarks/latency.py.
//
// The output is, for each update, the warm and the cold time in seconds, and the rows of each set.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "input.hpp"
#include "oinf/solver.hpp"

namespace {

constexpr int turn = 100;

double seconds_for(oinf::Solver& solver, const oinf::Update& change) {
  const auto start = std::chrono::steady_clock::now();
  if (solver.update(change) != oinf::Status::ok || solver.solve() != oinf::Status::ok) std::abort();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main() {
  const Input input;
  const int count = input.count();
  const int n = input.sizes().states;
  const std::vector<double>& A = input.A;
  std::vector<std::array<double, 4>> results(count);
  oinf::Solver solver(input.sizes(), input.settings());
  seconds_for(solver, input.first_update());
  // Warm and cold take turns, so that both meet the machine in the same mood.
  for (int first = 0; first < count; first += turn) {
    for (const int cold : {0, 1}) {
      for (std::ptrdiff_t k = first; k < std::min(first + turn, count); ++k) {
        if (cold != 0) solver.reset();
        results[k][cold] = seconds_for(solver, {A.data() + k * n * n});
        results[k][2 + cold] = solver.set().rows;
      }
    }
  }
  return std::fwrite(results.data(), sizeof(results[0]), results.size(), stdout) == results.size()
             ? 0
             : 1;
}
