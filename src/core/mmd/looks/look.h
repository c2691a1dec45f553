// One look at the data. Every design, the monitor and the simulation use this.
#ifndef OUTSEQ_CORE_MMD_LOOKS_LOOK_H
#define OUTSEQ_CORE_MMD_LOOKS_LOOK_H

#include <cstdint>
#include <vector>

#include "../search/search.h"

namespace outseq {

enum class Verdict : std::uint8_t { kGoOn, kNone, kOutliers };

enum class Rule : std::uint8_t {
  kInterim,   // two thresholds; may ask for more data
  kFinal,     // one threshold
  kBaseline,  // Zou et al.: each sequence against all the others
};

struct Thresholds {
  Rule rule = Rule::kFinal;
  double upper = 0;
  double lower = 0;  // for an interim look
};

struct Look {
  Verdict verdict = Verdict::kGoOn;
  std::vector<size_t> outliers;
  bool certified = true;
};

Look take_look(const Gram& gram, const Thresholds& thresholds, Search& search);

// The largest h_t of the table that the search was started on. Where the budget
// ends first, a value above it.
double largest_h(Search& search);

// The number that the look compared with its thresholds: h_t for the set named,
// else the largest h_t. Call it right after take_look().
double evidence(const Look& look, const Thresholds& thresholds, Search& search);

// Constant data scores 0, not 1e-16.
inline double without_rounding(double score, double bound) {
  return std::abs(score) < kTie * bound / 10 ? 0 : score;
}

}  // namespace outseq

#endif
