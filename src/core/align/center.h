// Removing what all sequences share at each moment.
#ifndef OUTSEQ_CORE_ALIGN_CENTER_H
#define OUTSEQ_CORE_ALIGN_CENTER_H

#include <cstdint>
#include <vector>

#include "../context.h"
#include "timeline.h"

namespace outseq {

// What a moment can say about who differs.
enum class Moment : std::uint8_t {
  kTelling,
  kIdle,   // all sequences read the same
  kAlone,  // fewer than three sequences have it
};

// Writes the first variable of each sequence to `out`, one after the other, less
// the median at each moment. With `levels`, it is the median of the other
// sequences, each less its own level: a plain median would leave nothing of a
// sequence that always lies in the middle.
std::vector<Moment> subtract_medians(const Sequences& data, const Timeline& timeline,
                                     const std::vector<double>& levels, double* out,
                                     Context& context);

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

// `out` has room for all the data. A variable that a sequence lacks stays NaN.
Centered center_sequences(const Sequences& data, const Timeline& timeline, double* out,
                          Context& context);

}  // namespace outseq

#endif
