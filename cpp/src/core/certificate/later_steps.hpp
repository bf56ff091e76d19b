// The sharpest bound on the excess: one proof for each later step that can pass its limit.
//
// Follow each limit from its first missing step to the first step T that the set implies exactly.
// The set with all the rows before those T is invariant. If the set passes none of the added rows
// by more than a share s of its limit, it lies within that invariant set enlarged by 1 + s about
// the equilibrium. So it never passes any limit by more than the same share.
#pragma once

#include "core/certificate/written_set.hpp"

namespace oinf::detail {

// An LP on the set's own rows proposes the weights, and each is then proved as the claim's were.
// It is also false if the scratch space cannot hold an LP.
bool later_steps_stay_within(WrittenSet& set, double tol, const double* first_excess,
                             Arena scratch);

}  // namespace oinf::detail
