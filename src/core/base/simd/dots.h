// Inner products of feature vectors, at any vector width.
#ifndef OUTSEQ_CORE_BASE_SIMD_DOTS_H
#define OUTSEQ_CORE_BASE_SIMD_DOTS_H

#include <algorithm>

#include "vectors.h"

namespace outseq::simd {
namespace {

OUTSEQ_INLINE Doubles block_product(const double* a, const double* b) {
  Doubles sum = load(a) * load(b);
#pragma GCC unroll 4
  for (size_t k = kLanes; k < kBlock; k += kLanes) sum += load(a + k) * load(b + k);
  return sum;
}

OUTSEQ_INLINE bool without_gaps(const Blocks& a) {
  return a.count > 0 && a.keys[a.count - 1] == a.keys[0] + static_cast<std::int64_t>(a.count - 1);
}

OUTSEQ_TARGET double sparse_dot(const Blocks& a, const Blocks& b) {
  Doubles sum = {};
  // Light-tailed data needs no merge, whose branches are hard to predict.
  if (without_gaps(a) && without_gaps(b)) {
    const auto first = static_cast<std::uint64_t>(std::max(a.keys[0], b.keys[0]));
    std::uint64_t i = first - static_cast<std::uint64_t>(a.keys[0]);
    std::uint64_t j = first - static_cast<std::uint64_t>(b.keys[0]);
    for (; i < a.count && j < b.count; ++i, ++j) {
      sum += block_product(a.values + kBlock * i, b.values + kBlock * j);
    }
    return add_lanes(sum);
  }
  for (size_t i = 0, j = 0; i < a.count && j < b.count;) {
    if (a.keys[i] == b.keys[j]) {
      sum += block_product(a.values + kBlock * i++, b.values + kBlock * j++);
    } else if (a.keys[i] < b.keys[j]) {
      ++i;
    } else {
      ++j;
    }
  }
  return add_lanes(sum);
}

OUTSEQ_TARGET void dense_dots(const Blocks& rows, const size_t* starts, size_t count,
                              const double* dense, double* out) {
  const Blocks all = rows;
  for (size_t row = 0; row < count; ++row) {
    Doubles sum = {};
    for (size_t i = starts[row]; i < starts[row + 1]; ++i) {
      sum +=
          block_product(all.values + kBlock * i, dense + kBlock * static_cast<size_t>(all.keys[i]));
    }
    out[row] = add_lanes(sum);
  }
}

}  // namespace
}  // namespace outseq::simd

#endif
