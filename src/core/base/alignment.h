// Which readings make up a moment that every sequence has. It looks at no reading beyond the
// moment, so the answer does not depend on how a feed is cut into updates.
#ifndef OUTSEQ_CORE_BASE_ALIGNMENT_H
#define OUTSEQ_CORE_BASE_ALIGNMENT_H

#include "panel.h"

namespace outseq {

struct Alignment {
  // The time of each sequence's latest reading that was taken or passed over, or -Inf.
  std::vector<double> latest;
  // The shortest time between two readings of one sequence so far, or Inf. Clocks that are less
  // than half of it apart count as one.
  double step = HUGE_VAL;
};

struct AlignedRows {
  RowNumbers rows;           // of each sequence, one for each moment
  std::vector<size_t> read;  // each sequence's rows that were taken or passed over
};

// Stops when a sequence has no reading left.
AlignedRows align(const Sequences& data, Alignment& state);

}  // namespace outseq

#endif
