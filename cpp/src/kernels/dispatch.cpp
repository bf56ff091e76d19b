// Chooses the instruction set, once.
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "kernels/kernels.hpp"

namespace oinf::detail {

extern const Kernels scalar_kernels;
extern const Kernels avx2_kernels;
extern const Kernels avx512_kernels;
extern const Kernels neon_kernels;

#if defined(OINF_X86_KERNELS) || defined(OINF_NEON_KERNELS)

namespace {

bool asked(const char* name) {
  const char* request = std::getenv("OINF_SIMD");  // NOLINT(concurrency-mt-unsafe): only at first.
  return request != nullptr && std::strcmp(request, name) == 0;
}

// A request for a set that the processor lacks gets the widest that it has.
const Kernels& choose() {
  if (asked("scalar")) return scalar_kernels;
#ifdef OINF_NEON_KERNELS
  return neon_kernels;
#else
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
  if (!avx2) return scalar_kernels;
  return !avx512 || asked("avx2") ? avx2_kernels : avx512_kernels;
#endif
}

}  // namespace

// A guarded static would make C programs link the C++ runtime. Threads that race here agree.
const Kernels& kernels() {
  static std::atomic<const Kernels*> chosen{nullptr};
  if (chosen.load(std::memory_order_relaxed) == nullptr)
    chosen.store(&choose(), std::memory_order_relaxed);
  return *chosen.load(std::memory_order_relaxed);
}

#else

const Kernels& kernels() { return scalar_kernels; }

#endif

}  // namespace oinf::detail
