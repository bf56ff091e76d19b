// A polyhedron as its caller holds it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "proof/rows.hpp"

namespace oinf::detail {

class Frame;

// H x <= h, row-major. H is finite, and h is finite or +infinity.
struct Inequalities {
  const double* H;
  const double* h;
  int rows;
  int columns;
  // If h was computed, the error of each entry beyond its own rounding. It adds to the noise.
  const double* error = nullptr;
  // If the rows are limits around an equilibrium, that point. Tolerances are measured from it.
  const double* equilibrium = nullptr;
  // The set's frame, if the caller has one already. `image` then builds no other.
  const Frame* frame = nullptr;

  [[nodiscard]] const double* row(int i) const { return H + std::ptrdiff_t{i} * columns; }
  [[nodiscard]] proof::Rows for_proof() const { return {H, h, rows, columns}; }
};

enum class Shape : std::uint8_t { empty, flat, solid };

}  // namespace oinf::detail
