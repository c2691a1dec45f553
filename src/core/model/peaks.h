// The extremes of each sequence, and about where they lie. Wild values and short excursions both
// show in them, so long data is searched once.
#ifndef OUTSEQ_CORE_MODEL_PEAKS_H
#define OUTSEQ_CORE_MODEL_PEAKS_H

#include <cmath>
#include <vector>

#include "../base/sequences.h"

namespace outseq {

struct Peak {
  double size = -HUGE_VAL;
  size_t first = 0;  // it lies in the rows from this to the last
  size_t last = 0;
};

struct Peaks {
  Peak highest;
  Peak lowest;  // with the sign reversed
  Peak step;    // the largest between neighbours

  double range() const { return highest.size + lowest.size; }
};

// Among blocks of `width` rows, from the `first` row to the `last`.
Peaks peaks_in(const Sequence& item, size_t first, size_t last, size_t width);

std::vector<Peaks> peaks_of(const Sequences& data);

}  // namespace outseq

#endif
