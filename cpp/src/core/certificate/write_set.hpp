// Makes the rows that a claim names, from the user's own matrices. So H and h are the true ones, up
// to rounding, whatever model the search used.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// False if it was interrupted. With `only_limits`, H and the origins are right already.
bool write_set(const Problem& problem, const Claim& claim, SetArrays out, Arena scratch,
               Monitor& monitor, bool only_limits = false);

std::uint64_t writing_bytes(const Sizes& sizes);

}  // namespace oinf::detail
