// A test from its first observation to its decision.
#ifndef OUTSEQ_CORE_MMD_LOOKS_RUN_H
#define OUTSEQ_CORE_MMD_LOOKS_RUN_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "../sums/sums.h"
#include "look.h"

namespace outseq {

// When a design looks, and with which thresholds. Look i is at length
// first + i * step; the last threshold of each kind repeats.
struct Schedule {
  size_t first = 2;
  size_t step = 1;
  double looks = 1;  // may be infinite
  std::vector<double> upper, lower;
  Rule last_rule = Rule::kFinal;

  bool has(size_t look) const { return static_cast<double>(look) < looks; }
  size_t length_at(size_t look) const { return first + look * step; }

  Thresholds thresholds_at(size_t look) const {
    return {has(look + 1) ? Rule::kInterim : last_rule, upper[std::min(look, upper.size() - 1)],
            lower[std::min(look, lower.size() - 1)]};
  }
};

// The evidence at every `stride`-th look and at the latest. The stride doubles
// as needed, so the size is bounded.
struct History {
  static constexpr size_t kMostLooks = 256;

  std::vector<double> look, evidence;
  size_t stride = 1;

  void record(size_t index, double value);
};

struct Progress {
  size_t length = 0;  // observations of each sequence that are in the sums
  size_t looks = 0;   // taken so far
  Look look;          // the latest; `certified` covers them all
};

// Feeds `rows` to the sums and takes each look that they reach. It stops at a
// decision or after the last look, and leaves the remaining rows unread.
void advance(const Schedule& schedule, const Sequences& rows, Sums& sums, Search& search,
             Progress& progress, History* history, Context& context);

}  // namespace outseq

#endif
