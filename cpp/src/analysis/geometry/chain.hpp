// Orders rows so that an LP along each starts near the end of the one before it.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/matrix.hpp"

namespace oinf::detail {

// Puts each id next to the one whose row makes the least angle with its own. Row `id` has `width`
// entries from rows + id * stride. A list that is too long for this to pay is left as it is.
inline void chain_by_angle(std::vector<int>& ids, const double* rows, std::ptrdiff_t stride,
                           std::ptrdiff_t width) {
  constexpr std::ptrdiff_t longest = 1000;
  const auto count = static_cast<std::ptrdiff_t>(ids.size());
  if (count < 3 || count > longest) return;
  std::vector<double> storage((width + 1) * count);  // By columns, and then the cosines.
  double* const units = storage.data();
  double* const cosines = units + width * count;
  for (std::ptrdiff_t i = 0; i < count; ++i) {
    const double* const row = rows + ids[i] * stride;
    const double length = std::sqrt(dot(row, row, static_cast<int>(width)));
    for (std::ptrdiff_t k = 0; k < width && length > 0; ++k) units[k * count + i] = row[k] / length;
  }
  for (std::ptrdiff_t at = 1; at + 1 < count; ++at) {
    std::fill(cosines + at, cosines + count, 0.0);
    for (const double* column = units; column < cosines; column += count)
      add_scaled(cosines + at, column[at - 1], column + at, static_cast<int>(count - at));
    const std::ptrdiff_t nearest = std::max_element(cosines + at, cosines + count) - cosines;
    std::swap(ids[at], ids[nearest]);
    for (double* column = units; column < cosines; column += count)
      std::swap(column[at], column[nearest]);
  }
}

}  // namespace oinf::detail
