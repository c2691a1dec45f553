// The bodies of simd.h's routines, for vectors of two or four doubles.
#ifndef OUTSEQ_CORE_BASE_SIMD_ROUTINES_H
#define OUTSEQ_CORE_BASE_SIMD_ROUTINES_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "distances.h"
#include "dots.h"
#include "spread.h"

namespace outseq::simd {
namespace {

// moments[p] += u^p
OUTSEQ_INLINE void add_powers(double u, double* moments) {
  const Doubles all = splat(u);
#if OUTSEQ_LANES == 4
  const Doubles square = all * all;
  Doubles powers = (all * Doubles{0, 1, 0, 1} + Doubles{1, 0, 1, 0}) *
                   (square * Doubles{0, 0, 1, 1} + Doubles{1, 1, 0, 0});
  const Doubles step = square * square;
#else
  Doubles powers = {1, u};
  const Doubles step = all * all;
#endif
#pragma GCC unroll 6
  for (size_t p = 0; p < kMoments; p += kLanes) {
    store(moments + p, load(moments + p) + powers);
    powers *= step;
  }
}

OUTSEQ_TARGET size_t add_moments(const double* x, size_t n, const Window& window, double* strays) {
  constexpr size_t kBatch = 128;
  const double width = window.cell_width;
  const double per_width = 1 / width;
  const size_t cells = window.cells;
  double* const moments = window.moments;
  const Words origin = bits(splat(window.first_cell + kRounder));
  std::array<std::uint64_t, kBatch> cell;
  std::array<double, kBatch> offset;
  std::array<double, kBatch> last_batch;
  size_t n_strays = 0;
  for (size_t start = 0; start < n; start += kBatch) {
    const size_t count = std::min(kBatch, n - start);
    const double* batch = x + start;
    if (count % kLanes != 0) {
      std::fill_n(&last_batch[count - count % kLanes], kLanes, 0.0);
      std::copy_n(batch, count, last_batch.data());
      batch = last_batch.data();
    }
    for (size_t i = 0; i < count; i += kLanes) {
      const Doubles value = load(batch + i);
      const Doubles rounded = (value * per_width - 0.5) + kRounder;
      const Words index = bits(rounded) - origin;
      std::memcpy(&cell[i], &index, sizeof index);
      // The width has few digits, so the product and the difference are exact.
      store(&offset[i], (value - (rounded - kRounder) * width) * per_width - 0.5);
    }
    for (size_t i = 0; i < count; ++i) {
      if (cell[i] < cells) {
        add_powers(offset[i], moments + cell[i] * kMoments);
      } else {
        strays[n_strays++] = batch[i];
      }
    }
  }
  return n_strays;
}

OUTSEQ_TARGET void scatter_add(const Blocks& a, double* dense) {
  const Blocks from = a;
  for (size_t i = 0; i < from.count; ++i) {
    double* const to = dense + kBlock * static_cast<size_t>(from.keys[i]);
#pragma GCC unroll 4
    for (size_t k = 0; k < kBlock; k += kLanes) {
      store(to + k, load(to + k) + load(from.values + kBlock * i + k));
    }
  }
}

template <size_t kColumns>
OUTSEQ_INLINE void add_columns(const double* rows, size_t width, const std::uint32_t* chosen,
                               size_t count, double* sum) {
  std::array<Doubles, kColumns / kLanes> total{};
  for (size_t i = 0; i < count; ++i) {
    const double* const row = rows + chosen[i] * width;
#pragma GCC unroll 16
    for (size_t k = 0; k < total.size(); ++k) total[k] += load(row + k * kLanes);
  }
#pragma GCC unroll 16
  for (size_t k = 0; k < total.size(); ++k)
    store(sum + k * kLanes, load(sum + k * kLanes) + total[k]);
}

OUTSEQ_TARGET void add_rows(const double* rows, size_t width, const std::uint32_t* chosen,
                            size_t count, double* sum) {
  constexpr size_t kWide = 12 * kLanes;
  size_t at = 0;
  for (; at + kWide <= width; at += kWide)
    add_columns<kWide>(rows + at, width, chosen, count, sum + at);
  for (; at < width; at += kBlock) add_columns<kBlock>(rows + at, width, chosen, count, sum + at);
}

OUTSEQ_TARGET void exponentiate(double* x, size_t n) {
  for (size_t i = 0; i < n; i += kLanes) {
    std::array<Doubles, 1> value{};
    add_powers_of_two(x + i, kLog2E, value);
    store(x + i, value[0]);
  }
}

OUTSEQ_TARGET void add_scaled(const double* x, double factor, size_t n, double* y) {
  size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) store(y + i, load(y + i) + factor * load(x + i));
  for (; i < n; ++i) y[i] += factor * x[i];
}

OUTSEQ_TARGET void add_difference(const double* from, const double* to, size_t n, double* y) {
  for (size_t i = 0; i < n; i += kLanes) store(y + i, load(y + i) + load(to + i) - load(from + i));
}

OUTSEQ_TARGET void decay_and_add(double factor, size_t n, double* state, double* total) {
  size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    const Doubles decayed = load(state + i) * factor;
    store(state + i, decayed);
    store(total + i, load(total + i) + decayed);
  }
  for (; i < n; ++i) {
    state[i] *= factor;
    total[i] += state[i];
  }
}

