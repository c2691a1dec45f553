// Vectors of OUTSEQ_LANES doubles, in the vector types of GCC and Clang. The
// including source file sets OUTSEQ_LANES and OUTSEQ_TARGET.
#ifndef OUTSEQ_CORE_SIMD_VECTORS_H
#define OUTSEQ_CORE_SIMD_VECTORS_H

#include <cstring>

#include "simd.h"

#define OUTSEQ_INLINE OUTSEQ_TARGET __attribute__((always_inline)) inline

namespace outseq::simd {
namespace {

constexpr size_t kLanes = OUTSEQ_LANES;
using Doubles = double __attribute__((vector_size(8 * OUTSEQ_LANES)));
using Words = std::uint64_t __attribute__((vector_size(8 * OUTSEQ_LANES)));

// Adding this rounds a double to an integer, left in its low bits.
constexpr double kRounder = 0x1.8p52;

OUTSEQ_INLINE Doubles load(const double* from) {
  Doubles value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

OUTSEQ_INLINE void store(double* to, Doubles value) { std::memcpy(to, &value, sizeof value); }

OUTSEQ_INLINE Doubles splat(double x) { return x - Doubles{}; }
OUTSEQ_INLINE Words bits(Doubles x) { return reinterpret_cast<Words>(x); }
OUTSEQ_INLINE Doubles real(Words x) { return reinterpret_cast<Doubles>(x); }

OUTSEQ_INLINE double add_lanes(Doubles x) {
  double total = x[0];
  for (size_t lane = 1; lane < kLanes; ++lane) total += x[lane];
  return total;
}

// exp(x) for x <= 0, within two units in the last place; 0 below -700.
OUTSEQ_INLINE Doubles exp_negative(Doubles x) {
  const auto in_range = reinterpret_cast<Words>(x > -700.0);
  x = real(bits(x) & in_range);
  const Doubles rounded = x * 1.4426950408889634 + kRounder;
  const Doubles twos = rounded - kRounder;
  const Doubles r = (x - twos * 0x1.62e42feep-1) - twos * 0x1.a39ef35793c76p-33;
  const Doubles r2 = r * r;
  const Doubles r4 = r2 * r2;
  const Doubles low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Doubles middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Doubles high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const Doubles series = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return real((bits(series) + (bits(rounded) << 52U)) & in_range);
}

}  // namespace
}  // namespace outseq::simd

#endif
