// Masks, transposed loads and compile-time sizes for the batch kernels.
#pragma once

#include <type_traits>

#include "kernels/lanes.hpp"
#include "kernels/vectors.hpp"

#if OINF_LANES > 2
#include <immintrin.h>
#endif

namespace oinf::detail {
namespace {

inline bool any(PackMask mask) {
#if OINF_LANES == 8
  return _mm512_movepi64_mask(reinterpret_cast<__m512i>(mask)) != 0;
#elif OINF_LANES == 4
  return _mm256_movemask_pd(reinterpret_cast<__m256d>(mask)) != 0;
#elif OINF_LANES == 2
  return (mask[0] | mask[1]) != 0;
#else
  return mask[0] != 0;
#endif
}

// Transposes `size` values of each lane's system into packs.
inline void load_lanes(const double* const* systems, std::ptrdiff_t size, Pack* out) {
  std::ptrdiff_t i = 0;
#if OINF_LANES == 4
  for (; i + 2 <= size; i += 2) {
    const __m256d even = _mm256_loadu2_m128d(systems[2] + i, systems[0] + i);
    const __m256d odd = _mm256_loadu2_m128d(systems[3] + i, systems[1] + i);
    out[i] = _mm256_unpacklo_pd(even, odd);
    out[i + 1] = _mm256_unpackhi_pd(even, odd);
  }
#endif
  for (; i < size; ++i) {
    Pack pack;
    for (int lane = 0; lane < lanes; ++lane) pack[lane] = systems[lane][i];
    out[i] = pack;
  }
}

// A size that the compiler knows, or with N = 0 one that it does not.
template <int N>
struct Size {
  int run_time;

  static constexpr int capacity = N != 0 ? N : max_lane_states;
  [[nodiscard]] constexpr std::ptrdiff_t get() const { return N != 0 ? N : run_time; }

  // The same, as a type that carries the value where it is known.
  [[nodiscard]] constexpr auto count() const {
    if constexpr (N != 0) {
      return std::integral_constant<std::ptrdiff_t, N>();
    } else {
      return get();
    }
  }
};

// Calls job(Size<n>) for a small n, and job(Size<0>) for any other.
template <int N = 12, class Job>
void with_size(int n, Job job) {
  if constexpr (N == 0) {
    job(Size<0>{n});
  } else if (n == N) {
    job(Size<N>{n});
  } else {
    with_size<N - 1>(n, job);
  }
}

}  // namespace
}  // namespace oinf::detail
