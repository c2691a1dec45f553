// Wild values that the peers have alike, such as an error code. They say nothing of who differs.
#ifndef OUTSEQ_CORE_MODEL_WILD_H
#define OUTSEQ_CORE_MODEL_WILD_H

#include "../base/panel.h"
#include "peaks.h"

namespace outseq {

struct WildValues {
  double count = 0;
  double example = 0;
};

// Leaves them out, except in a sequence that has far more of them than its peers.
WildValues leave_out_wild_values(Series& series, const std::vector<Peaks>& peaks);

}  // namespace outseq

#endif
