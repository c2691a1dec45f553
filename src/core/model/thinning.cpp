#include "thinning.h"

#include "../base/order.h"
#include "../base/simd/simd.h"
#include "constants.h"
#include "segments.h"

namespace outseq {
namespace {

// Rows are sampled this many in a row, so that steps and runs survive.
constexpr size_t kBlockRows = 64;

// The sample also has the highest and the lowest two readings in a row, of this
// many sequences each.
constexpr size_t kMostExcursions = 3;

// The first row of those two readings, in some sequences.
std::vector<std::pair<size_t, size_t>> excursions(const Sequences& data) {
  std::vector<std::pair<size_t, size_t>> found;
  std::vector<simd::Extremes> extremes;
  for (const Sequence& item : data.items)
    extremes.push_back(item.length > 1 ? simd::routines().extremes(item.values, item.length)
                                       : simd::Extremes{HUGE_VAL, -HUGE_VAL});
  const double low = median(each(extremes, [](simd::Extremes one) { return one.low; }));
  const double high = median(each(extremes, [](simd::Extremes one) { return one.high; }));
  for (const double side : {1.0, -1.0}) {
    const std::vector<double> beyond = each(
        extremes, [&](simd::Extremes one) { return side > 0 ? one.high - high : low - one.low; });
    const std::vector<size_t> order = increasing_order(beyond);
    for (size_t k = 0; k < std::min(kMostExcursions, order.size()); ++k) {
      const size_t j = order[order.size() - 1 - k];
      // What is within half of the usual range is no gross excursion.
      if (!(beyond[j] > std::max(0.0, high - low) / 2)) break;
      found.emplace_back(j, farthest_held(data.items[j].values, data.items[j].length, side).row);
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
  for (const auto& [j, row] : excursions(data))
    blocks.emplace_back(timeline.moment(j, row), timeline.moment(j, row + 1));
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
