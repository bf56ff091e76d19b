// The steady state under a constant input and the centre of a disturbance.
#pragma once

#include "core/model/whiten.hpp"

namespace oinf::detail {

// Sets the model's Z, U, gain, G, E, centre, offset and feedthrough. With `truncate`, it leaves out
// the gains that count as zero. It overwrites system.A.
void settle(const Problem& problem, bool truncate, PreciseSystem& system, Model& model,
            Arena scratch);

std::uint64_t settling_bytes(const Sizes& sizes);

}  // namespace oinf::detail
