// From the exact test to a result.
#ifndef OUTSEQ_CORE_REPORT_EXACT_FINDINGS_H
#define OUTSEQ_CORE_REPORT_EXACT_FINDINGS_H

#include "../exact/closed_test.h"
#include "result.h"

namespace outseq {

// Gives every sequence a p-value and a size, and every outlier a reason.
Result conclude_exact(const ExactResult& exact, const ScoredPanel& scored, const Question& question,
                      Context& context);

// An outlier in another direction than was asked for is mentioned, and not named.
void name_if_wanted(Finding finding, const Question& question, Result& result);

// Sets the strengths, the p-value, and the verdict unless that is to go on.
void sum_up_rows(const Question& question, Result& result);

}  // namespace outseq

#endif
