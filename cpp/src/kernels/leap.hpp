// Makes an output's rows for block_rows steps at once: each block of inequalities is the one before
// it times A^block_rows. The product is taken in the blocks' own layout, by column.
#pragma once

#include "kernels/vectors.hpp"

namespace oinf::detail {
namespace {

// See Kernels::leap_blocks. It makes four columns at a time, and discards those that are padding.
inline double leap_blocks(const RowBlocks& blocks, const double* power, int stride) {
  constexpr std::ptrdiff_t parts = block_rows / lanes;
  const std::ptrdiff_t width = blocks.width;
  const std::ptrdiff_t pitch = (width + 2) * parts;
  Pack peak{};
  Pack* last = packs(blocks.data);
  for (int made = block_rows; made < blocks.count; made += block_rows, last += pitch) {
    Pack* const next = last + pitch;
    for (std::ptrdiff_t column = 0; column < width; column += quad) {
      Pack sums[quad * parts] = {};
      for (std::ptrdiff_t k = 0; k < width; ++k) {
        const double* const factors = power + k * stride + column;
        for (int i = 0; i < quad * parts; ++i) {
          sums[i] += factors[i / parts] * last[k * parts + i % parts];
        }
      }
      for (int i = 0; i < quad * parts; ++i) {
        const Pack size = magnitude(sums[i]);
        peak = larger(peak, size);
        if (column + i / parts < width) {
          next[column * parts + i] = select(size < tolerance::flushed, Pack{}, sums[i]);
        }
      }
    }
    for (std::ptrdiff_t i = width * parts; i < pitch; ++i) next[i] = last[i];
  }
  return spread_largest(peak)[0];
}

}  // namespace
}  // namespace oinf::detail
