#include "betting_method.h"

#include "../report/exact_findings.h"
#include "../report/sizes.h"

namespace outseq {

Result advance_bets(BettingState& state, const Panel& rows, const BettingMethod& method, bool ended,
                    Context& context) {
  BettingTest test(method.design, method.alpha, state, true);
  test.advance(rows.readings, context);
  Result result;
  conclude_betting(test, state, method, ended, result);
  settle_sizes(result);
  return result;
}

Result test_by_betting(const Panel& panel, const BettingMethod& method, Context& context) {
  BettingState state(panel.size(), panel.readings.variables);
  Result result = advance_bets(state, panel, method, true, context);
  for (const Finding& reason : result.reasons) {
    const Sequence& item = panel.readings.items[reason.sequence];
    result.episodes.push_back({reason.sequence, item.time_at(0), item.time_at(state.rows - 1)});
  }
  return result;
}

}  // namespace outseq
