#include "core/certificate/check.hpp"

#include "core/certificate/written_set.hpp"

namespace oinf::detail {

std::uint64_t checking_bytes(const Sizes& sizes) {
  // The excesses, and the most that one of the parts takes: three numbers for each limit, or two
  // rows.
  const std::uint64_t numbers =
      2 * sizes.outputs +
      std::max(5 * sizes.outputs, sizes.outputs + 2 * padded(sizes.states + sizes.inputs));
  return std::max(leaving_out_bytes(sizes),
                  bytes_for<WrittenSet>(sizes) + numbers * sizeof(double) + 2 * Arena::alignment);
}

Report check_claim(const Problem& problem, double tol, const Claim& claim, const SetArrays& set,
                   Arena scratch, Monitor& monitor) {
  if (!may_leave_out(problem, claim.left_out, scratch, monitor)) return {};
  WrittenSet written(scratch, problem.sizes);
  auto* const excess = scratch.take<double>(2ULL * problem.sizes.outputs);  // By side_index.
  if (!written.read(problem, claim, set, monitor) || !steady_rows_hold(written, scratch)) return {};

  bool exact = true;
  std::fill_n(excess, 2 * problem.sizes.outputs, 0.0);
  for (int entry = 0; entry < claim.limits; ++entry) {
    const Origin limit = claim.implied[entry];
    const double first = excess[side_index(limit.output, limit.side)] = written.first_excess(entry);
    if (!(first <= tol * written.distance(limit.output, limit.side))) return {};
    if (!monitor.proceed(std::int64_t{20} * written.plant.columns * written.plant.stride))
      return {};
    exact = exact && first <= 0;
  }
  if (!exact && !excess_stays_within(written, tol, excess, scratch)) return {Finding::compounds};
  return {claim.index > 0 ? judge_witness(written, tol, scratch) : Finding::proved, exact};
}

}  // namespace oinf::detail
