// What the proofs in this folder are about: a polyhedron, exactly as its doubles state it.
//
// Nothing here searches, and nothing here trusts its input. Weights, points and rays may come from
// any heuristic: a wrong one gives a weak bound or a "no", never a false statement.
//
// Two things are assumed. Arrays have the sizes that their comments give. And no product
// underflows, or else the statements hold only to within about 1e-300, in the units of that
// product.
#pragma once

#include <cstddef>

namespace oinf::detail::proof {

// The set {x : H x <= h}. H has `count` rows of `width` entries, one after another.
struct Rows {
  const double* H;
  const double* h;
  int count;
  int width;

  [[nodiscard]] const double* row(std::ptrdiff_t i) const { return H + i * width; }
};

}  // namespace oinf::detail::proof
