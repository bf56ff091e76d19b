// Where limits are one-sided: the first O_k that bounds the outputs on their other side too.
#pragma once

#include "core/search/prober.hpp"

namespace oinf::detail {

// The furthest that k is looked for.
inline constexpr int max_bounding_steps = 100'000;

// After Prober::start. Fills `upper` and `lower` with each output's range over O_k, which is its
// own limits where it has them, and returns k. Fails the prober with bound_unavailable if there is
// none.
int bound_missing_sides(Prober& prober, double* upper, double* lower);

}  // namespace oinf::detail
