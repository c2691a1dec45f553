// Vectors of OUTSEQ_LANES doubles, in the vector types of GCC and Clang. The
// including source file sets OUTSEQ_LANES and OUTSEQ_TARGET.
#ifndef OUTSEQ_CORE_BASE_SIMD_VECTORS_H
#define OUTSEQ_CORE_BASE_SIMD_VECTORS_H

#include <array>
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

OUTSEQ_INLINE Doubles at_least(Doubles x, double least) { return x > least ? x : splat(least); }

OUTSEQ_INLINE double add_lanes(Doubles x) {
#if OUTSEQ_LANES == 8
  using Half = double __attribute__((vector_size(32)));
  const Half half = Half{x[0], x[1], x[2], x[3]} + Half{x[4], x[5], x[6], x[7]};
  return (half[0] + half[2]) + (half[1] + half[3]);
#elif OUTSEQ_LANES == 4
  return (x[0] + x[2]) + (x[1] + x[3]);
#else
  return x[0] + x[1];
#endif
}

constexpr double kLog2E = 1.4426950408889634;

// (2^r - 1) / r, interpolated at ten Chebyshev points of [-1/2, 1/2].
constexpr std::array<double, 10> kPowerOfTwo = {
    0.69314718055994617,   0.24022650695910061,    0.055504108664650609,   0.0096181291076105919,
    0.0013333558201064982, 0.00015403530451188038, 1.5252672755451146e-05, 1.3215431857262289e-06,
    1.020593723575726e-07, 7.0752617425370363e-09};

// sum[k] += 2^(factor * x[k]) for kCount vectors, to a relative 1e-15. No power
// may be positive. The vectors advance together, to hide each other's latency.
template <size_t kCount>
OUTSEQ_INLINE void add_powers_of_two(const double* x, double factor,
                                     std::array<Doubles, kCount>& sum) {
  constexpr double kZero = -1023;  // has the exponent bits of 0
  std::array<Doubles, kCount> rest;
  std::array<Doubles, kCount> whole;
  std::array<Doubles, kCount> series;
#pragma GCC unroll 4
  for (size_t k = 0; k < kCount; ++k) {
    const Doubles power = at_least(load(x + k * kLanes) * factor, kZero);
    const Doubles rounded = power + (kRounder - kZero);
    rest[k] = power - (rounded - (kRounder - kZero));
    whole[k] = real(bits(rounded) << 52U);
    series[k] = splat(kPowerOfTwo.back());
  }
#pragma GCC unroll 9
  for (size_t term = 2; term <= kPowerOfTwo.size(); ++term) {
#pragma GCC unroll 4
    for (size_t k = 0; k < kCount; ++k) {
      series[k] = series[k] * rest[k] + kPowerOfTwo[kPowerOfTwo.size() - term];
    }
  }
#pragma GCC unroll 4
  for (size_t k = 0; k < kCount; ++k) sum[k] += (series[k] * rest[k] + 1.0) * whole[k];
}

}  // namespace
}  // namespace outseq::simd

#endif
