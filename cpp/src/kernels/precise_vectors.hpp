// Vectors of double-doubles, four entries at a time.
#pragma once

#include "kernels/compensated.hpp"
#include "numeric/double_double.hpp"

namespace oinf::detail {
namespace {

// The lanes are in the order that is quickest to load: entries 0, 2, 1 and 3.
struct PreciseQuad {
  OINF_INLINE explicit PreciseQuad(const DoubleDouble* values) {
    const Quad first = *quads(&values[0].high);
    const Quad second = *quads(&values[2].high);
    high = Quad{first[0], second[0], first[2], second[2]};
    low = Quad{first[1], second[1], first[3], second[3]};
  }

  Quad high;
  Quad low;
};

// The operations are those of  target += factor * source  on each entry, in the same order.
inline void add_precise(DoubleDouble* target, const DoubleDouble& factor,
                        const DoubleDouble* source, int size) {
  const DoubleDouble scale = factor;
  int i = 0;
  for (; i + quad <= size; i += quad) {
    const PreciseQuad from(source + i);
    const PreciseQuad to(target + i);
    const auto product = CompensatedSum::of_product(broadcast(scale.high), from.high);
    const Quad small = product.error + (scale.high * from.low + scale.low * from.high);
    const Quad term = product.sum + small;
    CompensatedSum sum{to.high, Quad{}};
    const Quad rest = sum.absorb({term, to.low + (small - (term - product.sum))});
    const Quad high = sum.sum + rest;
    const Quad low = rest - (high - sum.sum);
    *quads(&target[i].high) = Quad{high[0], low[0], high[2], low[2]};
    *quads(&target[i + 2].high) = Quad{high[1], low[1], high[3], low[3]};
  }
  for (; i < size; ++i) target[i] += scale * source[i];
}

inline void dot_precise(const DoubleDouble* a, const DoubleDouble* b, int size, DoubleDouble& out) {
  double sum = 0;
  double error = 0;
  const auto add = [&](double value, double its_error) {
    const DoubleDouble next = exact_sum(sum, value);
    sum = next.high;
    error += next.low + its_error;
  };
  int i = 0;
  if (size >= 2 * quad) {
    CompensatedSum sums{};
    for (; i + quad <= size; i += quad) {
      const PreciseQuad left(a + i);
      const PreciseQuad right(b + i);
      sums.error += sums.absorb(CompensatedSum::of_product(left.high, right.high)) +
                    (left.high * right.low + left.low * right.high);
    }
    sum = sums.sum[0];
    error = total(sums.error);
    for (int lane = 1; lane < quad; ++lane) add(sums.sum[lane], 0);
  }
  for (; i < size; ++i) {
    const DoubleDouble product = exact_product(a[i].high, b[i].high);
    add(product.high, product.low + (a[i].high * b[i].low + a[i].low * b[i].high));
  }
  out = exact_sum(sum, error);
}

}  // namespace
}  // namespace oinf::detail
