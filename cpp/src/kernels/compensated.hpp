// Vector loops in double-double, and products of rows and matrices with compensated sums, which are
// as accurate as if done in twice the precision (Ogita, Rump and Oishi, 2005).
#pragma once

#include <initializer_list>

#include "kernels/vectors.hpp"
#include "numeric/double_double.hpp"

namespace oinf::detail {
namespace {

using PreciseQuad = decltype(exact_sum(Quad{}, Quad{}));
using PreciseChunk = decltype(exact_sum(Chunk{}, Chunk{}));

// Subtracting zero copies the value to every lane, and keeps the sign of a zero.
OINF_INLINE Chunk broadcast(double value) { return value - Chunk{}; }

// Finishes a compensated sum, and stores its two parts.
OINF_INLINE void store_sum(PreciseChunk sum, double* high, double* low) {
  const PreciseChunk whole = exact_sum(sum.high, sum.low);
  const auto tiny = magnitude(whole.high) < tolerance::near_underflow;
  *chunks(high) = select(tiny, Chunk{}, whole.high);
  *chunks(low) = select(tiny, Chunk{}, whole.low);
}

// `Count` chunks of the product of a row in double-double and a matrix in doubles.
template <int Count>
OINF_INLINE void advance_columns(const double* row, const double* matrix, int inner,
                                 std::ptrdiff_t stride, double* out) {
  const auto term = [&](std::ptrdiff_t k, int i) {
    const Chunk entry = chunks(matrix + k * stride)[i];
    const PreciseChunk product = exact_product(broadcast(row[k]), entry);
    return PreciseChunk{product.high, product.low + row[stride + k] * entry};
  };
  PreciseChunk sums[Count];
  for (int i = 0; i < Count; ++i) sums[i] = term(0, i);
  for (std::ptrdiff_t k = 1; k < inner; ++k) {
    for (int i = 0; i < Count; ++i) sums[i].accumulate(term(k, i));
  }
  for (std::ptrdiff_t i = 0; i < Count; ++i)
    store_sum(sums[i], out + i * chunk, out + stride + i * chunk);
}

// row = row * matrix. A short row is all in registers, so it can be overwritten in place.
OINF_INLINE void advance_row(const PreciseRows& job, double* row) {
  const std::ptrdiff_t stride = job.stride;
  std::ptrdiff_t at = 0;
  if constexpr (!compact) {
    if (stride == quad) return advance_columns<1>(row, job.matrix, job.inner, quad, row);
    if (stride == 2 * quad) return advance_columns<2>(row, job.matrix, job.inner, 2 * quad, row);
    for (; at + 2 * quad <= stride; at += 2 * quad) {
      advance_columns<2>(row, job.matrix + at, job.inner, stride, job.spare + at);
    }
  }
  for (; at < stride; at += chunk)
    advance_columns<1>(row, job.matrix + at, job.inner, stride, job.spare + at);
  Padded<0>{2 * job.stride / quad}.copy(job.spare, row);
}

inline void advance_precisely(const PreciseRows& job) {
  for (int i = 0; i < job.count; ++i) {
    advance_row(job, job.rows + std::ptrdiff_t{2} * job.stride * job.which[i]);
  }
}

inline void accumulate(const Combination& job, const double* less, double* sum, double* terms) {
  for (std::ptrdiff_t at = 0; at < job.stride; at += chunk) {
    PreciseChunk total{};
    if (less != nullptr) total = {-*chunks(less + at), -*chunks(less + job.stride + at)};
    Chunk sizes{};
    for (int k = 0; k < job.count; ++k) {
      const std::ptrdiff_t row = job.which != nullptr ? job.which[k] : k;
      const Chunk entry = *chunks(job.matrix + row * job.pitch + at);
      const PreciseChunk term = exact_product(broadcast(job.weights[k]), entry);
      total.accumulate(term);
      sizes += magnitude(term.high);
    }
    store_sum(total, sum + at, sum + job.stride + at);
    *chunks(terms + at) = sizes;
  }
}

// Four consecutive double-doubles, in the lane order that is quickest to load: 0, 2, 1 and 3.
OINF_INLINE PreciseQuad load_precise(const DoubleDouble* values) {
  const Quad first = *quads(&values[0].high);
  const Quad second = *quads(&values[2].high);
  return {Quad{first[0], second[0], first[2], second[2]},
          Quad{first[1], second[1], first[3], second[3]}};
}

// It gives the same bits as  target[i] += factor * source[i].
inline void add_precise(DoubleDouble* target, const DoubleDouble& factor,
                        const DoubleDouble* source, int size) {
  const DoubleDouble scale = factor;
  int i = 0;
  for (; !compact && i + quad <= size; i += quad) {
    const PreciseQuad term =
        raw_product({scale.high - Quad{}, scale.low - Quad{}}, load_precise(source + i));
    const PreciseQuad sum = load_precise(target + i) + renormalised(term.high, term.low);
    *quads(&target[i].high) = Quad{sum.high[0], sum.low[0], sum.high[2], sum.low[2]};
    *quads(&target[i + 2].high) = Quad{sum.high[1], sum.low[1], sum.high[3], sum.low[3]};
  }
  for (; i < size; ++i) target[i] += scale * source[i];
}

inline void dot_precise(const DoubleDouble* a, const DoubleDouble* b, int size, DoubleDouble& out) {
  DoubleDouble sum = 0.0;
  int i = 0;
  if (size >= 2 * quad && compact) {
    DoubleDouble sums[quad] = {};
    for (; i < size / quad * quad; ++i) sums[i % quad].accumulate(raw_product(a[i], b[i]));
    sum = {sums[0].high, (sums[0].low + sums[1].low) + (sums[2].low + sums[3].low)};
    for (const int lane : {2, 1, 3}) sum.accumulate(sums[lane].high);
  } else if (size >= 2 * quad) {
    PreciseQuad sums{};
    for (; i + quad <= size; i += quad)
      sums.accumulate(raw_product(load_precise(a + i), load_precise(b + i)));
    sum = {sums.high[0], total(sums.low)};
    for (int lane = 1; lane < quad; ++lane) sum.accumulate(sums.high[lane]);
  }
  for (; i < size; ++i) sum.accumulate(raw_product(a[i], b[i]));
  out = exact_sum(sum.high, sum.low);
}

}  // namespace
}  // namespace oinf::detail
