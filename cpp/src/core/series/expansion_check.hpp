// The check that an optimal expansion passes before it is returned.
//
// For a row r with the limits -gamma <= r x <= 1, the coefficients are Farkas weights: they show
// that the limits at the earlier steps imply those at the step `power`. The check makes the rows
// r A^t from the problem's own A, and takes nothing from the search but the claim.
#pragma once

#include "core/base/arena.hpp"
#include "core/base/monitor.hpp"
#include "core/base/problem.hpp"

namespace oinf::detail {

// The claim that  r A^power = sum of coefficients[i] r A^places[i],  where r is the row of C of any
// output that has a limit. The places are in increasing order.
//
// The last three members can only make the claim stronger. No listed state is left out altogether
// by the rule for zero, so the horizon also bounds an index that counts it. With `each_state`,
// r may be the unit row of any of them.
struct SparseExpansion {
  int power;
  int terms;  // At most one for each state of the problem.
  const int* places;
  const double* coefficients;
  const int* states;
  int state_count;
  bool each_state;
};

// Ok if the claim holds, and  p + gamma nu <= 1,  where p is the sum of the positive coefficients
// and nu that of the negative ones' magnitudes. Otherwise numerical, interrupted or workspace_full.
Status check_expansion(const Problem& problem, const SparseExpansion& expansion, double gamma,
                       Arena scratch, Monitor& monitor);

}  // namespace oinf::detail
