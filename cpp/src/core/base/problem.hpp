// A whole problem, as views of row-major arrays. oinf/problem.hpp has its meaning.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>

#include "numeric/double_double.hpp"
#include "oinf/problem.hpp"

namespace oinf::detail {

// A null D, F or equilibrium is zero.
struct Problem {
  Sizes sizes;
  const double* A = nullptr;
  const double* C = nullptr;
  const double* lower = nullptr;
  const double* upper = nullptr;
  const double* B = nullptr;
  const double* D = nullptr;
  double epsilon = 0.01;
  const double* E = nullptr;
  const double* F = nullptr;
  const double* disturbance_lower = nullptr;
  const double* disturbance_upper = nullptr;
  const double* equilibrium = nullptr;

  // If there are any, w is in their hull, and the disturbance's bounds are only its bounding box.
  const double* vertices = nullptr;
  int vertex_count = 0;

  // Only Python can state such a disturbance.
  [[nodiscard]] bool has_vertices() const { return !small_build && vertex_count > 0; }
};

// A choice among a problem's states.
class StateSet {
 public:
  void insert(int state) { words_[state / 64] |= std::uint64_t{1} << (state % 64U); }
  [[nodiscard]] bool contains(int state) const {
    return ((words_[state / 64] >> (state % 64U)) & 1U) != 0;
  }
  [[nodiscard]] bool empty() const { return *this == StateSet(); }
  bool operator==(const StateSet& other) const { return words_ == other.words_; }

 private:
  std::array<std::uint64_t, max_states / 64> words_{};
};

// static_cast<double>, but a 32-bit processor needs no library routine for it.
inline double as_double(std::int64_t value) {
  const auto low = static_cast<std::uint32_t>(value);
  return static_cast<std::int32_t>((value - low) / 0x100000000) * 0x1p32 + low;
}

// The most coordinates that a model of these sizes has.
inline int max_width(const Sizes& sizes) {
  return sizes.states + std::min(sizes.inputs, sizes.outputs);
}

// The place of a limit in an array that has two entries for each output, the upper limit first.
inline int side_index(int output, int side) { return 2 * output + (side > 0 ? 0 : 1); }

// The limit on  side * output,  where the side is +1 for the upper limit and -1 for the lower.
inline double signed_limit(const Problem& problem, int output, int side) {
  return side > 0 ? problem.upper[output] : -problem.lower[output];
}

inline bool has_limit(const Problem& problem, int output, int side) {
  return signed_limit(problem, output, side) < no_limit;
}

// C x + D u at the equilibrium.
DoubleDouble equilibrium_output(const Problem& problem, int output);

// How far a limit is from the equilibrium's output. It is positive in a valid problem.
inline DoubleDouble limit_distance(const Problem& problem, int output, int side) {
  const double limit = signed_limit(problem, output, side);
  if (problem.equilibrium == nullptr || limit >= no_limit) return limit;
  const DoubleDouble rest = equilibrium_output(problem, output);
  return side > 0 ? limit - rest : limit + rest;
}

// The largest  side * direction . w  over the disturbance's set. A null direction is zero.
double disturbance_support(const Problem& problem, const double* direction, int side);

// Row `output` of F, or null.
inline const double* feedthrough_row(const Problem& problem, int output) {
  if (problem.F == nullptr) return nullptr;
  return problem.F + std::ptrdiff_t{output} * problem.sizes.disturbances;
}

}  // namespace oinf::detail
