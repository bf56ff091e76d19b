// The batch kernels on systems with planted eigenvalues. It needs neither Eigen nor threads, and it
// prints its answers, so that another platform's can be compared with the host's.
#include "kernels/lanes.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <vector>

#include "check.hpp"
#include "core/base/arena.hpp"
#include "kernels/kernels.hpp"

namespace {

using namespace oinf::detail;  // NOLINT(google-build-using-namespace)
using Values = std::vector<double>;

constexpr int count = 37;  // Several packs of any width, and not a whole number of them.
constexpr int whole_packs = (count + max_lanes - 1) / max_lanes * max_lanes;

// The standard distributions differ between libraries.
double uniform() {
  static std::uint64_t state = 1;
  state = state * 6364136223846793005ULL + 1442695040888963407ULL;
  return static_cast<double>(state >> 11U) * 0x1p-52 - 1;
}

Values product(const Values& left, const Values& right, int n) {
  Values out(left.size());
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      for (int k = 0; k < n; ++k) out[i * n + j] += left[i * n + k] * right[k * n + j];
    }
  }
  return out;
}

// A triangular matrix with this diagonal, in reflected coordinates.
Values with_eigenvalues(const Values& eigenvalues) {
  const int n = static_cast<int>(eigenvalues.size());
  Values normal(n);
  std::generate(normal.begin(), normal.end(), uniform);
  const double squares = std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
  Values triangle(eigenvalues.size() * n);
  Values reflection(triangle.size());
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      reflection[i * n + j] = (i == j ? 1 : 0) - 2 * normal[i] * normal[j] / squares;
      if (j >= i) triangle[i * n + j] = i == j ? eigenvalues[i] : uniform() / n;
    }
  }
  return product(reflection, product(triangle, reflection, n), n);
}

// The first t for which z^(t+1), modulo the polynomial with these roots, passes the test.
int planted_horizon(const Values& roots, double positive, double negative) {
  const int n = static_cast<int>(roots.size());
  Values monic{1};
  for (const double root : roots) {
    monic.insert(monic.begin(), 0);
    for (std::size_t i = 0; i + 1 < monic.size(); ++i) monic[i] -= root * monic[i + 1];
  }
  Values remainder(n);
  remainder[n - 1] = 1;
  for (int horizon = n - 1;; ++horizon) {
    const double lead = remainder[n - 1];
    double used = 0;
    for (int i = n - 1; i >= 0; --i) {
      remainder[i] = (i > 0 ? remainder[i - 1] : 0) - lead * monic[i];
      used += remainder[i] > 0 ? positive * remainder[i] : -negative * remainder[i];
    }
    if (used <= 1) return horizon;
  }
}

void check_series(int n, const Values& A, const std::vector<Values>& eigenvalues, Arena arena) {
  auto* const positive = arena.take<double>(whole_packs);
  auto* const negative = arena.take<double>(whole_packs);
  auto* const budget = arena.take<double>(whole_packs);
  auto* const scratch =
      arena.take<double>(whole_packs * (series_fields + 4 * n) + 4 * n * (n + 1) * max_lanes);
  CHECK(arena.fits());
  for (int k = 0; k < whole_packs; ++k) {
    positive[k] = budget[k] = 1;
    negative[k] = 1 + k % 3;
  }
  std::vector<std::int64_t> horizons(count);
  const Strided matrices{A.data(), std::ptrdiff_t{n} * n};
  lane_kernels().power_series(
      {n, count, matrices, positive, negative, budget, 10'000, horizons.data(), scratch});
  CHECK(horizons[0] == -1);
  for (int k = 1; k < count; ++k) {
    CHECK(horizons[k] == planted_horizon(eigenvalues[k], positive[k], negative[k]));
    std::printf(" %d", static_cast<int>(horizons[k]));
  }
  std::vector<int> systems(count);
  std::iota(systems.rbegin(), systems.rend(), 0);
  std::vector<std::int64_t> precise(count);
  precise_lane_kernels().power_series({n, count, matrices, positive, negative, budget, 10'000,
                                       precise.data(), scratch, systems.data()});
  CHECK(precise == horizons);
  std::printf("\n");
}

void check_smith(int n, const Values& A, Arena arena) {
  const int square = n * n;
  Values Q(square);
  for (int i = 0; i < n; ++i) Q[i * n + i] = 1;
  Values P(A.size());
  std::vector<int> systems(count);
  std::iota(systems.begin(), systems.end(), 0);
  auto* const scratch = arena.take<double>(Q.size() * smith_matrices * max_lanes);
  CHECK(arena.fits());
  SmithLanes job{n,     {A.data(), square}, {Q.data(), 0}, P.data(),
                 false, systems.data(),     count,         scratch};
  lane_kernels().smith(job);
  CHECK(job.count == 1 && systems[0] == 0);

  // With Q = I, the trace of P is the sum of the squares of the entries of all powers of A.
  for (int k = 1; k < count; ++k) {
    const Values own(A.begin() + k * square, A.begin() + (k + 1) * square);
    double expected = 0;
    Values power = Q;
    for (double term = 1; term > 1e-14; power = product(power, own, n)) {
      term = std::inner_product(power.begin(), power.end(), power.begin(), 0.0);
      expected += term;
    }
    const double trace = std::inner_product(Q.begin(), Q.end(), P.begin() + k * square, 0.0);
    CHECK(std::abs(trace - expected) < 1e-11 * expected);
    std::printf(" %.6f", trace);
  }
  std::printf("\n");
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape): an exception fails the test.
  std::printf("# kernels: %s\n", kernels().name);
  std::vector<std::byte> memory(1U << 20U);
  for (const int n : {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, max_lane_states}) {
    std::vector<Values> eigenvalues(count, Values(n));
    Values A;
    for (int k = 0; k < count; ++k) {
      for (double& value : eigenvalues[k]) value = (n <= 8 ? 0.95 : 0.7) * uniform();
      if (k == 0) eigenvalues[k][0] = 1.01;  // The kernels must leave this one to the caller.
      const Values matrix = with_eigenvalues(eigenvalues[k]);
      A.insert(A.end(), matrix.begin(), matrix.end());
    }
    check_series(n, A, eigenvalues, {memory.data(), memory.size()});
    check_smith(n, A, {memory.data(), memory.size()});
  }
}
