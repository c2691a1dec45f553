#include "simd.h"

namespace outseq::simd {
namespace {

const Routines* chosen = nullptr;

}  // namespace

void choose_routines([[maybe_unused]] size_t most_bits) {
  chosen = &portable_routines();
#ifdef OUTSEQ_HAS_AVX2
  if (most_bits < 256 || !__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return;
  const bool widest =
      most_bits >= 512 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
  chosen = widest ? &avx512_routines() : &avx2_routines();
#endif
}

const Routines& routines() { return chosen != nullptr ? *chosen : portable_routines(); }

}  // namespace outseq::simd
