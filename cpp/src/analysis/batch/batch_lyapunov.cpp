// Many Lyapunov equations. Smith's doubling solves one in each SIMD lane, and refines those whose
// residual is too large. The Schur method takes what is left, and all large systems.
#include <numeric>

#include "analysis/batch/batch.hpp"
#include "analysis/lyapunov/lyapunov_equation.hpp"
#include "analysis/lyapunov/tolerances.hpp"
#include "core/model/validate.hpp"
#include "numeric/rounding.hpp"

namespace oinf::detail {
namespace {

constexpr int grain = 256;

// Whether A has a mode that does not decay, given its computed spectral radius. That is the radius
// of some A + E with E at rounding level, which by Elsner's theorem moves an eigenvalue by at most
// (2 |A|)^(1 - 1/n) |E|^(1/n). If that leaves doubt, the verdict is that of a problem with C = I.
bool is_unstable(int n, const double* A, double radius, Monitor& monitor) {
  const double moved = 2 * dense(A, n, n).norm() * std::pow(sum_rounding(n * n), 1.0 / n);
  if (std::isfinite(radius) && radius - moved >= 1) return true;
  const Dense C = Dense::Identity(n, n);
  const Vector upper = Vector::Ones(n);
  const Vector lower = -upper;
  const Problem problem{{n, n}, A, C.data(), lower.data(), upper.data()};
  Workspace workspace;
  return Prepared(problem.sizes).assign(problem, workspace, monitor) == Status::unstable;
}

Status solve_by_schur(int n, const double* given_A, const double* given_Q, double* out,
                      Monitor& monitor) {
  std::fill_n(out, n * n, NAN);
  if (!validate_entries("A", given_A, n * n).ok() || !validate_entries("Q", given_Q, n * n).ok()) {
    return Status::not_finite;
  }
  const Dense A = dense(given_A, n, n);
  const Dense given = dense(given_Q, n, n);
  const Dense Q = (given + given.transpose()) / 2;
  if ((given - Q).norm() > tolerance::asymmetry * Q.norm()) return Status::invalid_option;
  const LyapunovEquation equation(A);
  if (!(equation.radius() < 1 - tolerance::level_rounding)) {
    return is_unstable(n, given_A, equation.radius(), monitor) ? Status::unstable
                                                               : Status::numerical;
  }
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
      // Each pass leaves in `systems` those that it did not solve.
      for (int pass = 0; pass < 3 && in_lanes; ++pass, job.refine = true) lane_kernels().smith(job);
      for (int k = 0; k < job.count && ranges.monitor.proceed(200 * entries * n); ++k) {
        const std::int64_t at = first + systems[k];
        out.status[at] = solve_by_schur(n, A.data + at * A.step, Q.data + at * Q.step,
                                        out.values + at * entries, ranges.monitor);
      }
    }
  });
}

}  // namespace oinf::detail
