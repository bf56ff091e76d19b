// Double-double arithmetic: about 104 bits, from Dekker's and Knuth's error-free transformations.
// They rely on each operation being rounded once, so the core is built with -ffp-contract=off.
// The kernels use them too, so all are forced inline: the linker must not see an AVX copy.
#pragma once

#include <cmath>

#include "numeric/compiler.hpp"

namespace oinf::detail {

struct DoubleDouble {
  double high;
  double low;

  DoubleDouble() = default;
  // NOLINTNEXTLINE(google-explicit-constructor)
  OINF_INLINE constexpr DoubleDouble(double value) : high(value), low(0) {}
  OINF_INLINE constexpr DoubleDouble(double high_part, double low_part)
      : high(high_part), low(low_part) {}
};

OINF_INLINE DoubleDouble exact_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

OINF_INLINE DoubleDouble renormalised(double large, double small) {
  const double sum = large + small;
  return {sum, small - (sum - large)};
}

// Only the processor's own fused product will do: MinGW's std::fma, for one, rounds twice.
OINF_INLINE DoubleDouble exact_product(double a, double b) {
  const double product = a * b;
#if !defined(OINF_PORTABLE) && (defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__))
  return {product, __builtin_fma(a, b, -product)};
#else
  constexpr double splitter = 0x1p27 + 1;
  const double a_high = splitter * a - (splitter * a - a);
  const double b_high = splitter * b - (splitter * b - b);
  const double a_low = a - a_high;
  const double b_low = b - b_high;
  return {product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low};
#endif
}

// The error is relative to the operands, not to the sum, which is all that the callers assume.
OINF_INLINE DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble sum = exact_sum(a.high, b.high);
  return renormalised(sum.high, sum.low + (a.low + b.low));
}

OINF_INLINE DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }
OINF_INLINE DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }

OINF_INLINE DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
  const DoubleDouble product = exact_product(a.high, b.high);
  return renormalised(product.high, product.low + (a.high * b.low + a.low * b.high));
}

OINF_INLINE DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
  const double first = a.high / b.high;
  return renormalised(first, (a - b * first).high / b.high);
}

OINF_INLINE DoubleDouble& operator+=(DoubleDouble& a, DoubleDouble b) { return a = a + b; }
OINF_INLINE DoubleDouble& operator-=(DoubleDouble& a, DoubleDouble b) { return a = a - b; }

OINF_INLINE DoubleDouble square_root(DoubleDouble a) {
  if (a.high <= 0) return 0.0;
  const double root = std::sqrt(a.high);
  return renormalised(root, (a - exact_product(root, root)).high / (2 * root));
}

// The nearest double.
OINF_INLINE double rounded(DoubleDouble a) { return a.high; }
OINF_INLINE double rounded(double a) { return a; }

}  // namespace oinf::detail
