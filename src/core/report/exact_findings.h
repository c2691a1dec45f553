// From the tests with a proven level to a result.
#ifndef OUTSEQ_CORE_REPORT_EXACT_FINDINGS_H
#define OUTSEQ_CORE_REPORT_EXACT_FINDINGS_H

#include "../exact/betting.h"
#include "../exact/closed_test.h"
#include "result.h"

namespace outseq {

// Gives every sequence a p-value and a size, and every outlier a reason.
void conclude_exact(const ExactResult& exact, const Sequences& data,
                    const std::vector<std::uint32_t>& blocks, const Question& question,
                    Result& result, Context& context);

// With `ended`, no more data will come, and the sequences named so far are the answer.
void conclude_betting(const BettingTest& test, const BettingState& state, const Question& question,
                      bool ended, Result& result);

}  // namespace outseq

#endif
