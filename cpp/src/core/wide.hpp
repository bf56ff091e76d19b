// Double-double arithmetic: about 104 bits, from Dekker's and Knuth's error-free transformations.
// They rely on each operation being rounded once, so the core is built with -ffp-contract=off.
#pragma once

#include <cmath>

namespace oinf::detail {

struct Wide {
  double high;
  double low;

  Wide() = default;
  constexpr Wide(double value) : high(value), low(0) {}  // NOLINT(google-explicit-constructor)
  constexpr Wide(double high_part, double low_part) : high(high_part), low(low_part) {}
};

inline Wide exact_sum(double a, double b) {
  const double sum = a + b;
  const double from_b = sum - a;
  return {sum, (a - (sum - from_b)) + (b - from_b)};
}

inline Wide renormalised(double large, double small) {
  const double sum = large + small;
  return {sum, small - (sum - large)};
}

inline Wide exact_product(double a, double b) {
  const double product = a * b;
#ifdef __FP_FAST_FMA
  return {product, std::fma(a, b, -product)};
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
inline Wide operator+(Wide a, Wide b) {
  const Wide sum = exact_sum(a.high, b.high);
  return renormalised(sum.high, sum.low + (a.low + b.low));
}

inline Wide operator-(Wide a) { return {-a.high, -a.low}; }
inline Wide operator-(Wide a, Wide b) { return a + -b; }

inline Wide operator*(Wide a, Wide b) {
  const Wide product = exact_product(a.high, b.high);
  return renormalised(product.high, product.low + (a.high * b.low + a.low * b.high));
}

inline Wide operator/(Wide a, Wide b) {
  const double first = a.high / b.high;
  return renormalised(first, (a - b * first).high / b.high);
}

inline Wide& operator+=(Wide& a, Wide b) { return a = a + b; }
inline Wide& operator-=(Wide& a, Wide b) { return a = a - b; }

inline Wide square_root(Wide a) {
  if (a.high <= 0) return 0.0;
  const double root = std::sqrt(a.high);
  return renormalised(root, (a - exact_product(root, root)).high / (2 * root));
}

// The nearest double.
inline double rounded(Wide a) { return a.high; }
inline double rounded(double a) { return a; }

}  // namespace oinf::detail
