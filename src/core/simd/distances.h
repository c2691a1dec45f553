// Kernel sums over all pairs of two sets of points, at any vector width.
#ifndef OUTSEQ_CORE_SIMD_DISTANCES_H
#define OUTSEQ_CORE_SIMD_DISTANCES_H

#include <algorithm>
#include <array>

#include "vectors.h"

namespace outseq::simd {
namespace {

// Differences are taken directly: expanding the square would lose the digits
// of data with a large offset.
template <bool kSquared, size_t kAtOnce>
OUTSEQ_INLINE void distances_from(const double* point, const double* others, const Points& layout,
                                  double* out) {
  std::array<Doubles, kAtOnce> distance{};
  for (size_t v = 0; v < layout.variables; ++v) {
    const Doubles value = splat(point[v * layout.stride]);
#pragma GCC unroll 8
    for (size_t k = 0; k < kAtOnce; ++k) {
      const Doubles gap = load(others + v * layout.stride + k * kLanes) - value;
      distance[k] += kSquared ? gap * gap : real(bits(gap) & (~0ULL >> 1U));
    }
  }
#pragma GCC unroll 8
  for (size_t k = 0; k < kAtOnce; ++k) store(out + k * kLanes, distance[k]);
}

// Distances and exponentials have a loop each, so that neither waits for the
// other's long chain of operations.
template <bool kSquared>
OUTSEQ_TARGET void distance_sums(const Points& rows, const Points& columns, double rate,
                                 double* sums) {
  constexpr size_t kAtOnce = std::min<size_t>(8, kPadding / kLanes);
  constexpr size_t kWidth = kAtOnce * kLanes;
  constexpr size_t kRows = 32;
  const Points layout = rows;
  std::array<double, kRows * kWidth> distances;
  for (size_t j = 0; j < columns.count; j += kWidth) {
    const double* const others = columns.values + columns.first + j;
    for (size_t first = 0; first < layout.count; first += kRows) {
      const size_t count = std::min(kRows, layout.count - first);
      for (size_t i = 0; i < count; ++i) {
        distances_from<kSquared, kAtOnce>(layout.values + layout.first + first + i, others, layout,
                                          &distances[i * kWidth]);
      }
      for (size_t k = 0; k < kWidth; k += kLanes) {
        Doubles sum = {};
        for (size_t i = 0; i < count; ++i)
          sum += exp_negative(load(&distances[i * kWidth + k]) * -rate);
        store(sums + j + k, load(sums + j + k) + sum);
      }
    }
  }
}

}  // namespace
}  // namespace outseq::simd

#endif
