// 256-bit vectors with fused multiply-add, for the x86 CPUs that have them.
#include "simd.h"

#ifdef OUTSEQ_HAS_AVX2

#define OUTSEQ_LANES 4
#define OUTSEQ_TARGET __attribute__((target("avx2,fma")))
#include "routines.h"

namespace outseq::simd {

const Routines& avx2_routines() {
  static constexpr Routines kRoutines = named_routines("avx2");
  return kRoutines;
}

}  // namespace outseq::simd

#endif
