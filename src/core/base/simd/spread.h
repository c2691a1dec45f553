// From a cell's power sums to its features, at any vector width.
#ifndef OUTSEQ_CORE_BASE_SIMD_SPREAD_H
#define OUTSEQ_CORE_BASE_SIMD_SPREAD_H

#include <algorithm>
#include <array>

#include "vectors.h"

namespace outseq::simd {
namespace {

OUTSEQ_TARGET void spread_moments(const double* moments, const double* weights, double* nodes) {
  constexpr size_t kAtOnce = std::min<size_t>(8, kNodes / kLanes);
  for (size_t first = 0; first < kNodes; first += kAtOnce * kLanes) {
    std::array<Doubles, kAtOnce> sum{};
#pragma GCC unroll 12
    for (size_t p = 0; p < kMoments; ++p) {
      const Doubles moment = splat(moments[p]);
#pragma GCC unroll 8
      for (size_t k = 0; k < kAtOnce; ++k) {
        sum[k] += moment * load(weights + p * kNodes + first + k * kLanes);
      }
    }
#pragma GCC unroll 8
    for (size_t k = 0; k < kAtOnce; ++k) {
      double* const to = nodes + first + k * kLanes;
      store(to, load(to) + sum[k]);
    }
  }
}

}  // namespace
}  // namespace outseq::simd

#endif
