// The rows that wait for their moment, in order of time.
#ifndef OUTSEQ_CORE_WATCH_QUEUE_H
#define OUTSEQ_CORE_WATCH_QUEUE_H

#include <vector>

#include "state.h"

namespace outseq::watch {

// Variable v of the row is values[v * stride]. An exposure comes after the variables.
struct Row {
  double time;
  size_t member;
  const double* values;
  size_t stride;
  bool baseline;
  size_t repeat = 0;  // the member's earlier rows at this time

  double value(size_t variable) const { return values[variable * stride]; }
  double exposure(const State& state) const {
    return state.has_exposure ? value(state.variables()) : 1;
  }
  bool has_value(size_t variables) const;
  bool same_values(const Row& other, size_t columns) const;
};

// The rows point into `saved`.
std::vector<Row> unpack_queue(const std::vector<double>& saved, size_t columns);
std::vector<double> pack_queue(const Row* first, const Row* end, size_t columns);

}  // namespace outseq::watch

#endif
