// Stability by repeated squaring, which also shows how large each state is as the outputs see it.
#pragma once

#include "core/base/monitor.hpp"
#include "core/base/tolerances.hpp"
#include "core/model/model.hpp"

namespace oinf::detail {

// A mode that has not decayed after 2^36 steps counts as marginally stable.
inline constexpr int max_squarings = 36;

// Squares A, whose rows are padded, until a power contracts in the norm that `weight` defines.
// The positive weights grow on the way, to the size that each column of  weight |A^t|  comes to.
// Unless it is null, `early` gets them as they stand after about `size` steps.
Decay measure_decay(Matrix<double> A, int size, double* weight, double* early, Arena scratch,
                    Monitor& monitor);

std::uint64_t decay_bytes(int size, int stride);

// Whether rounding in the squarings is too small to have changed the verdict.
inline bool trusted(const Decay& decay) {
  return decay.stable &&
         decay.horizon * decay.peak_norm * decay.peak_norm < tolerance::squaring_growth;
}

}  // namespace oinf::detail
