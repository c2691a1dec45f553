// From the bets to a result. A monitor keeps no readings, so all figures come from running sums.
#ifndef OUTSEQ_CORE_REPORT_BETTING_FINDINGS_H
#define OUTSEQ_CORE_REPORT_BETTING_FINDINGS_H

#include "../exact/betting.h"
#include "result.h"

namespace outseq {

// With `ended`, no more data will come, and the sequences named so far are the answer.
Result conclude_betting(const BettingTest& test, const BettingState& state,
                        const Question& question, bool ended);

}  // namespace outseq

#endif
