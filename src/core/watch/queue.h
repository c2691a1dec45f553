// The rows that wait for their moment, in order of time.
#ifndef OUTSEQ_CORE_WATCH_QUEUE_H
#define OUTSEQ_CORE_WATCH_QUEUE_H

#include <vector>

#include "state.h"

namespace outseq::watch {

// The most readings of one sequence that wait for its peers.
constexpr size_t kMostQueued = 4096;

// Column c of the row is values[c * stride].
struct Row {
  double time;
  size_t member;
  const double* values;
  size_t stride;
  bool baseline;
  size_t repeat = 0;  // the member's earlier rows at this time

  double value(size_t variable) const { return values[variable * stride]; }
  double exposure(size_t variable, const Columns& columns) const {
    return columns.exposed[variable] != 0 ? value(columns.variables()) : 1;
  }
  bool has_value(size_t variables) const;
  bool same_values(const Row& other, size_t columns) const;
};

// The rows point into `saved`.
std::vector<Row> unpack_queue(const std::vector<double>& saved, size_t columns);
std::vector<double> pack_queue(const Row* first, const Row* end, size_t columns);

}  // namespace outseq::watch

#endif
