// Double-double arithmetic: about 104 bits, from Dekker's and Knuth's error-free transformations.
// They rely on each operation being rounded once, so the library is built with -ffp-contract=off.
//
// `Real` is a double, or a SIMD vector of doubles with one number in each lane. The kernels are
// compiled once for each instruction set, so on x86-64 every function here is forced inline: the
// linker must never see an AVX copy that it could give to other callers.
#pragma once

#include <cmath>
#include <type_traits>

#include "numeric/compiler.hpp"

#if !defined(OINF_PORTABLE) && defined(__FMA__)
#include <immintrin.h>
#endif

namespace oinf::detail {

template <class Real>
struct DoubleWord;

// The sum a + b rounded, and its rounding error (Knuth's TwoSum).
template <class Real>
OINF_INLINE DoubleWord<Real> exact_sum(Real a, Real b) {
  const Real sum = a + b;
  const Real from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

// The same in half the operations, if |large| >= |small| (Dekker's FastTwoSum).
template <class Real>
OINF_INLINE DoubleWord<Real> renormalised(Real large, Real small) {
  const Real sum = large + small;
  return {sum, small - (sum - large)};
}

// The product a * b rounded, and its rounding error. A fused multiply-add and Dekker's splitting
// give the same bits, barring overflow and underflow. Only the processor's own fused instruction
// will do: MinGW's std::fma, for one, rounds twice.
template <class Real>
OINF_INLINE DoubleWord<Real> exact_product(Real a, Real b) {
  const Real product = a * b;
#ifndef OINF_PORTABLE
#if defined(__FP_FAST_FMA) || defined(__FMA__) || defined(__aarch64__)
  if constexpr (std::is_same_v<Real, double>) return {product, __builtin_fma(a, b, -product)};
#endif
#ifdef __FMA__
  if constexpr (sizeof(Real) == sizeof(__m256d)) return {product, _mm256_fmsub_pd(a, b, product)};
  if constexpr (sizeof(Real) == sizeof(__m512d)) return {product, _mm512_fmsub_pd(a, b, product)};
#endif
#endif
  constexpr double splitter = 0x1p27 + 1;
  const Real a_high = splitter * a - (splitter * a - a);
  const Real b_high = splitter * b - (splitter * b - b);
  const Real a_low = a - a_high;
  const Real b_low = b - b_high;
  return {product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low};
}

// The unevaluated sum  high + low.
template <class Real>
struct DoubleWord {
  Real high;
  Real low;

  DoubleWord() = default;
  // Subtracting zero copies the value to every lane, and keeps the sign of a zero.
  // NOLINTNEXTLINE(google-explicit-constructor)
  OINF_INLINE constexpr DoubleWord(double value) : high(value - Real{}), low() {}
  OINF_INLINE constexpr DoubleWord(Real high_part, Real low_part)
      : high(high_part), low(low_part) {}

  // One step of a compensated sum: `high` is the plain running sum, and `low` gathers its rounding
  // errors. After a cancellation `low` may be the larger, so finish with exact_sum(high, low).
  OINF_INLINE void accumulate(DoubleWord term) {
    const DoubleWord sum = exact_sum<Real>(high, term.high);
    high = sum.high;
    low += sum.low + term.low;
  }

  // The product, not renormalised. It cancels nothing, so `low` is within a few ulps of `high`.
  OINF_INLINE friend DoubleWord raw_product(DoubleWord a, DoubleWord b) {
    const DoubleWord product = exact_product<Real>(a.high, b.high);
    return {product.high, product.low + (a.high * b.low + a.low * b.high)};
  }

  // Products of vectors only go into sums and other products, so they are not renormalised.
  OINF_INLINE friend DoubleWord operator*(DoubleWord a, DoubleWord b) {
    const DoubleWord product = raw_product(a, b);
    return std::is_same_v<Real, double> ? renormalised<Real>(product.high, product.low) : product;
  }

  // The error is small beside |a| + |b|, and not always beside the sum.
  OINF_INLINE friend DoubleWord operator+(DoubleWord a, DoubleWord b) {
    const DoubleWord sum = exact_sum<Real>(a.high, b.high);
    return renormalised<Real>(sum.high, sum.low + (a.low + b.low));
  }

  OINF_INLINE friend DoubleWord operator-(DoubleWord a) { return {-a.high, -a.low}; }
  OINF_INLINE friend DoubleWord operator-(DoubleWord a, DoubleWord b) { return a + -b; }
  OINF_INLINE friend DoubleWord& operator+=(DoubleWord& a, DoubleWord b) { return a = a + b; }
  OINF_INLINE friend DoubleWord& operator-=(DoubleWord& a, DoubleWord b) { return a = a - b; }
};

using DoubleDouble = DoubleWord<double>;

// For arguments that convert to double.
OINF_INLINE DoubleDouble exact_sum(double a, double b) { return exact_sum<double>(a, b); }
OINF_INLINE DoubleDouble exact_product(double a, double b) { return exact_product<double>(a, b); }

OINF_INLINE DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
  const double first = a.high / b.high;
  return renormalised(first, (a - b * first).high / b.high);
}

// One Newton step from the root in doubles. A negative number has the root zero.
OINF_INLINE DoubleDouble square_root(DoubleDouble a) {
  if (a.high <= 0) return 0.0;
  const double root = std::sqrt(a.high);
  return renormalised(root, (a - exact_product(root, root)).high / (2 * root));
}

// The nearest double.
OINF_INLINE double rounded(DoubleDouble a) { return a.high; }
OINF_INLINE double rounded(double a) { return a; }

}  // namespace oinf::detail
