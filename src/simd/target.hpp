#pragma once

// Kernel headers are compiled once per instruction set (cmake/Kernels.cmake), each time into a
// namespace of that name. Only code between HWY_BEFORE_NAMESPACE() and HWY_AFTER_NAMESPACE() may
// use the set's instructions, so no inline function of another library can carry them into the
// portable path. Include everything else first. Do not wrap those two in a macro together with the
// namespace: GCC 14 drops what follows a target pragma within one expansion.

#include <hwy/highway.h>

// Under these, exp and log can be off by tens of percent, and a NaN passes every guard.
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__
#error "driftwalk needs IEEE arithmetic; add -fno-fast-math, or -fp-model=precise for icpx"
#endif

#ifdef __clang__
#pragma clang diagnostic ignored "-Wpragma-clang-attribute"  // a header may hold only types
#endif

// Forced inlining keeps packs in registers. Where they cannot stay there, it only slows the build,
// and under AddressSanitizer by many minutes.
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && HWY_TARGET < HWY_EMU128
#define DRIFTWALK_INLINE [[gnu::always_inline]] inline
#else
#define DRIFTWALK_INLINE inline
#endif
