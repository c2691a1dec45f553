// For a named sequence: which findings tell its story, and when it was odd.
#ifndef OUTSEQ_CORE_RULE_REASONS_H
#define OUTSEQ_CORE_RULE_REASONS_H

#include "verdict.h"

namespace outseq {

// The evidence that is within alpha, or else the strongest, with the plainest first.
std::vector<Finding> choose_reasons(std::vector<Evidence> evidence, double alpha, bool one_way,
                                    bool ordered);

// The stretches of time in which the finding holds. `residuals` are those of every row, of
// which `variable` may have seen a sample.
std::vector<Episode> find_episodes(const Finding& finding, const Sequence& readings,
                                   const std::vector<double>& residuals, const Variable& variable);

}  // namespace outseq

#endif
