// Chooses the batch kernels of the instruction set that dispatch.cpp chose.
#include <cstring>

#include "kernels/kernels.hpp"
#include "kernels/lanes.hpp"

namespace oinf::detail {

extern const LaneKernels scalar_lanes;
extern const LaneKernels avx2_lanes;
extern const LaneKernels avx512_lanes;
extern const LaneKernels neon_lanes;
extern const PreciseLaneKernels scalar_precise_lanes;
extern const PreciseLaneKernels avx2_precise_lanes;
extern const PreciseLaneKernels avx512_precise_lanes;
extern const PreciseLaneKernels neon_precise_lanes;

const LaneKernels& lane_kernels() {
#if defined(OINF_X86_KERNELS)
  if (std::strcmp(kernels().name, "avx512") == 0) return avx512_lanes;
  if (std::strcmp(kernels().name, "avx2") == 0) return avx2_lanes;
#elif defined(OINF_NEON_KERNELS)
  if (std::strcmp(kernels().name, "neon") == 0) return neon_lanes;
#endif
  return scalar_lanes;
}

const PreciseLaneKernels& precise_lane_kernels() {
#if defined(OINF_X86_KERNELS)
  if (&lane_kernels() == &avx512_lanes) return avx512_precise_lanes;
  if (&lane_kernels() == &avx2_lanes) return avx2_precise_lanes;
#elif defined(OINF_NEON_KERNELS)
  if (&lane_kernels() == &neon_lanes) return neon_precise_lanes;
#endif
  return scalar_precise_lanes;
}

}  // namespace oinf::detail
