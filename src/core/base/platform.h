// The kernel sums round on purpose and detect missing values by arithmetic. Both
// need plain IEEE doubles, so any other arithmetic stops the build.
#ifndef OUTSEQ_CORE_BASE_PLATFORM_H
#define OUTSEQ_CORE_BASE_PLATFORM_H

#include <cfloat>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error \
    "outseq gives wrong numbers with -ffast-math, -Ofast or their parts. Remove them from the flags in ~/.R/Makevars."
#endif

#if defined(FLT_EVAL_METHOD) && (FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0)
#error \
    "outseq gives wrong numbers with x87 arithmetic. Add -msse2 -mfpmath=sse to CXX17FLAGS in ~/.R/Makevars."
#endif

// Clang has no macro for -fassociative-math alone, but can be told to ignore it.
#if defined(__clang__) && __clang_major__ >= 13
#pragma clang fp reassociate(off)
#endif

#endif
