// The numbers that several stages of the core share. Each stage has its own tolerances beside it.
#pragma once

#include "kernels/tolerances.hpp"
#include "numeric/rounding.hpp"
#include "numeric/zero.hpp"

namespace oinf::detail::tolerance {

// Keeps a divisor from being zero. Its reciprocal keeps a product from overflowing.
inline constexpr double tiny = 1e-200;

// A power of A contracts if its norm is at most this.
inline constexpr double contraction = 0.9;
// It diverges if its norm passes this, which leaves room to square it and to sum a Gramian.
inline constexpr double divergence = 1e60;
// Repeated squaring is believed while its estimated error, relative to the identity, is under this.
inline constexpr double squaring_error = 2e-4;

}  // namespace oinf::detail::tolerance
