#include "run.h"

namespace outseq {

arma::vec scores_without(const Gram& gram, const std::vector<size_t>& removed, double bound) {
  std::vector<char> kept(gram.size(), 1);
  for (const size_t j : removed) kept.at(j) = 0;
  Pool pool;
  pool.reset(gram, {});
  pool.keep_only(kept);
  arma::vec scores = pool.scores();
  for (double& score : scores) score = without_rounding(score, bound);
  return scores;
}

void look_once(const Gram& gram, const Thresholds& thresholds, SearchSettings settings,
               PaperResult& result, Context& context) {
  Search search(std::move(settings), context);
  const Look& look = result.progress.look = take_look(gram, thresholds, search);
  result.threshold = thresholds.upper;
  result.evidence = without_rounding(evidence(look, thresholds, search), result.kernel.bound);
}

void look_once(const Design& design, Sums& sums, PaperResult& result, Context& context) {
  const Gram& gram = sums.gram(context);
  SearchSettings settings = design.settings(gram.size());
  settings.allowance = design.allowance.at(gram.length);
  look_once(gram, design.schedule.thresholds_at(0), settings, result, context);
}

void look_in_turn(const Design& design, const Sequences& rows, Sums& sums, PaperResult& result,
                  Context& context) {
  SearchSettings settings = design.settings(rows.size());
  settings.allowance =
      design.allowance.at(arma::vec(rows.size()).fill(real(design.schedule.first)));
  Search search(settings, context);
  advance(design.schedule, rows, sums, search, result.progress, &result.history, context);
  if (result.history.look.empty()) return;
  result.evidence = result.history.evidence.back();
  result.threshold =
      design.schedule.thresholds_at(static_cast<size_t>(result.history.look.back())).upper;
}

}  // namespace outseq
