#include "thinning.h"

#include "../base/order.h"
#include "constants.h"

namespace outseq {
namespace {

// Rows are sampled this many in a row, so that steps and runs survive.
constexpr size_t kBlockRows = 64;

// The sample also has the blocks with the highest reading, the lowest one and the largest step, of
// this many sequences each. The step shows a jump that stays within the range of a large load.
constexpr size_t kMostExcursions = 3;

// The first and the last moment of blocks.
using Blocks = std::vector<std::pair<size_t, size_t>>;

// The blocks that are far beyond the typical sequence's peaks. Each has one more row, for an
// excursion that begins in its last.
Blocks excursions(const Sequences& data, const Timeline& timeline,
                  const std::vector<Peaks>& peaks) {
  const auto sizes_of = [&](Peak Peaks::*kind) {
    return each(peaks, [&](const Peaks& own) { return (own.*kind).size; });
  };
  // What passes the usual peak by less than the usual largest step is no gross excursion.
  const double margin = median(sizes_of(&Peaks::step));
  Blocks found;
  for (const auto kind : {&Peaks::highest, &Peaks::lowest, &Peaks::step}) {
    const std::vector<double> sizes = sizes_of(kind);
    const double bar = median(sizes) + margin;
    const std::vector<size_t> order = increasing_order(sizes);
    for (size_t k = 0; k < std::min(kMostExcursions, order.size()); ++k) {
      const size_t j = order[order.size() - 1 - k];
      if (!(sizes[j] > bar)) break;
      const Peak& about = peaks[j].*kind;
      const Peak block = peaks_in(data.items[j], about.first, about.last, kBlockRows).*kind;
      found.emplace_back(timeline.moment(j, block.first),
                         timeline.moment(j, std::min(block.last + 1, data.items[j].length - 1)));
    }
  }
  return found;
}

}  // namespace

RowNumbers thinned_rows(const Sequences& data, const Timeline& timeline,
                        const std::vector<Peaks>& peaks) {
  if (data.longest() <= kMostRows) return {};
  Blocks blocks = excursions(data, timeline, peaks);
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
