// Makes the rows that a claim names, from the user's own matrices and in double-double. So H and h
// are the true ones, rounded, whatever model the search used.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// False if it was interrupted.
bool write_set(const Problem& problem, const Claim& claim, SetArrays out, Arena scratch,
               Monitor& monitor);

std::uint64_t writing_bytes(const Sizes& sizes);

}  // namespace oinf::detail
