// The batch kernels, with one system in each SIMD lane. This header has no inline function, since
// the linker could take an AVX copy of one for every caller.
//
// The kernels may fuse products, so their last bits depend on the instruction set. Each therefore
// checks its answer, and leaves any system in doubt to the scalar code.
#pragma once

#include <cstddef>
#include <cstdint>

namespace oinf::detail {

inline constexpr int max_lanes = 8;
inline constexpr int max_lane_states = 24;

// Arrays for many systems. A step of zero gives all of them the same array.
struct Strided {
  const double* data;
  std::ptrdiff_t step;
};

// Method 1. It finds the first power of A whose expansion in I, A, ..., A^(n-1) passes the test
// positive * (sum of the positive coefficients) + negative * |sum of the negative ones| <= budget.
struct SeriesLanes {
  int n;
  int count;
  Strided A;
  const double* positive;  // One for each system, as are the next two.
  const double* negative;
  const double* budget;
  int max_steps;
  std::int64_t* horizons;        // Negative where there is no answer, for one of the reasons below.
  double* scratch;               // Aligned. Room for each system's state, and 2 n (n + 1) packs.
  const int* systems = nullptr;  // The indices of the systems. If null, 0 to count - 1.
};

inline constexpr int horizon_in_doubt = -1;
inline constexpr int horizon_too_far = -2;

inline constexpr int series_fields = 7;  // A system's state: this many numbers, and 2 n more.

// Smith's doubling for A' P A - P = -Q.
struct SmithLanes {
  int n;
  Strided A;
  Strided Q;
  double* P;
  bool refine;      // Whether P holds a first solution.
  int* systems;     // Those to solve; on return, those whose residual is too large.
  int count;        // The length of that list, before and after.
  double* scratch;  // Aligned, for smith_matrices packs of n x n.
};

inline constexpr int smith_matrices = 6;

struct LaneKernels {
  void (*power_series)(const SeriesLanes& job);
  void (*smith)(SmithLanes& job);
};

// The batch kernels for the instruction set of kernels().
const LaneKernels& lane_kernels();

// These work in double-double, so each coefficient and each pack of scratch takes twice the room.
struct PreciseLaneKernels {
  void (*power_series)(const SeriesLanes& job);
};

const PreciseLaneKernels& precise_lane_kernels();

}  // namespace oinf::detail
