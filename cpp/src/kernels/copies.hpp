// Copies of rows in single precision, which are priced twice as fast as the rows themselves.
#pragma once

#include <cstring>

#include "kernels/pricing.hpp"

namespace oinf::detail {
namespace {

inline float* first_entry(const Copies& copies, int width, int slot) {
  const auto row = static_cast<std::size_t>(slot);
  return copies.data + row / group_rows * (width + 2) * group_rows + row % group_rows;
}

inline float single(double value) {
  const double clipped = larger(smaller(value, tolerance::single_range), -tolerance::single_range);
  return static_cast<float>(select(magnitude(value) < 1 / tolerance::single_range, 0.0, clipped));
}

// Brings a copy's limits up to date. Returns whether they were so already.
inline bool renew_limits(const Copies& copies, const RowBlocks& rows, int slot) {
  const int id = copies.ids[slot];
  const double* const from = first_entry(rows, id) + std::ptrdiff_t{rows.width} * block_rows;
  float* const to = first_entry(copies, rows.width, slot) + std::ptrdiff_t{rows.width} * group_rows;
  const bool in_force = id < rows.count;
  const auto upper =
      static_cast<float>(smaller(in_force ? from[0] : unlimited, tolerance::single_range));
  const auto lower = static_cast<float>(
      larger(in_force ? from[block_rows] : -unlimited, -tolerance::single_range));
  const bool same = to[0] == upper && to[group_rows] == lower;
  to[0] = upper;
  to[group_rows] = lower;
  return same;
}

// Assigns a slot to row `id`, and returns where its entries go. Pricing reads whole groups, so a
// group is cleared when its first slot is taken.
inline float* take_slot(Copies& copies, int width, int slot, int id) {
  float* const copy = first_entry(copies, width, slot);
  if (slot == copies.count && slot % group_rows == 0) {
    std::memset(copy, 0, sizeof(float) * (width + 2) * group_rows);
  }
  copies.ids[slot] = id;
  copies.count = larger(copies.count, slot + 1);
  return copy;
}

inline void copy_row(Copies& copies, const RowBlocks& rows, int slot, int id) {
  float* const copy = take_slot(copies, rows.width, slot, id);
  const double* const row = first_entry(rows, id);
  for (std::ptrdiff_t k = 0; k < rows.width; ++k)
    copy[k * group_rows] = single(row[k * block_rows]);
  renew_limits(copies, rows, slot);
}

inline constexpr std::uint32_t slot_bits = 1023;  // The low bits that hold a slot: 1024 at most.

// The worst of the copies from `first` up to `end`, as its slot and its excess rounded down.
// Positive floats are ordered as their bit patterns are, so with the slot in the low bits of the
// excess, one integer maximum finds both.
template <Pricing Kind>
Priced price_copies(const Copies& copies, int width, int first, int end, const float* point) {
  constexpr auto most = static_cast<float>(tolerance::single_range);
  std::int32_t best[group_rows] = {};
  const float* group = first_entry(copies, width, first);
  for (int start = 0; first + start < end; start += group_rows, group += 2 * group_rows) {
    float values[group_rows] = {};
    for (int k = 0; k < width; ++k, group += group_rows) {
      for (int i = 0; i < group_rows; ++i) values[i] += point[k] * group[i];
    }
    for (int i = 0; i < group_rows; ++i) {
      const float upper = group[i];
      const float lower = group[group_rows + i];
      const float excess = Kind == Pricing::point ? larger(values[i] - upper, lower - values[i])
                                                  : larger(select(upper < most, values[i], 0.0F),
                                                           select(lower > -most, -values[i], 0.0F));
      std::uint32_t bits = 0;
      std::memcpy(&bits, &excess, sizeof bits);
      bits = (bits & ~slot_bits) | static_cast<std::uint32_t>(start + i);
      best[i] = larger(best[i], static_cast<std::int32_t>(bits));
    }
  }
  std::int32_t worst = 0;
  for (const std::int32_t bits : best) worst = larger(worst, bits);
  const std::uint32_t bits = static_cast<std::uint32_t>(worst) & ~slot_bits;
  float excess = 0;
  std::memcpy(&excess, &bits, sizeof bits);
  return {first + static_cast<int>(static_cast<std::uint32_t>(worst) & slot_bits), excess};
}

}  // namespace
}  // namespace oinf::detail
