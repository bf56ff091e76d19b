// Mends a witness whose entries differ greatly in size.
#pragma once

#include "core/base/claim.hpp"

namespace oinf::detail {

// On the way back from the model, the rounding of the large entries spills into the small ones.
// This projects the point onto each earlier row that it then breaks by more than that row's own
// rounding.
void polish_witness(const Problem& problem, const Claim& claim, const SetArrays& set);

}  // namespace oinf::detail
