// Finds the inequality that a point breaks most: the simplex's inner loop.
#pragma once

#include "kernels/vectors.hpp"

namespace oinf::detail {
namespace {

enum class Pricing : std::uint8_t {
  point,      // By how much the row's value passes a limit.
  ray,        // How fast the row's value moves toward a limit.
  magnitude,  // The size of the row's value, whatever the limits.
  value,      // The value itself.
};

inline double* first_entry(const RowBlocks& rows, int id) {
  const auto row = static_cast<std::size_t>(id);
  return rows.data + row / block_rows * (rows.width + 2) * block_rows + row % block_rows;
}

template <Pricing Kind, class T>
T excess_of(T value, T upper, T lower) {
  if constexpr (Kind == Pricing::point) return larger(value - upper, lower - value);
  if constexpr (Kind == Pricing::ray) {
    return larger(select(upper < unlimited, value, T{}), select(lower > -unlimited, -value, T{}));
  }
  return Kind == Pricing::magnitude ? magnitude(value) : value;
}

// The worst row so far in each lane. Row numbers are held as doubles, so that the mask from
// comparing two excesses can also select between their rows.
struct Worst {
  Pack excess = Pack{} - unlimited;
  Pack row = Pack{} - 1;

  void see(Pack new_excess, Pack new_row) {
    row = select(new_excess > excess, new_row, row);
    excess = larger(new_excess, excess);
  }

  // Ties go to the earliest row, so that the width of a pack does not matter.
  [[nodiscard]] Priced overall() const {
    const Pack most = spread_largest(excess);
    const double first = -spread_largest(select(excess == most, -row, Pack{} - unlimited))[0];
    return {first < unlimited ? static_cast<int>(first) : -1, most[0]};
  }
};

// The same, with the second largest excess in each lane.
struct TwoWorst {
  Worst first;
  Pack second = Pack{} - unlimited;

  void see(Pack new_excess, Pack new_row) {
    second = larger(second, smaller(new_excess, first.excess));
    first.see(new_excess, new_row);
  }
};

// Prices `Blocks` neighbouring blocks at once, which hides the latency of the sums. A `Partial`
// block may hold rows that are not in force.
template <Pricing Kind, int Blocks, bool Partial, class Record>
OINF_INLINE void price_blocks(const RowBlocks& rows, const Pack* block, const double* point,
                              Pack& ids, Record& worst) {
  constexpr std::ptrdiff_t parts = block_rows / lanes;
  const std::ptrdiff_t width = rows.width;
  const std::ptrdiff_t pitch = (width + 2) * parts;
  Pack values[Blocks * parts];
  for (int i = 0; i < Blocks * parts; ++i)
    values[i] = point[0] * block[i / parts * pitch + i % parts];
  for (std::ptrdiff_t k = 1; k < width; ++k) {
    for (int i = 0; i < Blocks * parts; ++i) {
      values[i] += point[k] * block[i / parts * pitch + k * parts + i % parts];
    }
  }
  for (int i = 0; i < Blocks * parts; ++i, ids += lanes) {
    const Pack* limits = block + i / parts * pitch + width * parts + i % parts;
    const Pack excess = excess_of<Kind>(values[i], limits[0], limits[parts]);
    worst.see(Partial ? select(ids < rows.count, excess, Pack{} - unlimited) : excess, ids);
  }
}

// Shows a Record, such as Worst, the excess of every row in force.
template <Pricing Kind, class Record>
OINF_INLINE Record survey(const RowBlocks& rows, const double* point) {
  constexpr int together = lanes > 2 ? lanes / 2 : 1;
  const std::ptrdiff_t pitch = std::ptrdiff_t{rows.width + 2} * (block_rows / lanes);
  const Pack* block = packs(rows.data);
  Pack ids{};
  for (int i = 0; i < lanes; ++i) ids[i] = i;

  Record worst;
  int left = rows.count;
  for (; !compact && left >= together * block_rows;
       left -= together * block_rows, block += together * pitch) {
    price_blocks<Kind, together, false>(rows, block, point, ids, worst);
  }
  for (; left > 0; left -= block_rows, block += pitch) {
    price_blocks<Kind, 1, true>(rows, block, point, ids, worst);
  }
  return worst;
}

// One loop for every kind of pricing, which takes a row at a time.
inline Priced price_singly(Pricing kind, const RowBlocks& rows, const double* point) {
  Priced worst{-1, -unlimited};
  for (int id = 0; id < rows.count; ++id) {
    const double* entry = first_entry(rows, id);
    double value = point[0] * *entry;
    for (int k = 1; k < rows.width; ++k) value += point[k] * *(entry += block_rows);
    const double upper = entry[block_rows];
    const double lower = entry[std::ptrdiff_t{2} * block_rows];
    const double excess = kind == Pricing::point ? excess_of<Pricing::point>(value, upper, lower)
                          : kind == Pricing::ray ? excess_of<Pricing::ray>(value, upper, lower)
                                                 : magnitude(value);
    if (excess > worst.excess) worst.row = id;
    worst.excess = larger(excess, worst.excess);
  }
  return worst;
}

template <Pricing Kind>
Priced price(const RowBlocks& rows, const double* point) {
  static_assert(Kind != Pricing::value);
  if constexpr (compact) return price_singly(Kind, rows, point);
  return survey<Kind, Worst>(rows, point).overall();
}

inline Priced most_broken(const RowBlocks& rows, const double* point, bool ray) {
  return ray ? price<Pricing::ray>(rows, point) : price<Pricing::point>(rows, point);
}

}  // namespace
}  // namespace oinf::detail
