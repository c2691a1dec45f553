#include "exact_method.h"

#include "../report/exact_findings.h"

namespace outseq {

Result test_exactly(const Panel& panel, const ExactMethod& method, Context& context) {
  std::vector<std::uint32_t> blocks;
  for (const Sequence& item : panel.blocks.items) {
    for (size_t i = 0; i < item.length; ++i)
      blocks.push_back(static_cast<std::uint32_t>(std::fmin(std::fmax(item.values[i], 0), 1e9)));
  }
  const SearchSettings sizes = method.design.settings(panel.size());
  const ExactResult exact = closed_test(
      panel.readings, blocks,
      {sizes.smallest, sizes.largest, method.alpha, method.permutations, method.seed, 16}, context);
  Result result;
  conclude_exact(exact, panel.readings, blocks, method, result, context);
  return result;
}

}  // namespace outseq
