// A polyhedron as its caller holds it.
#pragma once

#include <cstddef>
#include <cstdint>

namespace oinf::detail {

// H x <= h, row-major. H is finite, and h is finite or +infinity.
struct Inequalities {
  const double* H;
  const double* h;
  int rows;
  int columns;
  // If h was computed, the error of each entry beyond its own rounding. It adds to the noise.
  const double* error = nullptr;

  [[nodiscard]] const double* row(int i) const { return H + std::ptrdiff_t{i} * columns; }
};

enum class Shape : std::uint8_t { empty, flat, solid };

}  // namespace oinf::detail
