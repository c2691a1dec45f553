#include "betting_method.h"

#include "../report/betting_findings.h"
#include "../report/sizes.h"

namespace outseq {
namespace {

// The rule is asked again and again, so each time it gets this share of alpha.
constexpr double kShareOfAlphaForRule = 0.5;

Referee referee_of(const Panel& rows, const BettingMethod& method, Context& context) {
  if (!method.rule) return nullptr;
  return [&rows, &method, &context](const Sequences& recent) {
    RuleMethod rule = *method.rule;
    rule.alpha *= kShareOfAlphaForRule;
    rule.wanted.clear();
    rule.design.fewest_outliers = 1;
    std::vector<char> named;
    for (const Row& row : test_by_rule({recent, true, rows.families}, rule, context).rows)
      named.push_back(row.named ? 1 : 0);
    return named;
  };
}

}  // namespace

Result advance_bets(BettingState& state, const Panel& rows, const BettingMethod& method,
                    Context& context) {
  BettingTest test({method.design, method.alpha, method.wanted, rows.families,
                    referee_of(rows, method, context)},
                   state);
  test.advance(rows.readings, method.more_may_come, context);
  Result result = conclude_betting(test, state, method, !method.more_may_come);
  settle_sizes(result);
  return result;
}

Result test_by_betting(const Panel& panel, const BettingMethod& method, Context& context) {
  BettingState state(panel.size(), panel.readings.variables);
  Result result = advance_bets(state, panel, method, context);
  for (const Finding& reason : result.reasons) {
    const Sequence& item = panel.readings.items[reason.sequence];
    result.episodes.push_back({reason.sequence, item.time_at(0), item.time_at(state.rows - 1)});
  }
  return result;
}

}  // namespace outseq
