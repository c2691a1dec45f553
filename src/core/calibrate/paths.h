// Runs resampled from pilot data, recorded so that thresholds can be tried on
// them without touching the data again.
#ifndef OUTSEQ_CORE_CALIBRATE_PATHS_H
#define OUTSEQ_CORE_CALIBRATE_PATHS_H

#include <cstdint>
#include <vector>

#include "../paper/simulate.h"

namespace outseq {

struct Pilot {
  Sequences data;
  // 0 draws single observations from all sequences together. Otherwise each
  // new sequence is made of blocks of this length from one pilot sequence.
  size_t block = 0;
  Sequences altered;  // the same rows as an outlier would have read them
  std::uint64_t seed = 0;
};

// Makes the experiment draw `length` observations a sequence from the pilot,
// which must outlive it. A longer draw starts with the shorter one.
void draw_from_pilot(const Pilot& pilot, size_t length, Experiment& experiment);

// h[size, look, run], and whether the true outliers were the best set of their
// size, right[look, run]. They are as many as the smallest size.
struct Paths {
  std::vector<size_t> lengths;
  size_t sizes = 0;
  size_t runs = 0;
  std::vector<double> h;
  std::vector<char> right;

  const double* at(size_t look, size_t run) const {
    return &h[(look + run * lengths.size()) * sizes];
  }
};

Paths record_paths(const Experiment& experiment, const Kernel& kernel,
                   const SearchSettings& settings, const std::vector<size_t>& lengths,
                   Context& context);

// Thresholds for the recorded looks from `first_look` on.
struct Boundary {
  std::vector<double> upper, lower;
  size_t first_look = 0;
};

// Shares of the runs, and their mean length.
struct Rates {
  double named = 0;
  double correct = 0;
  double mean_length = 0;
};

// Applies the rule of take_look() to recorded paths.
Rates replay(const Paths& paths, const Boundary& boundary);

}  // namespace outseq

#endif
