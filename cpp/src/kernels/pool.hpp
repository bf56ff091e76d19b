// Partial pricing, on two sets of copies in single precision. The pool holds a few rows that were
// broken lately, and is priced first. If it offers no good pivot, an LP with long rows prices the
// sketch, which holds all rows in force. Only the rows themselves can show that none is broken.
#pragma once

#include "kernels/basis.hpp"
#include "kernels/copies.hpp"

namespace oinf::detail {
namespace {

inline int next_pool_slot(Copies& pool) {
  const int slot = pool.next;
  pool.next = slot + 1 < pool.capacity ? slot + 1 : 0;
  return slot;
}

// The worst row of the pool, if it is broken by more than `enough`. Otherwise the row is -1. If the
// winner's limits prove to be out of date, the pool is priced again.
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

// Prices the rows themselves, and refills the pool from them.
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

// Prices the sketch, and refills the pool from it. The row is -1 unless its excess is over `least`.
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

// Chooses the entering rows of one solve.
class PartialPricing {
 public:
  // A row that the vertex, whose 1-norm is `size`, breaks by more than `least`. If there is none,
  // the row with the largest excess.
  template <Pricing Kind, class Algebra>
  Priced find(const Work<Algebra>& w, double size, double least) {
    Simplex& lp = w.lp;
    if (lp.pool.capacity == 0 || lp.rows.count < 2 * lp.pool.capacity ||
        !(size < tolerance::single_range))
      return price<Kind>(lp.rows, lp.point);
    constexpr double flushed = 1 / tolerance::single_range;
    const double noise = tolerance::single_noise * lp.scale.row_norm * size + flushed;
    float* const point = lp.single_point;
    for (int i = 0; i < w.v.size(); ++i) {
      const Quad entries = quads(lp.point)[i];
      const Quad kept = select(magnitude(entries) < flushed, Quad{}, entries);
      for (int k = 0; k < quad; ++k) point[i * quad + k] = static_cast<float>(kept[k]);
    }
    const double good = Kind == Pricing::point
                            ? tolerance::pool_share * last_excess_
                            : tolerance::pool_cosine * lp.scale.row_norm * size / w.width;
    Priced worst = price_pool<Kind>(lp.pool, lp.rows, point, larger(least, good) + noise);
    if (worst.row >= 0) return worst;
    // Only long rows get enough segments to keep each within what price_copies can number.
    const bool sketched =
        Algebra::is_long && w.width > 4 * quad && lp.sketch.capacity >= lp.rows.count;
    // Renewing the sketch costs a pass over the rows, so it waits for the pool's second miss.
    if (sketched && ++misses_ > 1) {
      if (misses_ == 2) renew_sketch(lp.sketch, lp.rows);
      worst = price_sketch<Kind>(lp.pool, lp.sketch, w.width, point, least + noise);
    }
    if (worst.row < 0) worst = price_and_fill<Kind>(lp.pool, lp.rows, lp.point, noise);
    if (Kind == Pricing::point) last_excess_ = worst.excess;
    return worst;
  }

 private:
  double last_excess_ = 0;  // The largest excess in the last pass over all rows, for a point.
  int misses_ = 0;          // How often the pool has had no good row.
};

}  // namespace
}  // namespace oinf::detail
