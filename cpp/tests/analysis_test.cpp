// Takes the one-shot, batch and polyhedron code through many shapes, chiefly for the sanitizers.
#include <cmath>
#include <random>

#include "analysis/batch/batch.hpp"
#include "analysis/geometry/polyhedron.hpp"
#include "check.hpp"
#include "core/sets/stacked.hpp"

namespace {

using namespace oinf;          // NOLINT(google-build-using-namespace)
using namespace oinf::detail;  // NOLINT(google-build-using-namespace)

constexpr int count = 11;  // More than one pack of lanes, and not a whole number of them.

std::vector<double> draw(std::mt19937& random, int size, double low, double high) {
  std::uniform_real_distribution<double> uniform(low, high);
  std::vector<double> values(size);
  for (double& value : values) value = uniform(random);
  return values;
}

// The stacked rows, reduced as a general polyhedron, are as many as the minimal set has.
void check_single(const Problem& problem, std::int64_t index, std::int64_t bound) {
  Workspace workspace;
  Monitor monitor;
  Prepared prepared(problem.sizes);
  ExactResult exact;
  CHECK(prepared.assign(problem, workspace, monitor) == Status::ok);
  CHECK(solve_exactly(prepared, {}, Goal::minimal_set, exact, workspace, monitor).ok());
  CHECK(exact.claim->index == index);
  const auto facets = static_cast<int>(exact.claim->set_rows);
  SeriesBound series;
  CHECK(power_series_bound(prepared, oinf::SeriesMethod::cayley_hamilton, 10'000, series, workspace,
                           monitor)
            .ok() &&
        series.horizon == bound);

  const auto horizon = static_cast<int>(index);
  const auto rows = static_cast<int>(stacked_rows(prepared.problem(), prepared.model(), horizon));
  const int columns = problem.sizes.states + problem.sizes.inputs;
  std::vector<double> H(static_cast<std::size_t>(rows) * columns);
  std::vector<double> h(rows);
  CHECK(workspace
            .run([&](Arena arena) {
              return write_stacked(prepared.problem(), prepared.model(), horizon,
                                   {H.data(), h.data(), nullptr}, arena, monitor);
            })
            .ok());
  const Inequalities set{H.data(), h.data(), rows, columns};
  std::vector<int> kept;
  CHECK(minimal_rows(set, 1e-9, kept, monitor) == Status::ok &&
        static_cast<int>(kept.size()) == facets);
  double furthest = 0;
  CHECK(support(set, &H[static_cast<std::size_t>(kept[0]) * columns], 1, &furthest, nullptr,
                monitor) == Status::ok);
  CHECK(std::abs(furthest - h[kept[0]]) < 1e-7);
}

void check_shape(std::mt19937& random, Sizes sizes) {
  const auto [n, q, m, p] = sizes;
  const auto square = std::ptrdiff_t{n} * n;
  const std::vector<double> A =
      draw(random, count * n * n, -0.9 / std::sqrt(n), 0.9 / std::sqrt(n));
  const std::vector<double> C = draw(random, q * n, -1, 1);
  const std::vector<double> lower = draw(random, q, -2, -0.5);
  const std::vector<double> upper = draw(random, q, 0.5, 2);
  const std::vector<double> B = draw(random, n * m, -1, 1);
  const double epsilon = 0.1;
  const Batch batch{count,
                    sizes,
                    {{{A.data(), square},
                      {C.data(), 0},
                      {lower.data(), 0},
                      {upper.data(), 0},
                      {m > 0 ? B.data() : nullptr, 0}}},
                    {&epsilon, 0},
                    {}};

  std::array<std::array<std::int64_t, count>, 4> values{};
  std::array<Status, count> status{};
  const Team team{2, nullptr};
  CHECK(batch_index(batch, {}, team, {values[0].data(), status.data()}));
  CHECK(batch_power_series(batch, oinf::SeriesMethod::cayley_hamilton, 10'000, team,
                           {values[1].data(), status.data()}));
  CHECK(batch_power_series(batch, oinf::SeriesMethod::optimal, 10'000, team,
                           {values[2].data(), status.data()}));
  CHECK(batch_lyapunov_bound(batch, {}, team, {values[3].data(), status.data()}));
  for (int k = 0; k < count; ++k) {
    for (const auto& bounds : values) CHECK(values[0][k] >= 0 && bounds[k] >= values[0][k]);
    check_single(batch.problem(k), values[0][k], values[1][k]);
  }

  std::vector<double> Q(square);
  std::vector<double> P(count * square);
  Matrix<double>(Q.data(), n).set_identity(n);
  CHECK(batch_solve_lyapunov(count, n, {A.data(), square}, {Q.data(), 0}, team,
                             {P.data(), status.data()}));
  for (int k = 0; k < count; ++k) CHECK(status[k] == Status::ok && P[k * square] >= 1);
}

}  // namespace

int main() {               // NOLINT(bugprone-exception-escape): an exception fails the test.
  std::mt19937 random(1);  // NOLINT(bugprone-random-generator-seed)
  for (const int n : {1, 2, 3, 4, 5, 8, 9, 13, 17, 26}) {
    for (const int m : {0, 1}) check_shape(random, {n, 1 + n / 3, m});
  }
}
