// Many Lyapunov equations: Smith's doubling in lanes, refined where its residual is too large,
// and the Schur method for what is left.
#include <numeric>

#include "analysis/batch/batch.hpp"
#include "analysis/lyapunov/lyapunov_equation.hpp"
#include "analysis/lyapunov/tolerances.hpp"
#include "core/model/validate.hpp"

namespace oinf::detail {
namespace {

constexpr int grain = 256;

Status solve_by_schur(int n, const double* given_A, const double* given_Q, double* out) {
  std::fill_n(out, n * n, NAN);
  if (!validate_entries("A", given_A, n * n).ok() || !validate_entries("Q", given_Q, n * n).ok()) {
    return Status::not_finite;
  }
  const Dense A = dense(given_A, n, n);
  const Dense given = dense(given_Q, n, n);
  const Dense Q = (given + given.transpose()) / 2;
  if ((given - Q).norm() > tolerance::asymmetry * Q.norm()) return Status::invalid_option;
  const LyapunovEquation equation(A);
  if (!(equation.radius() < 1 - tolerance::marginal_radius)) return Status::unstable;
  const Dense P = equation.solve_accurately(Q);
  const double allowed =
      tolerance::lyapunov_residual * P.stableNorm() / std::sqrt(n) * (1 + A.squaredNorm() / n);
  if (!((Q - equation.decrease(P)).stableNorm() <= allowed)) return Status::numerical;
  store(P, out);
  return Status::ok;
}

}  // namespace

bool batch_solve_lyapunov(std::int64_t count, int n, Strided A, Strided Q, Team team,
                          Results<double> out) {
  const std::ptrdiff_t entries = std::ptrdiff_t{n} * n;
  const bool in_lanes = n <= max_lane_states;
  const std::size_t doubles = in_lanes ? entries * smith_matrices * max_lanes : 0;
  return in_parallel(count, in_lanes ? grain : 1, team, [&](Ranges& ranges) {
    const Buffer scratch(doubles * sizeof(double) + 2 * Arena::alignment);
    std::array<int, grain> systems{};
    while (ranges.next()) {
      const std::int64_t first = ranges.begin;
      SmithLanes job{n,
                     {A.data + first * A.step, A.step},
                     {Q.data + first * Q.step, Q.step},
                     out.values + first * entries,
                     false,
                     systems.data(),
                     static_cast<int>(ranges.end - first),
                     scratch.arena().take<double>(doubles)};
      std::iota(systems.begin(), systems.end(), 0);
      std::fill_n(out.status + first, job.count, Status::ok);
      ranges.monitor.proceed(job.count * entries * (n + 10) * 5);
      for (int pass = 0; pass < 3 && in_lanes; ++pass, job.refine = true) lane_kernels().smith(job);
      for (int k = 0; k < job.count && ranges.monitor.proceed(200 * entries * n); ++k) {
        const std::int64_t at = first + systems[k];
        out.status[at] = solve_by_schur(n, A.data + at * A.step, Q.data + at * Q.step,
                                        out.values + at * entries);
      }
    }
  });
}

}  // namespace oinf::detail
