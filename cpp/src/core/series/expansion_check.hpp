// The check that an optimal expansion passes before it is returned. It knows nothing of the search.
#pragma once

#include "core/base/arena.hpp"
#include "core/base/monitor.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// The claim that A^power is the sum of  coefficients[i] A^places[i],  with the places in order.
struct SparseExpansion {
  int power;
  int terms;
  const int* places;
  const double* coefficients;
};

// The rows that an expansion must hold for.
struct Probes {
  const double* rows;  // If null, they are the unit rows of the states that have a scale.
  int count;
  const double* row_scales;    // Zero for a row that is left out.
  const double* state_scales;  // The size of a row's entry for each state, or zero if it is hidden.
  bool truncated;              // Whether to allow for modes that are seen only at rounding level.
};

// Whether the expansion holds for the problem's own A, and has  p + gamma nu <= 1.  The result is
// ok, numerical, interrupted or workspace_full.
Status check_expansion(const Problem& problem, const SparseExpansion& expansion, double gamma,
                       const Probes& probes, Arena scratch, Monitor& monitor);

}  // namespace oinf::detail
