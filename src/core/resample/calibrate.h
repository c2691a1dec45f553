// Runs resampled from pilot data, recorded so that thresholds can be tried on
// them without touching the data again.
#ifndef OUTSEQ_CORE_RESAMPLE_CALIBRATE_H
#define OUTSEQ_CORE_RESAMPLE_CALIBRATE_H

#include <cstdint>
#include <vector>

#include "simulate.h"

namespace outseq {

struct Pilot {
  Sequences data;
  // 0 draws single observations from all sequences together. Otherwise each
  // new sequence is made of blocks of this length from one pilot sequence.
  size_t block = 0;
  std::vector<double> shift;  // added to the outliers, for each variable
  std::uint64_t seed = 0;
};

// Makes the experiment draw `length` observations a sequence from the pilot,
// which must outlive it. A longer draw starts with the shorter one.
void draw_from_pilot(const Pilot& pilot, size_t length, Experiment& experiment);

// Views of h[size, look, run], and of whether the true outliers were the best
// set of their size, right[look, run].
struct Paths {
  size_t sizes, looks, runs;
  double* h;
  int* right;
};

void record_paths(const Experiment& experiment, const Kernel& kernel,
                  const SearchSettings& settings, const std::vector<size_t>& lengths,
                  const Paths& paths, Context& context);

// Shares of the runs, and their mean length.
struct Replay {
  double named = 0;
  double correct = 0;
  double mean_length = 0;
};

// Applies the rule of take_look() to recorded paths. The true outliers are as
// many as the smallest size.
Replay replay(const Paths& paths, const std::vector<double>& lengths,
              const std::vector<double>& upper, const std::vector<double>& lower);

}  // namespace outseq

#endif
