#include "simd.h"

namespace outseq::simd {
namespace {

const Routines* chosen = nullptr;

}  // namespace

void choose_routines([[maybe_unused]] bool portable_only) {
  chosen = &portable_routines();
#ifdef OUTSEQ_HAS_AVX2
  if (!portable_only && __builtin_cpu_supports("avx2") &&
      __builtin_cpu_supports("fma")) {
    chosen = &avx2_routines();
  }
#endif
}

const Routines& routines() {
  return chosen != nullptr ? *chosen : portable_routines();
}

}  // namespace outseq::simd
