#include "thinning.h"

#include <array>

#include "../base/order.h"
#include "../base/simd/simd.h"
#include "constants.h"

namespace outseq {
namespace {

// Rows are sampled this many in a row, so that steps and runs survive.
constexpr size_t kBlockRows = 64;

// The sample also has the blocks with the highest reading, the lowest one and the largest step, of
// this many sequences each. The step shows a jump that stays within the range of a large load.
constexpr size_t kMostExcursions = 3;
// Those are sought first in this many rows at a time.
constexpr size_t kSearchedRows = 16 * kBlockRows;

enum Extreme : std::uint8_t { kHighest, kLowest, kLargestStep, kExtremes };

struct Peak {
  double size = -HUGE_VAL;  // for the lowest reading, its negative
  size_t row = 0;           // the first of its block
};

// Among blocks of `width` rows from `first` to `end`. They overlap by a row, so that every step
// lies within one.
std::array<Peak, kExtremes> peaks_of(const Sequence& item, size_t first, size_t end, size_t width) {
  std::array<Peak, kExtremes> peaks;
  for (size_t row = first; row < end && row + 1 < item.length; row += width) {
    const size_t count = std::min(width + 1, item.length - row);
    const simd::Extremes own = simd::routines().extremes(item.values + row, count);
    const std::array<double, kExtremes> sizes = {
        own.high, -own.low, simd::routines().largest_step(item.values + row, count)};
    for (size_t kind = 0; kind < kExtremes; ++kind) {
      if (sizes[kind] > peaks[kind].size) peaks[kind] = {sizes[kind], row};
    }
  }
  return peaks;
}

// The sequences and first rows of the blocks that are far beyond the typical sequence's peaks.
std::vector<std::pair<size_t, size_t>> excursions(const Sequences& data) {
  std::vector<std::array<Peak, kExtremes>> peaks(data.size());
  for (size_t j = 0; j < data.size(); ++j)
    peaks[j] = peaks_of(data.items[j], 0, data.items[j].length, kSearchedRows);
  const auto sizes_of = [&](Extreme kind) {
    return each(peaks, [&](const std::array<Peak, kExtremes>& own) { return own[kind].size; });
  };
  // What passes the usual peak by less than the usual largest step is no gross excursion.
  const double margin = median(sizes_of(kLargestStep));
  std::vector<std::pair<size_t, size_t>> found;
  for (const Extreme kind : {kHighest, kLowest, kLargestStep}) {
    const std::vector<double> sizes = sizes_of(kind);
    const double bar = median(sizes) + margin;
    const std::vector<size_t> order = increasing_order(sizes);
    for (size_t k = 0; k < std::min(kMostExcursions, order.size()); ++k) {
      const size_t j = order[order.size() - 1 - k];
      if (!(sizes[j] > bar)) break;
      const size_t first = peaks[j][kind].row;
      found.emplace_back(
          j, peaks_of(data.items[j], first, first + kSearchedRows, kBlockRows)[kind].row);
    }
  }
  return found;
}

}  // namespace

RowNumbers thinned_rows(const Sequences& data, const Timeline& timeline) {
  if (data.longest() <= kMostRows) return {};
  // The first and last moment of each block.
  std::vector<std::pair<size_t, size_t>> blocks;
  for (size_t j = 0; j < data.size(); ++j) {
    const size_t length = data.items[j].length;
    const size_t all = (length + kBlockRows - 1) / kBlockRows;
    const size_t count = std::min(all, kMostRows / kBlockRows);
    for (size_t b = 0; b < count; ++b) {
      const size_t first = sampled_row(b, count, all) * kBlockRows;
      const size_t last = std::min(first + kBlockRows, length) - 1;
      blocks.emplace_back(timeline.moment(j, first), timeline.moment(j, last));
    }
  }
  for (const auto& [j, row] : excursions(data)) {
    const size_t last = std::min(row + kBlockRows + 1, data.items[j].length - 1);
    blocks.emplace_back(timeline.moment(j, row), timeline.moment(j, last));
  }
  std::sort(blocks.begin(), blocks.end());
  blocks.erase(std::unique(blocks.begin(), blocks.end()), blocks.end());
  RowNumbers rows(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    size_t row = 0;
    for (const auto& [first, last] : blocks) {
      const size_t end = timeline.row_from(j, last + 1);
      for (row = std::max(row, timeline.row_from(j, first)); row < end; ++row)
        rows[j].push_back(row);
    }
  }
  return rows;
}

}  // namespace outseq
