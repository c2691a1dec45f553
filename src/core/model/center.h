// `center = TRUE` for the paper's test: each reading less the median of its moment.
#ifndef OUTSEQ_CORE_MODEL_CENTER_H
#define OUTSEQ_CORE_MODEL_CENTER_H

#include <vector>

#include "../base/context.h"
#include "../base/timeline.h"

namespace outseq {

// What `center = TRUE` leaves of the data.
struct Centered {
  size_t rows = 0;  // the values have this many rows, and a column for each variable
  std::vector<size_t> lengths;
  std::vector<double> time;  // of each row, or empty if none was left out
  size_t alone = 0;          // moments left out, by cause
  size_t idle = 0;

  // The sequences that `values` hold, which were centered from `original`.
  Sequences sequences(Sequences original, const double* values) const;
};

// `out` has room for all the data.
Centered center_sequences(const Sequences& data, const Timeline& timeline, double* out,
                          Context& context);

}  // namespace outseq

#endif
