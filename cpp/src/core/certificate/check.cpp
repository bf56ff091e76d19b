#include "core/certificate/check.hpp"

#include "core/certificate/written_set.hpp"

namespace oinf::detail {

std::uint64_t checking_bytes(const Sizes& sizes) {
  // For each limit: its excess, and for point 4 an integer and two more numbers.
  Arena counter;
  const WrittenSet written(counter, sizes);
  counter.take<double>(2ULL * sizes.outputs);
  counter.take<int>(2ULL * sizes.outputs);
  counter.take<double>(4ULL * sizes.outputs);
  return std::max(leaving_out_bytes(sizes), counter.bytes());
}

Report check_claim(const Problem& problem, double tol, const Claim& claim, const SetArrays& set,
                   Arena scratch, Monitor& monitor) {
  if (!may_leave_out(problem, claim.left_out, scratch, monitor)) return {};
  WrittenSet written(scratch, problem.sizes);
  auto* const excess = scratch.take<double>(2ULL * problem.sizes.outputs);  // By side_index.
  if (!written.read(problem, claim, set, monitor) || !steady_rows_hold(written)) return {};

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
