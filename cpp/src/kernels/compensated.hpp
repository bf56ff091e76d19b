// Products of rows and matrices with compensated sums, as accurate as if done in twice the
// precision (Ogita, Rump and Oishi). The error terms are exact, so a fused product changes no bit.
#pragma once

#include "kernels/vectors.hpp"

#if !defined(OINF_PORTABLE) && defined(__FMA__)
#include <immintrin.h>
#endif

namespace oinf::detail {
namespace {

// a * b - product, where product is a * b rounded.
OINF_INLINE Quad product_error(Quad a, Quad b, Quad product) {
#if !defined(OINF_PORTABLE) && defined(__FMA__)
  return _mm256_fmsub_pd(a, b, product);
#else
  constexpr double splitter = 0x1p27 + 1;
  const Quad a_high = splitter * a - (splitter * a - a);
  const Quad b_high = splitter * b - (splitter * b - b);
  const Quad a_low = a - a_high;
  const Quad b_low = b - b_high;
  return ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
#endif
}

struct CompensatedSum {
  Quad sum;
  Quad error;

  static CompensatedSum of_product(Quad a, Quad b) {
    const Quad product = a * b;
    return {product, product_error(a, b, product)};
  }

  // Adds another sum's value, and returns all that the rounding left out.
  OINF_INLINE Quad absorb(const CompensatedSum& other) {
    const Quad next = sum + other.sum;
    const Quad from_other = next - sum;
    const Quad lost = (sum - (next - from_other)) + (other.sum - from_other);
    sum = next;
    return lost + other.error;
  }

  // The error can be the larger part, after a cancellation.
  OINF_INLINE void store(double* high, double* low) const {
    CompensatedSum whole{sum, Quad{}};
    const Quad rest = whole.absorb({error, Quad{}});
    const QuadMask tiny = magnitude(whole.sum) < tolerance::flushed_in_set;
    *quads(high) = select(tiny, Quad{}, whole.sum);
    *quads(low) = select(tiny, Quad{}, rest);
  }
};

OINF_INLINE Quad broadcast(double value) { return Quad{value, value, value, value}; }

// `Count` quads of the product of a row and a matrix.
template <int Count>
OINF_INLINE void advance_columns(const double* row, const double* matrix, int inner,
                                 std::ptrdiff_t stride, double* out) {
  CompensatedSum sums[Count];
  for (int i = 0; i < Count; ++i) {
    sums[i] = CompensatedSum::of_product(broadcast(row[0]), quads(matrix)[i]);
    sums[i].error += row[stride] * quads(matrix)[i];
  }
  for (std::ptrdiff_t k = 1; k < inner; ++k) {
    const Quad high = broadcast(row[k]);
    const Quad low = broadcast(row[stride + k]);
    for (int i = 0; i < Count; ++i) {
      const Quad entry = quads(matrix + k * stride)[i];
      sums[i].error += sums[i].absorb(CompensatedSum::of_product(high, entry)) + low * entry;
    }
  }
  for (std::ptrdiff_t i = 0; i < Count; ++i) sums[i].store(out + i * quad, out + stride + i * quad);
}

OINF_INLINE void advance_row(const PreciseRows& job, double* row) {
  const std::ptrdiff_t stride = job.stride;
  if (stride == quad) return advance_columns<1>(row, job.matrix, job.inner, quad, row);
  if (stride == 2 * quad) return advance_columns<2>(row, job.matrix, job.inner, 2 * quad, row);
  std::ptrdiff_t at = 0;
  for (; at + 2 * quad <= stride; at += 2 * quad) {
    advance_columns<2>(row, job.matrix + at, job.inner, stride, job.spare + at);
  }
  if (at < stride) advance_columns<1>(row, job.matrix + at, job.inner, stride, job.spare + at);
  Padded<0>{2 * job.stride / quad}.copy(job.spare, row);
}

inline void advance_precisely(const PreciseRows& job) {
  for (int i = 0; i < job.count; ++i) {
    advance_row(job, job.rows + std::ptrdiff_t{2} * job.stride * job.which[i]);
  }
}

inline void accumulate(const Combination& job, const double* less, double* sum, double* terms) {
  for (std::ptrdiff_t at = 0; at < job.stride; at += quad) {
    CompensatedSum total{};
    if (less != nullptr) total = {-*quads(less + at), -*quads(less + job.stride + at)};
    Quad sizes{};
    for (int k = 0; k < job.count; ++k) {
      const std::ptrdiff_t row = job.which != nullptr ? job.which[k] : k;
      const auto term = CompensatedSum::of_product(broadcast(job.weights[k]),
                                                   *quads(job.matrix + row * job.pitch + at));
      total.error += total.absorb(term);
      sizes += magnitude(term.sum);
    }
    total.store(sum + at, sum + job.stride + at);
    *quads(terms + at) = sizes;
  }
}

}  // namespace
}  // namespace oinf::detail
