#include "closed_test.h"

#include <map>
#include <set>

#include "../base/order.h"

namespace outseq {
namespace {

// A set whose p-value seems to be above this is not permuted: the deals of all sequences give it.
constexpr double kLargestPermutedP = 0.25;
// Every set is listed while the sets times the features of their cells stay below this.
constexpr double kMostListingWork = 2e7;
// In a search, at most this many sets are permuted, the weakest evidence first.
constexpr size_t kMostSearchedPermutations = 32;
// In a search, a sequence whose own evidence is below this share of their number gets p = 1.
constexpr double kLeastEvidenceShare = 0.25;

Members all_without(size_t sequences, const std::vector<size_t>& removed) {
  std::vector<char> kept(sequences, 1);
  for (const size_t j : removed) kept[j] = 0;
  Members members;
  for (size_t j = 0; j < sequences; ++j) {
    if (kept[j] != 0) members.push_back(j);
  }
  return members;
}

double total_of(const std::vector<double>& x) { return std::accumulate(x.begin(), x.end(), 0.0); }

class ClosedTest {
 public:
  ClosedTest(const Sequences& data, const std::vector<std::uint32_t>& blocks,
             const ExactRequest& request, Context& context)
      : request_(request),
        context_(context),
        count_(data.size()),
        parcels_(data, blocks, request.seed, context),
        all_(parcels_, all_without(count_, {})),
        deals_(all_.permuted(request.permutations, request.seed, context)),
        weakest_(count_, {all_.statistic(), {}}) {}

  ExactResult run() {
    result_.p_all_alike = permutation_p(deals_, all_.statistic());
    result_.p_values.assign(count_, result_.p_all_alike);
    for (size_t j = 0; j < count_; ++j)
      result_.log_evidence.push_back(std::log(total_of(all_.kernel_evidence(j))));
    const double sets = count_sets();
    result_.every_set = sets <= request_.most_permuted_sets;
    if (result_.every_set || sets * real(parcels_.cell_sums.size()) <= kMostListingWork) {
      std::vector<size_t> removed;
      list_sets(removed, 0);
    } else {
      search_sets();
    }
    judge_weakest_sets();
    if (result_.every_set) permute_every_set();
    name_outliers();
    return std::move(result_);
  }

 private:
  // A set of sequences, given by those that it lacks.
  struct Candidate {
    double statistic;
    std::vector<size_t> removed;
  };

  double count_sets() const {
    double sets = 1;
    double of_size = 1;
    for (size_t t = 1; t <= request_.most_outliers; ++t) {
      of_size *= real(count_ + 1 - t) / real(t);
      if (t >= request_.fewest_outliers) sets += of_size;
    }
    return sets;
  }

