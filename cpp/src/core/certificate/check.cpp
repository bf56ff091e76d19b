#include "core/certificate/check.hpp"

#include "core/certificate/later_steps.hpp"

namespace oinf::detail {

std::uint64_t checking_bytes(const Sizes& sizes) {
  // For each limit: its two excesses, and for point 4 an integer and two more numbers.
  Arena counter;
  const WrittenSet written(counter, sizes);
  counter.take<double>(4ULL * sizes.outputs);
  counter.take<int>(2ULL * sizes.outputs);
  counter.take<double>(4ULL * sizes.outputs);
  return std::max(leaving_out_bytes(sizes), counter.bytes());
}

Report check_claim(const Problem& problem, double tol, const Claim& claim, const SetArrays& set,
                   Arena scratch, Monitor& monitor) {
  if (!may_leave_out(problem, claim.left_out, scratch, monitor)) return {};
  WrittenSet written(scratch, problem.sizes);
  const Matrix<double> added(scratch, 2, 2 * problem.sizes.outputs);  // By side_index.
  double* const levels = added[0];
  double* const strays = added[1];
  if (!written.read(problem, claim, set, monitor) || !steady_rows_hold(written)) return {};

  bool exact = true;
  bool any_stray = false;
  added.clear(2);
  for (int entry = 0; entry < claim.limits; ++entry) {
    const auto [output, side, step] = claim.implied[entry];
    const Excess first = written.first_excess(entry);
    if (!(first.level <= tol * written.distance(output, side))) return {};
    if (!monitor.proceed(std::int64_t{20} * written.plant.columns * written.plant.stride))
      return {};
    levels[side_index(output, side)] = first.level;
    strays[side_index(output, side)] = first.stray;
    exact = exact && first.level <= 0;
    any_stray = any_stray || first.stray > 0;
  }
  // The rule for zero: all the strays together must not move an output by its limit.
  if (any_stray && !builds_up_within(written, 1, strays, scratch)) return {};
  if (!exact && !builds_up_within(written, tol, levels, scratch) &&
      (small_build || !later_steps_stay_within(written, tol, levels, scratch))) {
    return {Finding::compounds};
  }
  return {claim.index > 0 ? judge_witness(written, tol, scratch) : Finding::proved, exact};
}

}  // namespace oinf::detail
