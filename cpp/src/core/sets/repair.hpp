// Mends what rounding has done to a claim on its way from the model to the user's coordinates.
// Nothing here is trusted: the check sees only the result. The set is measured from the
// equilibrium.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// A witness that was found for a distant limit can break a near one by a huge factor, and break
// distant limits that the set leaves out. This scales it toward the equilibrium.
void draw_witness_in(const Sizes& sizes, const Claim& claim, const SetArrays& set);

// The rounding of a witness's large entries spills into its small ones. This projects the point
// onto each earlier row that it then breaks by more than that row's own rounding.
void polish_witness(const Sizes& sizes, const Claim& claim, const SetArrays& set);

// The weights fit the model's rows, and can miss the set's own by a few roundings. This corrects
// each proof that fails, by iterative refinement against H. It does nothing if scratch is too
// small.
void refine_weights(const Problem& problem, const Claim& claim, const SetArrays& set, Arena scratch,
                    Monitor& monitor);

}  // namespace oinf::detail
