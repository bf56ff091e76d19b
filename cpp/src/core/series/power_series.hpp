// Method 1: an upper bound on t* from the Cayley-Hamilton expansion of the powers of A.
#pragma once

#include "core/ladder/ladder.hpp"

namespace oinf::detail {

struct SeriesBound {
  int horizon = 0;
  int stride = 1;
  int terms = 0;
  double* coefficients = nullptr;  // The caller's room for one value for each state, or null.
};

Diagnosis power_series_bound(Ladder& ladder, bool strided, int max_steps, SeriesBound& bound,
                             Monitor& monitor);

// The scratch space that is enough when O_k bounds every output for some k up to `bounding_steps`.
std::uint64_t power_series_bytes(const Sizes& sizes, bool polytope, int bounding_steps);

}  // namespace oinf::detail
