#include "peaks.h"

#include <algorithm>

#include "../base/simd/simd.h"

namespace outseq {
namespace {

// So many rows stay in the processor's nearest cache.
constexpr size_t kSearchedRows = 1024;

}  // namespace

// The blocks overlap by a row, so that every step lies within one.
Peaks peaks_in(const Sequence& item, size_t first, size_t last, size_t width) {
  Peaks peaks;
  for (size_t row = first; row < last; row += width) {
    const size_t count = std::min(width, last - row) + 1;
    const auto raise = [&](Peak& peak, double size) {
      if (size > peak.size) peak = {size, row, row + count - 1};
    };
    const simd::Extremes own = simd::routines().extremes(item.values + row, count);
    raise(peaks.highest, own.high);
    raise(peaks.lowest, -own.low);
    raise(peaks.step, simd::routines().largest_step(item.values + row, count));
  }
  return peaks;
}

std::vector<Peaks> peaks_of(const Sequences& data) {
  std::vector<Peaks> peaks(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = data.items[j];
    if (item.length > 0) peaks[j] = peaks_in(item, 0, item.length - 1, kSearchedRows);
  }
  return peaks;
}

}  // namespace outseq
