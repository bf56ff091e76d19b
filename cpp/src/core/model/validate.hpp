// Checks of what the caller passes in.
#pragma once

#include "core/base/problem.hpp"
#include "oinf/status.hpp"

namespace oinf::detail {

// Entries and limits stay within these magnitudes, so that their products cannot overflow.
inline constexpr double largest_entry = 1e100;
inline constexpr double smallest_limit = 1e-100;

// Of a disturbance's polytope.
inline constexpr int max_vertices = 100'000;

Diagnosis validate(const Sizes& sizes);
Diagnosis validate(const Problem& problem);
Diagnosis validate(const Settings& settings);
Diagnosis validate_entries(const char* argument, const double* values, int count);

}  // namespace oinf::detail
