#include "permutation.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "../base/random.h"
#include "../paper/looks.h"

namespace outseq {
namespace {

// Without outliers h_t falls as t grows, so sizes past this never hold the
// maximum, and peeling to M / 2 would be most of the work.
constexpr size_t kSizesPerDeal = 32;
constexpr double kBudgetPerDeal = 2e7;

}  // namespace

Permutations::Permutations(Pieces pieces, const Kernel& kernel, Context& context)
    : pieces_(std::move(pieces)),
      context_(context),
      sums_(make_sums(kernel, pieces_.data.size(), pieces_.data.variables)),
      by_stratum_(pieces_.data.size()) {
  sums_->append(pieces_.data, context);
  const std::vector<std::uint32_t>& stratum = pieces_.stratum;
  std::iota(by_stratum_.begin(), by_stratum_.end(), 0U);
  std::stable_sort(by_stratum_.begin(), by_stratum_.end(),
                   [&](std::uint32_t a, std::uint32_t b) { return stratum[a] < stratum[b]; });
  for (size_t i = 1; i <= by_stratum_.size(); ++i) {
    if (i == by_stratum_.size() || stratum[by_stratum_[i]] != stratum[by_stratum_[i - 1]]) {
      stratum_ends_.push_back(i);
    }
  }
}

std::vector<double> Permutations::deal(size_t count, std::uint64_t seed,
                                       const Statistic& statistic) {
  struct Dealer {
    std::unique_ptr<Regrouper> regrouper;
    std::vector<std::uint32_t> shuffled, members;
  };
  std::vector<Dealer> dealers(context_.workers());
  for (Dealer& dealer : dealers) dealer.regrouper = sums_->regrouper();
  std::vector<double> results(count);
  context_.for_each(count, true, [&](size_t index, size_t worker) {
    Dealer& dealer = dealers[worker];
    Random random(seed, index);
    dealer.shuffled = by_stratum_;
    size_t begin = 0;
    for (const size_t end : stratum_ends_) {
      random.shuffle(&dealer.shuffled[begin], end - begin);
      begin = end;
    }
    dealer.members.resize(by_stratum_.size());
    for (size_t i = 0; i < by_stratum_.size(); ++i)
      dealer.members[by_stratum_[i]] = dealer.shuffled[i];
    results[index] =
        statistic(dealer.regrouper->regroup(dealer.members, pieces_.starts, context_), worker);
  });
  return results;
}

std::vector<double> Permutations::largest_h(const SearchSettings& settings, size_t count,
                                            std::uint64_t seed) {
  SearchSettings quick = settings;
  quick.largest = std::min(settings.largest, settings.smallest + kSizesPerDeal - 1);
  quick.budget = std::min(settings.budget, kBudgetPerDeal);
  std::vector<Search> searches(context_.workers(), Search(quick, context_));
  return deal(count, seed, [&](const Gram& gram, size_t worker) {
    searches[worker].start(gram);
    return outseq::largest_h(searches[worker]);
  });
}

std::vector<double> Permutations::largest_scaled_score(const arma::vec& scale, size_t count,
                                                       std::uint64_t seed) {
  return deal(count, seed, [&](const Gram& gram, size_t /*worker*/) {
    Pool pool;
    pool.reset(gram, {});
    return arma::max(pool.scores() / scale);
  });
}

}  // namespace outseq
