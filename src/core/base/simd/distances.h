// Kernel sums over all pairs of two sets of points, at any vector width.
#ifndef OUTSEQ_CORE_BASE_SIMD_DISTANCES_H
#define OUTSEQ_CORE_BASE_SIMD_DISTANCES_H

#include <algorithm>
#include <array>

#include "vectors.h"

namespace outseq::simd {
namespace {

// Two points meet four vectors of others at once, which fills the registers.
constexpr size_t kPoints = 2;
constexpr size_t kVectors = 4;
constexpr size_t kWidth = kVectors * kLanes;
static_assert(kWidth <= kPadding);

// Differences are taken directly: expanding the square would lose the digits
// of data with a large offset.
template <bool kSquared>
OUTSEQ_INLINE void distances_from(const double* points, const double* others, const Points& layout,
                                  double* out) {
  std::array<Doubles, kPoints * kVectors> distance{};
  for (size_t v = 0; v < layout.variables; ++v) {
#pragma GCC unroll 4
    for (size_t k = 0; k < kVectors; ++k) {
      const Doubles other = load(others + v * layout.stride + k * kLanes);
#pragma GCC unroll 2
      for (size_t i = 0; i < kPoints; ++i) {
        const Doubles gap = other - points[v * layout.stride + i];
        distance[i * kVectors + k] += kSquared ? gap * gap : real(bits(gap) & (~0ULL >> 1U));
      }
    }
  }
#pragma GCC unroll 8
  for (size_t k = 0; k < distance.size(); ++k) store(out + k * kLanes, distance[k]);
}

// Distances and exponentials have a loop each, so that neither waits for the
// other's long chain of operations.
template <bool kSquared>
OUTSEQ_TARGET void distance_sums(const Points& rows, const Points& columns, double rate,
                                 double* sums) {
  constexpr size_t kRows = 16 * kPoints;
  const Points layout = rows;
  alignas(sizeof(Doubles)) std::array<double, kRows * kWidth> distances;
  for (size_t j = 0; j < columns.count; j += kWidth) {
    const double* const others = columns.values + columns.first + j;
    std::array<Doubles, kVectors> sum{};
    for (size_t first = 0; first < layout.count; first += kRows) {
      const size_t count = std::min(kRows, layout.count - first);
      for (size_t i = 0; i < count; i += kPoints) {
        distances_from<kSquared>(layout.values + layout.first + first + i, others, layout,
                                 &distances[i * kWidth]);
      }
      for (size_t i = 0; i < count; ++i) {
        add_powers_of_two(&distances[i * kWidth], -rate * kLog2E, sum);
      }
    }
#pragma GCC unroll 4
    for (size_t k = 0; k < kVectors; ++k) {
      store(sums + j + k * kLanes, load(sums + j + k * kLanes) + sum[k]);
    }
  }
}

}  // namespace
}  // namespace outseq::simd

#endif