  void offer(std::vector<size_t> removed) {
    std::sort(removed.begin(), removed.end());
    const Members members = all_without(count_, removed);
    const double statistic = SetTest(parcels_, members).statistic();
    for (const size_t j : members) {
      if (statistic < weakest_[j].statistic) weakest_[j] = {statistic, removed};
    }
    if (result_.every_set) listed_.push_back({statistic, std::move(removed)});
    context_.poll();
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  void list_sets(std::vector<size_t>& removed, size_t from) {
    if (removed.size() >= request_.fewest_outliers) offer(removed);
    for (size_t j = from; j < count_ && removed.size() < request_.most_outliers; ++j) {
      removed.push_back(j);
      list_sets(removed, j + 1);
      removed.pop_back();
    }
  }

  // The sets that lack the first few of `order` but j, for sizes that grow by half.
  void offer_chain(std::vector<size_t> order, size_t j, size_t suspects) {
    order.erase(std::find(order.begin(), order.end(), j));
    std::set<size_t> sizes = {request_.most_outliers};
    for (const size_t t : {std::max<size_t>(suspects, 1) - 1, suspects})
      sizes.insert(std::clamp(t, request_.fewest_outliers, request_.most_outliers));
    for (size_t t = request_.fewest_outliers; t < request_.most_outliers; t += t / 2 + 1)
      sizes.insert(t);
    for (const size_t t : sizes) offer({order.data(), order.data() + t});
  }

  // A sequence hides best among those that are left without the most extreme ones, or without
  // those that are least like it.
  void search_sets() {
    const std::vector<double>& own = result_.log_evidence;
    const std::vector<size_t> extreme_first = increasing_order(each(own, std::negate<>()));
    const auto suspect = [&](double x) {
      return x >= std::log(kLeastEvidenceShare * real(count_));
    };
    const auto suspects = static_cast<size_t>(std::count_if(own.begin(), own.end(), suspect));
    PerSequence departures;
    for (size_t j = 0; j < count_ && suspects > 0; ++j) departures.push_back(all_.departure(j));
    for (size_t j = 0; j < count_; ++j) {
      if (!suspect(own[j])) {
        result_.p_values[j] = 1;
        continue;
      }
      const FeatureKernel kernel = best_kernel(all_, j, true);
      offer_chain(extreme_first, j, suspects);
      offer_chain(increasing_order(each(departures,
                                        [&](const std::vector<double>& other) {
                                          return std::inner_product(
                                              other.data() + kernel.first,
                                              other.data() + kernel.end,
                                              departures[j].data() + kernel.first, 0.0);
                                        })),
                  j, suspects);
    }
  }

  bool is_open(double p) const { return p <= std::max(kLargestPermutedP, request_.alpha); }

  double permuted_p(const Candidate& set) {
    if (set.removed.empty()) return result_.p_all_alike;
    const auto [known, fresh] = permuted_.try_emplace(set.removed, 1);
    if (fresh) {
      const SetTest test(parcels_, all_without(count_, set.removed));
      known->second = permutation_p(test.permuted(request_.permutations, request_.seed, context_),
                                    set.statistic);
    }
    return known->second;
  }

  void judge_weakest_sets() {
    for (const size_t j :
         increasing_order(each(weakest_, [](const Candidate& set) { return set.statistic; }))) {
      double& p = result_.p_values[j];
      const double roughly = permutation_p(deals_, weakest_[j].statistic);
      const bool affordable = result_.every_set || permuted_.size() < kMostSearchedPermutations;
      p = std::max(
          p, is_open(p) && is_open(roughly) && affordable ? permuted_p(weakest_[j]) : roughly);
    }
  }

  // A set is passed over once none of its members can be named any more.
  void permute_every_set() {
    for (const Candidate& set : listed_) {
      const Members members = all_without(count_, set.removed);
      const auto open = [&](size_t j) { return is_open(result_.p_values[j]); };
      if (std::none_of(members.begin(), members.end(), open)) continue;
      const double p = permuted_p(set);
      for (const size_t j : members) result_.p_values[j] = std::max(result_.p_values[j], p);
    }
  }

  FeatureKernel best_kernel(const SetTest& test, size_t place, bool or_joint) const {
    const std::vector<FeatureKernel>& kernels = parcels_.family.kernels();
    const std::vector<double> evidence = test.kernel_evidence(place);
    size_t best = 0;
    for (size_t k = 0; k < kernels.size(); ++k) {
      if (evidence[k] > evidence[best] && (or_joint || !kernels[k].joint)) best = k;
    }
    return kernels[best];
  }

  // Where no set is alike, the design allows too few outliers, and the strongest are named.
  void name_outliers() {
    const std::vector<size_t> order = increasing_order(each(result_.log_evidence, std::negate<>()));
    std::vector<size_t> by_p = order;
    std::stable_sort(by_p.begin(), by_p.end(),
                     [&](size_t a, size_t b) { return result_.p_values[a] < result_.p_values[b]; });
    const double enough = result_.p_values[by_p[request_.fewest_outliers - 1]];
    for (size_t place = 0; place < count_; ++place) {
      double& p = result_.p_values[by_p[place]];
      p = place < request_.most_outliers ? std::max(p, enough) : 1;
    }
    for (size_t j = 0; j < count_; ++j) {
      if (result_.p_values[j] <= request_.alpha) result_.outliers.push_back(j);
    }
    const Members healthy = all_without(count_, result_.outliers);
    for (const size_t j : result_.outliers) {
      Members members = healthy;
      const auto at = members.insert(std::lower_bound(members.begin(), members.end(), j), j);
      const auto place = static_cast<size_t>(at - members.begin());
      const SetTest test(parcels_, members);
      result_.telling.push_back(best_kernel(test, place, false));
      result_.raised.push_back(test.departure(place)[result_.telling.back().first] > 0 ? 1 : 0);
      context_.poll();
    }
  }

  using PerSequence = std::vector<std::vector<double>>;

  const ExactRequest& request_;
  Context& context_;
  size_t count_;
  Parcels parcels_;
  SetTest all_;
  std::vector<double> deals_;       // the permuted statistics of all sequences
  std::vector<Candidate> weakest_;  // for each sequence, the most alike set that holds it
  std::vector<Candidate> listed_;
  std::map<std::vector<size_t>, double> permuted_;
  ExactResult result_;
};

}  // namespace

ExactResult closed_test(const Sequences& data, const std::vector<std::uint32_t>& blocks,
                        const ExactRequest& request, Context& context) {
  return ClosedTest(data, blocks, request, context).run();
}

}  // namespace outseq
