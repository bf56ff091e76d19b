// Makes the rows that a claim names, from the user's own matrices. So H and h are the true ones, up
// to rounding, whatever model the search used.
#pragma once

#include "core/base/claim.hpp"
#include "core/base/monitor.hpp"

namespace oinf::detail {

// How each row is computed from the one before it. Either way it is that row times A, to within the
// rounding of one product, which is all that the guarantee needs. Compensated sums also keep those
// roundings from adding up.
enum class Arithmetic : std::uint8_t { plain, compensated };

// Plain doubles, unless the powers of the user's A grow enough to magnify their rounding.
Arithmetic choose_arithmetic(const Problem& problem, const Claim& claim, Arena scratch,
                             Monitor& monitor);

// The check wants h measured from the equilibrium, and the user wants it absolute. An absolute h is
// rounded down, so the user's set lies inside the one that was checked.
enum class Coordinates : std::uint8_t { deviation, absolute };

// Writes H, h and the origins. False if it was interrupted.
bool write_set(const Problem& problem, const Claim& claim, Arithmetic arithmetic,
               Coordinates coordinates, SetArrays out, Arena scratch, Monitor& monitor);

// Writes h again, for an H that is in place.
bool write_limits(const Problem& problem, const Claim& claim, Coordinates coordinates,
                  SetArrays out, Arena scratch, Monitor& monitor);

std::uint64_t writing_bytes(const Sizes& sizes);

}  // namespace oinf::detail
