// The sequential and two-phase tests without thresholds.
#ifndef OUTSEQ_CORE_METHOD_BETTING_METHOD_H
#define OUTSEQ_CORE_METHOD_BETTING_METHOD_H

#include "../exact/betting.h"
#include "../rule/rule.h"

namespace outseq {

struct BettingMethod : Question {
  std::optional<RuleMethod> rule;  // for similar peers, it must agree with each name
  bool more_may_come = false;      // so the end of the rows decides nothing
};

// Row i of every sequence is one moment.
Result test_by_betting(const Panel& panel, const BettingMethod& method, Context& context);

// Goes on from a `state`.
Result advance_bets(BettingState& state, const Panel& rows, const BettingMethod& method,
                    Context& context);

}  // namespace outseq

#endif
