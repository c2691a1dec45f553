// From the paper's look to a result: scores, directions, and who came closest.
#ifndef OUTSEQ_CORE_TELL_CONCLUDE_H
#define OUTSEQ_CORE_TELL_CONCLUDE_H

#include <vector>

#include "../paper/run.h"
#include "result.h"

namespace outseq {

// Sets the scores and thresholds of the result's rows.
void score_rows(const Gram& gram, const std::vector<size_t>& removed,
                const LengthAllowance& allowance, Result& result);

// Copies the kernel, the evidence, the threshold and the path.
void take_figures(const PaperResult& paper, Result& result);

// Completes a result that rests on the paper's look alone. `data` may be empty where the sums have
// features.
void conclude(Sums& sums, const PaperResult& paper, const Sequences& data, const Question& request,
              Result& result, Context& context);

// The sequence with the most strength of those not found to differ.
void choose_runner_up(bool by_score, Result& result);

}  // namespace outseq

#endif
