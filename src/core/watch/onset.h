// The cumulative sums that tell when a sequence begins to differ. docs/watch.md has the formulas.
#ifndef OUTSEQ_CORE_WATCH_ONSET_H
#define OUTSEQ_CORE_WATCH_ONSET_H

#include "tracker.h"

namespace outseq::watch {

struct Onset {
  Fault fault = Fault::kNone;  // if it is time to alarm
  double start = 0;
  bool suspect = false;  // the reading may belong to a fault, and so must teach nothing
};

// Adds one reading to the sensor's sums.
Onset look_for_onset(Sensor& own, const Residual& residual, double time, const SharedState& shared);

}  // namespace outseq::watch

#endif
