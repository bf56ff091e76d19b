// The kernels' vectors: a Quad has four lanes, and a Pack has OINF_LANES, which is the width of the
// instruction set being compiled. They are the compiler's own, or a class in a portable build.
//
// Both kinds have lane-wise arithmetic and comparisons, also with a scalar, and [] for one lane.
// Masks have !, && and ||. Write select(mask, a, b) for mask ? a : b.
// Everything has internal linkage, so that no copy is shared between instruction sets.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "kernels/kernels.hpp"
#include "numeric/compiler.hpp"

#ifdef OINF_PORTABLE
#include "kernels/portable_vector.hpp"
#endif

namespace oinf::detail {
namespace {

inline double magnitude(double value) { return std::fabs(value); }

template <class Mask, class T>
OINF_INLINE T select(Mask mask, T chosen, T otherwise) {
  return mask ? chosen : otherwise;
}

#ifdef OINF_PORTABLE

using Quad = PortableVector<quad>;
using Pack = PortableVector<OINF_LANES>;

#else

// Clang lowers the alignment for a typedef, but not for an alias declaration.
typedef double Quad __attribute__((vector_size(quad * sizeof(double)), aligned(8), may_alias));

// Packs live only in memory that is aligned as an arena's is.
typedef double Pack __attribute__((vector_size(OINF_LANES * sizeof(double)), may_alias));

template <class Vector>
Vector magnitude(Vector value) {
  using Bits = decltype(value < value);
  return reinterpret_cast<Vector>(reinterpret_cast<Bits>(value) & INT64_MAX);
}

#endif

static_assert(sizeof(Quad) == quad * sizeof(double) && alignof(Quad) == alignof(double));

using QuadMask = decltype(Quad{} < Quad{});
using PackMask = decltype(Pack{} < Pack{});

constexpr int lanes = OINF_LANES;

// With no vector unit, each operation on a Quad is written out four times. So a build for size has
// compact kernels, which give the same bits from plain loops.
// A Chunk is what a loop takes at a time, if no entry's result depends on its neighbours.
#if defined(__OPTIMIZE_SIZE__) && OINF_LANES == 1
constexpr bool compact = true;
using Chunk = double;
#else
constexpr bool compact = false;
using Chunk = Quad;
#endif
constexpr int chunk = compact ? 1 : quad;

// Exchanges the lanes that are `Distance` apart.
template <std::size_t Distance, std::size_t... Lane>
Pack swapped(Pack pack, std::index_sequence<Lane...> /*lanes*/) {
#if defined(OINF_PORTABLE)
  return Pack{pack[Lane ^ Distance]...};
#elif defined(__clang__)
  return __builtin_shufflevector(pack, pack, (Lane ^ Distance)...);
#else
  return __builtin_shuffle(pack, PackMask{(Lane ^ Distance)...});
#endif
}

}  // namespace
}  // namespace oinf::detail
