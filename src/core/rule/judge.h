// The one rule: a p-value for each entry of a comparison. help("outseq-rule") has the formulas.
#ifndef OUTSEQ_CORE_RULE_JUDGE_H
#define OUTSEQ_CORE_RULE_JUDGE_H

#include <vector>

#include "comparison.h"

namespace outseq {

// These need three entries.

struct Judgement {
  // The chance that any healthy entry is as far out. It is a Bonferroni bound, so it can pass
  // 1, and it is infinite for the majority nearest to the median.
  std::vector<double> p;
  std::vector<double> t;  // each gap from that majority, over its noise and the tolerance
  double centre = 0;      // of that majority
};

Judgement judge(const Comparison& comparison);

// The gap from the others that the farthest entry must have for a p-value of `level`.
struct NeededGap {
  double for_noise = 0;
  double for_tolerance = 0;
  double for_peers = 0;
  double seen = 0;  // the gap that it has

  double size() const;
};

NeededGap needed_gap(const Comparison& comparison, double level);

// Adds up the evidence of several comparisons against one sequence, as a weighted harmonic
// mean of their p-values. The weights of all comparisons add up to 1.
struct CombinedP {
  double sum = 0;

  void add(double p_over_weight);
  double p() const { return 1 / sum; }
};

}  // namespace outseq

#endif
