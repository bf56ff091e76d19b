// The arithmetic of double_double.hpp, with one number in each lane.
#pragma once

#include "kernels/lane_tools.hpp"

namespace oinf::detail {
namespace {

struct PrecisePack {
  Pack high;
  Pack low;
};

OINF_INLINE PrecisePack renormalised(Pack large, Pack small) {
  const Pack sum = large + small;
  return {sum, small - (sum - large)};
}

OINF_INLINE PrecisePack exact_product(Pack a, Pack b) {
  const Pack product = a * b;
#if OINF_LANES == 8
  return {product, _mm512_fmsub_pd(a, b, product)};
#elif OINF_LANES == 4
  return {product, _mm256_fmsub_pd(a, b, product)};
#else
  constexpr double splitter = 0x1p27 + 1;
  const Pack a_high = splitter * a - (splitter * a - a);
  const Pack b_high = splitter * b - (splitter * b - b);
  const Pack a_low = a - a_high;
  const Pack b_low = b - b_high;
  return {product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low};
#endif
}

// The error is relative to the operands, not to the sum.
OINF_INLINE PrecisePack operator+(PrecisePack a, PrecisePack b) {
  const Pack sum = a.high + b.high;
  const Pack from_b = sum - a.high;
  return renormalised(sum, ((a.high - (sum - from_b)) + (b.high - from_b)) + (a.low + b.low));
}

// A product cancels nothing, so its low part is small without being renormalised.
OINF_INLINE PrecisePack operator*(PrecisePack a, PrecisePack b) {
  const PrecisePack product = exact_product(a.high, b.high);
  return {product.high, product.low + (a.high * b.low + a.low * b.high)};
}

OINF_INLINE PrecisePack operator-(PrecisePack a) { return {-a.high, -a.low}; }
OINF_INLINE PrecisePack operator-(PrecisePack a, PrecisePack b) { return a + -b; }
OINF_INLINE PrecisePack operator+(PrecisePack a, double b) {
  return a + PrecisePack{Pack{} + b, Pack{}};
}
OINF_INLINE PrecisePack operator*(PrecisePack a, double b) {
  return a * PrecisePack{Pack{} + b, Pack{}};
}
OINF_INLINE PrecisePack& operator+=(PrecisePack& a, PrecisePack b) { return a = a + b; }
OINF_INLINE PrecisePack& operator-=(PrecisePack& a, PrecisePack b) { return a = a - b; }

}  // namespace
}  // namespace oinf::detail
