// 512-bit vectors, for the routines that work on enough values at a time to
// gain from them.
#include "simd.h"

#ifdef OUTSEQ_HAS_AVX2

#define OUTSEQ_LANES 8
#define OUTSEQ_TARGET __attribute__((target("avx512f,avx512dq")))
#include "distances.h"
#include "dots.h"
#include "spread.h"

namespace outseq::simd {

const Routines& avx512_routines() {
  static const Routines kRoutines = [] {
    Routines routines = avx2_routines();
    routines.name = "avx512";
    routines.spread_moments = spread_moments;
    routines.sparse_dot = sparse_dot;
    routines.dense_dots = dense_dots;
    routines.gaussian_sums = distance_sums<true>;
    routines.laplace_sums = distance_sums<false>;
    return routines;
  }();
  return kRoutines;
}

}  // namespace outseq::simd

#endif
