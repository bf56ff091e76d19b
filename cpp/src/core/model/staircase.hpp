// The observable subspace, by the orthogonal staircase in double-double.
#pragma once

#include "core/model/whiten.hpp"

namespace oinf::detail {

// Puts an orthonormal basis of the span of the rows C A^t into the rows of system.T, and returns
// their number. A remainder under `negligible`, relative to A, counts as zero. `pending` has room
// for a row for each output, and `spare` for one more.
int observable_basis(PreciseSystem& system, const Model& model, double negligible,
                     Matrix<DoubleDouble> pending, DoubleDouble* spare, Monitor& monitor);

}  // namespace oinf::detail
