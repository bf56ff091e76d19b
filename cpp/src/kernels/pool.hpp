// Partial pricing: a small pool of the rows that were broken lately stands in for all of them, for
// as long as it offers a good pivot. With long rows, a sketch of all those in force is asked next.
#pragma once

#include "kernels/copies.hpp"

namespace oinf::detail {
namespace {

inline int next_pool_slot(Copies& pool) {
  const int slot = pool.next;
  pool.next = slot + 1 < pool.capacity ? slot + 1 : 0;
  return slot;
}

// The worst row of the pool, if it is broken by more than `enough`. Otherwise the row is -1.
template <Pricing Kind>
Priced price_pool(const Copies& pool, const RowBlocks& rows, const float* point, double enough) {
  for (;;) {
    const Priced worst = price_copies<Kind>(pool, rows.width, 0, pool.count, point);
    if (!(worst.excess > enough)) return {-1, 0};
    if (renew_limits(pool, rows, worst.row)) return {pool.ids[worst.row], worst.excess};
  }
}

// The worst of `count` rows. They are priced in segments, and the worst of each may join the pool.
template <class Price, class Admit>
Priced price_segments(int count, int width, double least, Price price_segment, Admit admit) {
  constexpr int max_segments = 32;
  const int segments = smaller(max_segments, 2 + width / 2);
  const int length = (count + segments * group_rows - 1) / (segments * group_rows) * group_rows;
  Priced found[max_segments];
  Priced worst{-1, -unlimited};
  int made = 0;
  for (int first = 0; first < count; first += length, ++made) {
    found[made] = price_segment(first, smaller(first + length, count));
    if (found[made].excess > worst.excess) worst = found[made];
  }
  const double enough = larger(least, tolerance::pool_share * worst.excess);
  for (int i = 0; i < made; ++i) {
    if (found[i].excess > enough) admit(found[i].row);
  }
  return worst;
}

template <Pricing Kind>
Priced price_and_fill(Copies& pool, const RowBlocks& rows, const double* point, double least) {
  const auto price_segment = [&](int first, int end) {
    Priced found = price<Kind>({first_entry(rows, first), rows.width, end - first}, point);
    found.row += found.row >= 0 ? first : 0;
    return found;
  };
  return price_segments(rows.count, rows.width, least, price_segment,
                        [&](int id) { copy_row(pool, rows, next_pool_slot(pool), id); });
}

// Brings the sketch up to date, and starts it afresh if many of its rows have been switched off.
// One that is switched on again is then missing, and is found when the rows themselves are priced.
inline void renew_sketch(Copies& sketch, const RowBlocks& rows) {
  const auto limits_something = [&](int id) {
    const double* const limits = first_entry(rows, id) + std::ptrdiff_t{rows.width} * block_rows;
    return id < rows.count && smaller(limits[0], -limits[block_rows]) < unlimited;
  };
  int live = 0;
  for (int slot = 0; slot < sketch.count; ++slot) {
    renew_limits(sketch, rows, slot);
    live += limits_something(sketch.ids[slot]) ? 1 : 0;
  }
  if (5 * live < 4 * sketch.count) sketch.count = sketch.next = 0;
  for (; sketch.next < rows.count && sketch.count < sketch.capacity; ++sketch.next) {
    if (limits_something(sketch.next)) copy_row(sketch, rows, sketch.count, sketch.next);
  }
}

template <Pricing Kind>
Priced price_sketch(Copies& pool, const Copies& sketch, int width, const float* point,
                    double least) {
  const auto price_segment = [&](int first, int end) {
    return price_copies<Kind>(sketch, width, first, end, point);
  };
  const Priced worst = price_segments(sketch.count, width, least, price_segment, [&](int slot) {
    float* const copy = take_slot(pool, width, next_pool_slot(pool), sketch.ids[slot]);
    const float* const row = first_entry(sketch, width, slot);
    for (std::ptrdiff_t k = 0; k < width + 2; ++k) copy[k * group_rows] = row[k * group_rows];
  });
  return {worst.excess > least ? sketch.ids[worst.row] : -1, worst.excess};
}

}  // namespace
}  // namespace oinf::detail