// x * 0 is 0 for a finite x and NaN for any other.
OUTSEQ_TARGET bool all_finite(const double* x, size_t n) {
  Doubles zeros = {};
  size_t i = 0;
  for (; i + 2 * kLanes <= n; i += 2 * kLanes) {
    zeros += load(x + i) * 0.0 + load(x + i + kLanes) * 0.0;
  }
  double zero = add_lanes(zeros);
  for (; i < n; ++i) zero += x[i] * 0.0;
  return zero == 0;
}

OUTSEQ_TARGET Extremes extremes(const double* x, size_t n) {
  Doubles low = splat(x[0]);
  Doubles high = low;
  size_t i = 0;
  for (; i + kLanes <= n; i += kLanes) {
    const Doubles value = load(x + i);
    low = value < low ? value : low;
    high = value > high ? value : high;
  }
  Extremes ends = {x[0], x[0]};
  for (; i < n; ++i) ends = {std::min(ends.low, x[i]), std::max(ends.high, x[i])};
  for (size_t k = 0; k < kLanes; ++k)
    ends = {std::min(ends.low, +low[k]), std::max(ends.high, +high[k])};
  return ends;
}

OUTSEQ_TARGET double largest_step(const double* x, size_t n) {
  Doubles largest{};
  size_t i = 0;
  for (; i + kLanes < n; i += kLanes) {
    const Doubles step = load(x + i + 1) - load(x + i);
    const Doubles size = step < 0 ? -step : step;
    largest = size > largest ? size : largest;
  }
  double most = 0;
  for (; i + 1 < n; ++i) most = std::max(most, std::abs(x[i + 1] - x[i]));
  for (size_t k = 0; k < kLanes; ++k) most = std::max(most, +largest[k]);
  return most;
}

// Batcher's merge exchange: the same comparisons for any values, so no branch
// is mispredicted and all columns advance together.
OUTSEQ_TARGET void sort_columns(double* tile, size_t rows) {
  size_t top = 1;
  while (2 * top < rows) top *= 2;
  for (size_t p = top; p > 0; p /= 2) {
    for (size_t q = top, r = 0, gap = p; gap > 0; gap = q - p, q /= 2, r = p) {
      for (size_t i = 0; i + gap < rows; ++i) {
        if ((i & p) != r) continue;
        double* const low = tile + i * kTileWidth;
        double* const high = low + gap * kTileWidth;
#pragma GCC unroll 16
        for (size_t k = 0; k < kTileWidth; k += kLanes) {
          const Doubles a = load(low + k);
          const Doubles b = load(high + k);
          store(low + k, a < b ? a : b);
          store(high + k, a < b ? b : a);
        }
      }
    }
  }
}

constexpr Routines named_routines(const char* name) {
  return {name,         add_moments,    spread_moments,      sparse_dot,           dense_dots,
          scatter_add,  add_rows,       distance_sums<true>, distance_sums<false>, exponentiate,
          add_scaled,   add_difference, decay_and_add,       all_finite,           extremes,
          largest_step, sort_columns};
}

}  // namespace
}  // namespace outseq::simd

#endif
