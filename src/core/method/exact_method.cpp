#include "exact_method.h"

#include <map>

#include "../report/exact_findings.h"

namespace outseq {
namespace {

// To subtract each moment's median leaves readings exchangeable only within their moment. Ranks
// within a moment do not need the subtraction, so the moments simply become blocks.
Panel with_moments_as_blocks(Panel panel) {
  const Timeline timeline(panel.readings);
  std::map<std::pair<size_t, double>, size_t> numbers;
  PerReading blocks(panel.size());
  for (size_t j = 0; j < panel.size(); ++j) {
    for (size_t i = 0; i < panel.readings.items[j].length; ++i) {
      const double block = panel.blocks.size() > 0 ? panel.blocks.items[j].values[i] : 0;
      blocks[j].push_back(
          real(numbers.try_emplace({timeline.moment(j, i), block}, numbers.size()).first->second));
    }
  }
  panel.blocks = with_values(panel.readings, panel.copies.keep(std::move(blocks)));
  return panel;
}

// The least p-value that permutations can give is M / choose(n + N, n), where a sequence of n
// readings shares no value with the N of a majority.
bool too_few_to_show(const Panel& panel, double alpha) {
  const size_t own = panel.readings.longest();
  const size_t peers = own * (panel.size() / 2);
  double least_p = real(panel.size());
  for (size_t i = 1; i <= own && least_p > alpha; ++i) least_p *= real(i) / real(peers + i);
  return least_p > alpha && panel.exposure.size() == 0;
}

}  // namespace

Result test_exactly(const Panel& given, const ExactMethod& method, Context& context) {
  const Panel panel =
      method.centering == Centering::kAlways ? with_moments_as_blocks(given) : given;
  const SearchSettings sizes = method.design.settings(panel.size());
  const ScoredPanel scored(panel, context);
  const ExactResult exact = closed_test(
      scored,
      {sizes.smallest, sizes.largest, method.alpha, method.permutations, method.may_draw_more,
       method.seed, method.own_kernel ? std::optional(method.design.kernel) : std::nullopt},
      context);
  Result result = conclude_exact(exact, scored, method, context);
  if (result.verdict == Verdict::kNone && too_few_to_show(panel, method.alpha))
    result.blindness = Blindness::kNoise;
  return result;
}

}  // namespace outseq
