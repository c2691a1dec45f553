// The sequential and two-phase tests without thresholds.
#ifndef OUTSEQ_CORE_METHOD_BETTING_METHOD_H
#define OUTSEQ_CORE_METHOD_BETTING_METHOD_H

#include "../exact/betting.h"
#include "../rule/rule.h"

namespace outseq {

struct BettingMethod : Question {};

// Row i of every sequence is one moment.
Result test_by_betting(const Panel& panel, const BettingMethod& method, Context& context);

// Goes on from a `state`. With `ended`, no more rows will come.
Result advance_bets(BettingState& state, const Panel& rows, const BettingMethod& method, bool ended,
                    Context& context);

}  // namespace outseq

#endif
