// The paper's test with a threshold from the data.
#ifndef OUTSEQ_CORE_MMD_PAPER_FROM_DATA_H
#define OUTSEQ_CORE_MMD_PAPER_FROM_DATA_H

#include <optional>

#include "../sums/sums.h"
#include "threshold.h"

namespace outseq {

// The permutation test for identical peers.
void test_identical(const Sequences& data, const PaperRequest& request, Result& result,
                    Context& context);

// Takes the look at such a threshold, and fills in the result's kernel, evidence and scores.
struct PaperLook {
  // `inflation` is the readings that are worth one independent one.
  PaperLook(const Sequences& data, double inflation, const PaperRequest& request, Result& result,
            Context& context);

  std::unique_ptr<Sums> sums;
  const Gram* gram = nullptr;
  std::optional<Threshold> threshold;
  SearchSettings settings;
  Look look;
};

// The same beside the views, where several variables are thinned to keep the time linear.
// It is empty for very many sequences. `sorted` has the values of one variable, or nothing.
std::unique_ptr<PaperLook> look_beside_views(const Sequences& data, double inflation,
                                             const std::vector<double>& sorted,
                                             const PaperRequest& request, Result& result,
                                             Context& context);

}  // namespace outseq

#endif
