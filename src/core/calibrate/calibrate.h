// Thresholds from pilot data, checked on resamples that took no part in their choice.
#ifndef OUTSEQ_CORE_CALIBRATE_CALIBRATE_H
#define OUTSEQ_CORE_CALIBRATE_CALIBRATE_H

#include "../paper/design.h"
#include "boundary.h"

namespace outseq {

struct CalibrationRequest {
  Design design;  // without thresholds
  Aims aims;
  std::vector<double> shift;    // of each variable, in standard deviations
  bool both_ways = false;       // the power must hold for the opposite shift too
  std::vector<double> altered;  // the pilot's values as an outlier would read them, or empty
  bool identical = false;
  size_t sequences = 0;
  size_t runs = 0;
  size_t longest = 0;  // that a run can afford to be
  std::uint64_t seed = 0;
};

struct Calibration {
  Kernel kernel;
  Schedule schedule;
  Rates none;  // on fresh resamples
  Rates outlier;
  bool met = false;
  // If it is not: the multiple of the shift that a fixed design of this length
  // finds with the power that was asked for, or 0.
  double needed_shift = 0;
  size_t needed_length = 0;
};

// The pilot's sequences lie one after the other in memory.
Calibration calibrate(const Sequences& pilot, const CalibrationRequest& request, Context& context);

}  // namespace outseq

#endif
