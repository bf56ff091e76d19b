// The check that every set and index passes before it is returned. It knows nothing of the search.
//
// The set holds steps 0 to K - 1 of each limit, and A maps the row of one step to that of the next.
// So the set is admissible and invariant if the row of step K is a non-negative combination of its
// rows, whose limits sum to no more than that row's. And t* is no less than its last step if some
// point meets all the earlier rows and breaks one of that step.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

struct Strictness {
  double tol;               // The share of each limit by which an implied row may pass it.
  bool truncated = false;   // Whether to allow for modes that are seen only at rounding level.
  bool resolvable = true;   // Whether the witness must hold even after its rounding to doubles.
  bool early_rows = false;  // Whether rows that the set leaves out may give a residual its scale.
};

// `set` is what write_set made of the claim. The result is ok, numerical or interrupted.
Status check_claim(const Problem& problem, const Claim& claim, const SetArrays& set,
                   const Strictness& strictness, Arena scratch, Monitor& monitor);

std::uint64_t checking_bytes(const Sizes& sizes);

}  // namespace oinf::detail
