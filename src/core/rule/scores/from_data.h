// The paper's test with a threshold from the data.
#ifndef OUTSEQ_CORE_RULE_SCORES_FROM_DATA_H
#define OUTSEQ_CORE_RULE_SCORES_FROM_DATA_H

#include <optional>

#include "../../paper/run.h"
#include "threshold.h"

namespace outseq {

// The permutation test for identical peers.
void test_identical(const Sequences& data, const Question& request, Result& result,
                    Context& context);

// Takes the look at such a threshold, and fills in the result's kernel, evidence and scores.
struct PaperLook {
  // `inflation` is the readings that are worth one independent one.
  PaperLook(const Sequences& data, double inflation, const Question& request, Result& result,
            Context& context);

  std::unique_ptr<Sums> sums;
  const Gram* gram = nullptr;
  std::optional<Threshold> threshold;
  SearchSettings settings;
  PaperResult found;
};

// The same beside the views, where several variables are thinned to keep the time linear.
// It is empty for very many sequences. `sorted` has the values of one variable, or nothing.
std::unique_ptr<PaperLook> look_beside_views(const Sequences& data, double inflation,
                                             const std::vector<double>& sorted,
                                             const Question& request, Result& result,
                                             Context& context);

// Gives the rows of a result that another rule decided their scores, if there is a `paper`, and
// finds its drivers in `data`, unless that is empty.
void fill_scores(const PaperLook* paper, const Sequences& data, Result& result, Context& context);

}  // namespace outseq

#endif
