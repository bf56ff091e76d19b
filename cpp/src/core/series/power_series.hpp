// Method 1: an upper bound on t* from the Cayley-Hamilton expansion of the powers of A.
#pragma once

#include "core/ladder/ladder.hpp"
#include "core/series/series_bound.hpp"

namespace oinf::detail {

Diagnosis power_series_bound(Ladder& ladder, const SeriesJob& job, SeriesBound& bound,
                             Monitor& monitor);

// The scratch space that is enough when O_k bounds every output for some k up to `bounding_steps`.
std::uint64_t power_series_bytes(const Sizes& sizes, bool polytope, int bounding_steps);

}  // namespace oinf::detail
