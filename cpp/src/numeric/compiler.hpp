// What the code asks of the compiler. With OINF_PORTABLE, that is standard C++17 and nothing else.
#pragma once

#include <cfloat>

#if !defined(OINF_PORTABLE) && !defined(__GNUC__)
#define OINF_PORTABLE
#endif

#ifdef OINF_PORTABLE
#define OINF_INLINE inline
#define OINF_NO_INLINE
#define OINF_RESTRICT
#define OINF_PREFETCH(address) static_cast<void>(address)
#else
// Only x86-64 has kernels whose instructions the rest of the program may not use.
#if defined(__OPTIMIZE_SIZE__) && !defined(__x86_64__)
#define OINF_INLINE inline
#else
#define OINF_INLINE [[gnu::always_inline]] inline
#endif
#define OINF_NO_INLINE [[gnu::noinline]]
#define OINF_RESTRICT __restrict
#define OINF_PREFETCH(address) __builtin_prefetch(address, 0, 2)
#endif

// OINF_SMALL leaves out the LPs in double-double, the check's own LP, shortcuts that only save
// time, and what only Python uses. A set must pass the same check, so more problems are refused.
namespace oinf::detail {
#ifdef OINF_SMALL
inline constexpr bool small_build = true;
#else
inline constexpr bool small_build = false;
#endif
}  // namespace oinf::detail

// The guards against NaN, the error bounds and the double-double arithmetic all need each operation
// to be done as written, and rounded once to a double.
#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__) || \
    defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) ||                     \
    defined(__NO_SIGNED_ZEROS__) || defined(_M_FP_FAST) || defined(_M_FP_CONTRACT)
#error "oinf needs IEEE arithmetic: compile it without -ffast-math, its parts, or /fp:fast"
#endif
#if FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "oinf needs IEEE arithmetic: compile it for SSE2, not for the x87 unit"
#endif
static_assert(sizeof(0.1) == 8 && DBL_MANT_DIG == 53,
              "oinf needs IEEE arithmetic: doubles and their constants must have 64 bits");
