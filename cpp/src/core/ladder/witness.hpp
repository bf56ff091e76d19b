// Mends a witness whose entries differ greatly in size.
#pragma once

#include "core/base/claim.hpp"

namespace oinf::detail {

// On the way back from the model, the rounding of the large entries spills into the small ones.
// This projects the point onto each earlier row that it then breaks by more than that row's own
// rounding.
void polish_witness(const Problem& problem, const Claim& claim, const SetArrays& set);

// A witness that was found for a distant limit can break a near one by a huge factor, and break
// distant limits that the set leaves out. This scales it toward the equilibrium.
void draw_witness_in(const Problem& problem, const Claim& claim, const SetArrays& set);

}  // namespace oinf::detail
