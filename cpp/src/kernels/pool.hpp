// Partial pricing: a small pool of the rows that were broken lately stands in for all of them, for
// as long as it offers a good pivot.
#pragma once

#include "kernels/pricing.hpp"

namespace oinf::detail {
namespace {

inline double* first_entry(const RowBlocks& rows, int id) {
  const auto row = static_cast<std::size_t>(id);
  return rows.data + row / block_rows * (rows.width + 2) * block_rows + row % block_rows;
}

inline void admit(Pool& pool, const RowBlocks& rows, int id) {
  const int slot = pool.next;
  pool.next = slot + 1 < pool.capacity ? slot + 1 : 0;
  const std::ptrdiff_t columns = rows.width + 2;
  double* const copy = first_entry(pool.rows, slot);
  // Pricing reads whole blocks.
  for (std::ptrdiff_t i = 0;
       slot == pool.rows.count && slot % block_rows == 0 && i < columns * block_rows; ++i)
    copy[i] = 0;
  const double* const row = first_entry(rows, id);
  for (std::ptrdiff_t k = 0; k < columns; ++k) copy[k * block_rows] = row[k * block_rows];
  pool.ids[slot] = id;
  pool.rows.count = larger(pool.rows.count, slot + 1);
}

// The worst row of the pool, if it is broken by more than `enough`. Otherwise the row is -1.
template <Pricing Kind>
Priced price_pool(Pool& pool, const RowBlocks& rows, const double* point, double enough) {
  const std::ptrdiff_t upper = std::ptrdiff_t{rows.width} * block_rows;
  const std::ptrdiff_t lower = upper + block_rows;
  for (;;) {
    const Priced worst = price<Kind>(pool.rows, point);
    if (worst.row < 0 || !(worst.excess > enough)) return {-1, 0};
    const int id = pool.ids[worst.row];
    double* const copy = first_entry(pool.rows, worst.row);
    const double* const row = first_entry(rows, id);
    const bool in_force = id < rows.count;
    if (in_force && copy[upper] == row[upper] && copy[lower] == row[lower])
      return {id, worst.excess};
    copy[upper] = in_force ? row[upper] : unlimited;
    copy[lower] = in_force ? row[lower] : -unlimited;
  }
}

// The worst of all rows. They are priced in segments, and the worst of each may join the pool.
template <Pricing Kind>
Priced price_and_fill(Pool& pool, const RowBlocks& rows, const double* point, double least) {
  constexpr int max_segments = 32;
  constexpr int grain = 4 * block_rows;
  const int segments = smaller(max_segments, 2 + rows.width / 2);
  const int length = (rows.count + segments * grain - 1) / (segments * grain) * grain;
  Priced found[max_segments];
  Priced worst{-1, -unlimited};
  int count = 0;
  for (int first = 0; first < rows.count; first += length, ++count) {
    const RowBlocks part{first_entry(rows, first), rows.width, smaller(length, rows.count - first)};
    found[count] = price<Kind>(part, point);
    found[count].row += found[count].row >= 0 ? first : 0;
    if (found[count].excess > worst.excess) worst = found[count];
  }
  const double enough = larger(least, tolerance::pool_share * worst.excess);
  for (int i = 0; i < count; ++i) {
    if (found[i].excess > enough) admit(pool, rows, found[i].row);
  }
  return worst;
}

}  // namespace
}  // namespace oinf::detail
