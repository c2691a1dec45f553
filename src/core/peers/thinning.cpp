#include "thinning.h"

#include "../base/order.h"
#include "constants.h"

namespace outseq {

RowSubset::RowSubset(const Sequences& all, std::vector<std::vector<size_t>> chosen)
    : data(all), rows(std::move(chosen)), values_(all.size()), times_(all.size()) {
  for (size_t j = 0; j < all.size(); ++j) {
    const Sequence& item = all.items[j];
    values_[j].reserve(rows[j].size() * all.variables);
    for (size_t v = 0; v < all.variables; ++v) {
      for (const size_t row : rows[j]) values_[j].push_back(item.values[row + v * item.stride]);
    }
    times_[j] = each(rows[j], [&](size_t row) { return item.time_at(row); });
    // An empty sequence too must show that it has times.
    times_[j].reserve(1);
    data.items[j] = {values_[j].data(), rows[j].size(), rows[j].size(), times_[j].data()};
  }
}

PerReading RowSubset::of(const PerReading& values) const {
  PerReading part(values.size());
  for (size_t j = 0; j < part.size(); ++j) {
    part[j] = each(rows[j], [&](size_t row) { return values[j][row]; });
  }
  return part;
}

std::vector<std::vector<size_t>> thinned_rows(const Sequences& data, const Timeline& timeline) {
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
  std::vector<std::vector<size_t>> rows(data.size());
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
