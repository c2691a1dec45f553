#include "queue.h"

#include <cmath>

namespace outseq::watch {

bool Row::has_value(size_t variables) const {
  for (size_t v = 0; v < variables; ++v) {
    if (!std::isnan(value(v))) return true;
  }
  return false;
}

bool Row::same_values(const Row& other, size_t columns) const {
  for (size_t v = 0; v < columns; ++v) {
    const bool missing = std::isnan(value(v)) && std::isnan(other.value(v));
    if (value(v) != other.value(v) && !missing) return false;
  }
  return true;
}

std::vector<Row> unpack_queue(const std::vector<double>& saved, size_t columns) {
  std::vector<Row> rows;
  for (size_t i = 0; i < saved.size(); i += kQueueHead + columns) {
    rows.push_back({saved[i + 1], static_cast<size_t>(saved[i]), &saved[i + kQueueHead], 1,
                    saved[i + 2] != 0});
  }
  return rows;
}

std::vector<double> pack_queue(const Row* first, const Row* end, size_t columns) {
  std::vector<double> saved;
  for (const Row* row = first; row < end; ++row) {
    saved.insert(saved.end(),
                 {static_cast<double>(row->member), row->time, row->baseline ? 1.0 : 0.0});
    for (size_t v = 0; v < columns; ++v) saved.push_back(row->value(v));
  }
  return saved;
}

}  // namespace outseq::watch
