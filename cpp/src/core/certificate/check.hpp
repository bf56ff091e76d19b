// The check that every set and index passes before it is returned. It is given the user's problem,
// the user's `tol` and the claim, and nothing else of the search.
//
// The set holds steps 0 to K - 1 of each limit, and A maps the row of one step to that of the next.
// So only the row of step K is in question. The check proves, in this order, that:
//
//   1. the states left out cannot move an output (left_out.cpp);
//   2. the steady rows are those of the user's matrices (steady_rows.cpp);
//   3. the set implies each limit's row at step K, to within some excess (written_set.cpp);
//   4. those excesses never build up to more than `tol` (all_time.cpp, later_steps.cpp);
//   5. the witness meets every step before the index, and not the index itself (witness.cpp).
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

enum class Finding : std::uint8_t {
  unproved,       // One of points 1, 2, 3 and 5 fails, or the check was interrupted.
  compounds,      // Point 4 fails.
  faint_witness,  // All hold, but the witness does so only within the rounding of its terms.
  proved,
};

struct Report {
  Finding finding = Finding::unproved;
  bool exact = false;  // Whether no limit has any excess, so that the set is right for every `tol`.
};

// `set` is what write_set made of the claim, measured from the equilibrium.
Report check_claim(const Problem& problem, double tol, const Claim& claim, const SetArrays& set,
                   Arena scratch, Monitor& monitor);

// The scratch space that it needs. With more, it can also solve LPs of its own for point 4.
std::uint64_t checking_bytes(const Sizes& sizes);

// Point 1 alone, which a model also needs: whether the rule for zero lets these states be left out.
bool may_leave_out(const Problem& problem, const StateSet& states, Arena scratch, Monitor& monitor);

std::uint64_t leaving_out_bytes(const Sizes& sizes);

}  // namespace oinf::detail
