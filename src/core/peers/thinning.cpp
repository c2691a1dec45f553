#include "thinning.h"

#include <cstring>

#include "../base/order.h"
#include "../base/random.h"
#include "constants.h"

namespace outseq {
namespace {

// Rows are sampled this many in a row, so that steps and runs survive.
constexpr size_t kBlockRows = 64;

}  // namespace

RowSubset::RowSubset(const Sequences& all, std::vector<std::vector<size_t>> chosen)
    : data(all), rows(std::move(chosen)), values_(all.size()), times_(all.size()) {
  for (size_t j = 0; j < all.size(); ++j) {
    const Sequence& item = all.items[j];
    values_[j].reserve(rows[j].size() * all.variables);
    for (size_t v = 0; v < all.variables; ++v) {
      for (const size_t row : rows[j]) values_[j].push_back(item.values[row + v * item.stride]);
    }
    times_[j] = each(rows[j], [&](size_t row) { return item.time_at(row); });
    if (!all.ordered) std::iota(times_[j].begin(), times_[j].end(), 1.0);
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

std::vector<std::vector<size_t>> rows_by_value_alone(const Sequences& data,
                                                     const Sequences& design) {
  std::vector<std::vector<size_t>> rows(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    std::vector<std::pair<std::uint64_t, size_t>> hashes(data.items[j].length);
    for (const Sequences* table : {&data, &design}) {
      for (size_t v = 0; v < table->variables && table->size() > 0; ++v) {
        const double* const column = table->items[j].values + v * table->items[j].stride;
        for (size_t i = 0; i < hashes.size(); ++i) {
          std::uint64_t bits = 0;
          std::memcpy(&bits, column + i, sizeof bits);
          hashes[i] = {Random::mix(hashes[i].first + bits), i};
        }
      }
    }
    std::sort(hashes.begin(), hashes.end());
    std::uint64_t seed = 0;
    for (const auto& [hash, row] : hashes) {
      seed += hash;
      rows[j].push_back(row);
    }
    // Equal readings are now side by side, which would look like a run.
    Random(seed, 0).shuffle(rows[j].data(), rows[j].size());
  }
  return rows;
}

}  // namespace outseq
