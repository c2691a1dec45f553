// 128-bit vectors: SSE2 on x86, NEON on ARM, scalar code elsewhere.
#define OUTSEQ_LANES 2
#define OUTSEQ_TARGET
#include "routines.h"

namespace outseq::simd {

const Routines& portable_routines() {
  static constexpr Routines kRoutines = named_routines("portable");
  return kRoutines;
}

}  // namespace outseq::simd
