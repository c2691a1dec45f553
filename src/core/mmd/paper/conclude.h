// From the paper's look to a result: scores, directions, and who came closest.
#ifndef OUTSEQ_CORE_MMD_PAPER_CONCLUDE_H
#define OUTSEQ_CORE_MMD_PAPER_CONCLUDE_H

#include <vector>

#include "../sums/sums.h"
#include "result.h"

namespace outseq {

// Each sequence against the pool of the others that are not `removed`.
arma::vec scores_without(const Gram& gram, const std::vector<size_t>& removed, double bound);

// Sets the scores and thresholds of the result's rows.
void score_rows(const Gram& gram, const std::vector<size_t>& removed,
                const LengthAllowance& allowance, Result& result);

// Takes the one look of a fixed design, and sets the result's evidence.
Look look_once(const Gram& gram, const Thresholds& thresholds, SearchSettings settings,
               Result& result, Context& context);

// Completes a result that rests on the look alone. Its kernel, threshold and
// evidence are set. `data` may be empty where the sums have features.
void conclude(Sums& sums, const Look& look, const Sequences& data, const PaperRequest& request,
              Result& result, Context& context);

// The sequence with the most strength of those not found to differ.
void choose_runner_up(bool by_score, Result& result);

}  // namespace outseq

#endif
