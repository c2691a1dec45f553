// Zhu and Zhou's tests, at the thresholds of a design.
#ifndef OUTSEQ_CORE_METHOD_PAPER_METHOD_H
#define OUTSEQ_CORE_METHOD_PAPER_METHOD_H

#include "../paper/run.h"
#include "../report/result.h"

namespace outseq {

struct PaperMethod : Question {
  size_t most_rows = SIZE_MAX;  // that a test which looks in turn may take
};

// The panel has no gaps.
Result test_by_thresholds(const Panel& panel, const PaperMethod& method, double* centered,
                          Context& context);

// One look at a sketch's sums.
Result test_sums(Sums& sums, const PaperMethod& method, Context& context);

// The result of the looks so far. `used` may be empty where the sums have features.
Result conclude_looks(Sums& sums, const PaperResult& paper, const Sequences& used,
                      const PaperMethod& method, Context& context);

}  // namespace outseq

#endif
