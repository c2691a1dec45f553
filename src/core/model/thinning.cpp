#include "thinning.h"

#include "../base/order.h"
#include "constants.h"

namespace outseq {
namespace {

// Rows are sampled this many in a row, so that steps and runs survive.
constexpr size_t kBlockRows = 64;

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
