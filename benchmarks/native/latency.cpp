// Times update and solve from C++, for the plant that benchmarks/latency.py writes to its input.
//
// The input is doubles: n, q, m, the number of updates, max_steps and epsilon; C, lower, upper, B
// and D; then one A for each update. The output is, for each update, the warm and the cold time in
// seconds, and the rows of each set.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include "oinf/solver.hpp"

namespace {

constexpr int turn = 100;

std::vector<double> read(int count) {
  std::vector<double> values(count);
  if (std::fread(values.data(), sizeof(double), values.size(), stdin) != values.size())
    std::abort();
  return values;
}

double seconds_for(oinf::Solver& solver, const oinf::Update& change) {
  const auto start = std::chrono::steady_clock::now();
  if (solver.update(change) != oinf::Status::ok || solver.solve() != oinf::Status::ok) std::abort();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main() {
  const std::vector<double> head = read(6);
  const auto size = [&](int at) { return static_cast<int>(head[at]); };
  const int n = size(0);
  const int q = size(1);
  const int m = size(2);
  const int count = size(3);
  const std::array arrays{read(q * n), read(q),     read(q),
                          read(n * m), read(q * m), read(count * n * n)};
  const auto& [C, lower, upper, B, D, A] = arrays;

  std::vector<std::array<double, 4>> results(count);
  oinf::Solver solver({n, q, m}, {1e-9, size(4)});
  seconds_for(solver,
              {A.data(), C.data(), lower.data(), upper.data(), B.data(), D.data(), head[5]});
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
