// The paper's tests on data: given a kernel and thresholds, a decision and its scores.
#ifndef OUTSEQ_CORE_PAPER_RUN_H
#define OUTSEQ_CORE_PAPER_RUN_H

#include <limits>

#include "design.h"

namespace outseq {

struct PaperResult {
  Kernel kernel;
  Progress progress;  // its look holds the decision
  History history;
  // h_t for the set that was named, or else the largest, and what it had to exceed.
  double evidence = std::numeric_limits<double>::quiet_NaN();
  double threshold = std::numeric_limits<double>::quiet_NaN();
};

// Each sequence against the pool of the others that are not `removed`.
arma::vec scores_without(const Gram& gram, const std::vector<size_t>& removed, double bound);

// One look at a table of sums. The result has its kernel.
void look_once(const Gram& gram, const Thresholds& thresholds, SearchSettings settings,
               PaperResult& result, Context& context);

// The fixed-length test, or the baseline, on all that the sums hold.
void look_once(const Design& design, Sums& sums, PaperResult& result, Context& context);

// Feeds `rows` to a test that looks in turn. The result has its kernel, and its progress so far.
void look_in_turn(const Design& design, const Sequences& rows, Sums& sums, PaperResult& result,
                  Context& context);

}  // namespace outseq

#endif
