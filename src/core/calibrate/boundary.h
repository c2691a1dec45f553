// Chooses thresholds on recorded runs.
#ifndef OUTSEQ_CORE_CALIBRATE_BOUNDARY_H
#define OUTSEQ_CORE_CALIBRATE_BOUNDARY_H

#include "paths.h"

namespace outseq {

// Runs at the same lengths, without an outlier and with one.
struct Records {
  Paths none;
  Paths outlier;
};

struct Aims {
  double alpha = 0.05;
  double power = 0.9;
  // Peers that differ by this much would score that much higher at every look.
  double tolerance = 0;
};

struct Choice {
  Boundary boundary;
  double power = 0;  // on the records
  bool met = false;
};

Choice fixed_threshold(const Records& records, size_t look, const Aims& aims);

// The first length that meets the aims, or else the last.
Choice shortest_fixed(const Records& records, const Aims& aims);

Choice two_phase_boundary(const Records& records, const Aims& aims);

// Shaped around the length `pivot` of a fixed design. It ends where its two
// thresholds meet.
Choice sequential_boundary(const Records& records, size_t pivot, const Aims& aims);

}  // namespace outseq

#endif
