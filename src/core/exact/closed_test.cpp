#include "closed_test.h"

#include <map>
#include <utility>

#include "../base/order.h"
#include "set_test.h"

namespace outseq {
namespace {

// The shortcut keeps this share of alpha beside the permutations. It sees what parcels hide, such
// as a short outlier, and spares the permutations for a gross one.
constexpr double kShortcutShare = 0.1;
// Past this, or alpha, a sequence's p-value is left at what some of its sets gave.
constexpr double kLargestWorthKnowing = 0.25;
// Rows with gaps are not permuted, so that is done only if this share of the rows is whole.
constexpr double kLeastWholeShare = 0.8;

// Every set that lacks at most `most` of the sequences.
void list_sets(const Members& members, size_t from, size_t most, std::vector<Members>& sets) {
  sets.push_back(members);
  for (size_t place = from; place < members.size() && most > 0; ++place) {
    Members fewer = members;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(place));
    list_sets(fewer, place, most - 1, sets);
  }
}

class ClosedTest {
 public:
  ClosedTest(const ScoredPanel& scored, const ExactRequest& request, Context& context)
      : request_(request),
        context_(context),
        count_(scored.lengths.size()),
        smallest_(count_ - request.most_outliers),
        shortcut_(scored, request.seed, context) {
    if (request.permutations == 0) return;
    if (request.kernel) {
      parcels_.emplace(scored, features_of(*request.kernel, scored, request.seed, context),
                       request.seed, context);
    } else if (scored.whole_share() >= kLeastWholeShare) {
      parcels_.emplace(scored, many_kernels(scored), request.seed, context);
    }
    if (parcels_) of_shortcut_ = request.kernel ? 0 : kShortcutShare;
  }

  ExactResult run() {
    const InPlay all(count_, 1);
    result_.departures = shortcut_.departures(all);
    result_.p_values = by_shortcut([&] { return shortcut_.stepped_down(smallest_); });
    if (parcels_) permute_every_set();
    result_.p_all_alike = std::min(p_alike(all), least(result_.p_values));
    name_outliers();
    return std::move(result_);
  }

 private:
  static double least(const std::vector<double>& p) {
    return *std::min_element(p.begin(), p.end());
  }

  template <typename Test>
  std::vector<double> by_shortcut(Test test) const {
    if (of_shortcut_ == 0) return std::vector<double>(count_, 1);
    return each(test(), [&](double p) { return std::min(1.0, p / of_shortcut_); });
  }

  double permuted_p(const Members& members) {
    const auto [known, added] = permuted_.try_emplace(members, 1);
    if (!added) return known->second;
    const double share = 1 - of_shortcut_;
    const Draws draws = {request_.permutations, request_.may_draw_more ? share * request_.alpha : 0,
                         request_.seed};
    return known->second =
               std::min(1.0, SetTest(*parcels_, members).p_value(draws, context_) / share);
  }

  // That the sequences in play are alike.
  double p_alike(const InPlay& in_play) {
    Members members;
    for (size_t j = 0; j < count_; ++j) {
      if (in_play[j] != 0) members.push_back(j);
    }
    const double p =
        least(by_shortcut([&] { return shortcut_.p_values(in_play, members.size()); }));
    return parcels_ && p > smallest_permuted_p() ? std::min(p, permuted_p(members)) : p;
  }

  double smallest_permuted_p() const {
    return 1 / (1 - of_shortcut_) / real(request_.permutations + 1);
  }

  // The most alike sets come first. A set is passed over once it can change no member's p-value.
  void permute_every_set() {
    Members all(count_);
    std::iota(all.begin(), all.end(), size_t{0});
    std::vector<Members> sets;
    list_sets(all, 0, request_.most_outliers, sets);
    std::vector<double> worst(count_, smallest_permuted_p());
    const auto is_open = [&](size_t j) {
      return worst[j] < result_.p_values[j] &&
             worst[j] <= std::max(kLargestWorthKnowing, request_.alpha);
    };
    const auto test = [&](const Members& members) {
      if (std::none_of(members.begin(), members.end(), is_open)) return;
      const double p = permuted_p(members);
      for (const size_t j : members) worst[j] = std::max(worst[j], p);
    };
    test(all);
    if (std::any_of(all.begin(), all.end(), is_open)) {
      const auto statistic = [&](const Members& set) {
        return SetTest(*parcels_, set).statistic();
      };
      for (const size_t s : increasing_order(each(sets, statistic))) test(sets[s]);
    }
    for (size_t j = 0; j < count_; ++j)
      result_.p_values[j] = std::min(result_.p_values[j], worst[j]);
  }

  // Takes the farthest sequences out of play, half of those that may go at a time.
  bool finds_majority(InPlay in_play, size_t playing) {
    while (playing > smallest_) {
      const std::vector<double> departures = shortcut_.departures(in_play);
      const std::vector<size_t> order = increasing_order(departures);
      size_t going = std::max<size_t>(1, (playing - smallest_) / 2);
      for (auto j = order.rbegin(); going > 0; ++j) {
        if (std::exchange(in_play[*j], 0) == 0) continue;
        --going;
        --playing;
      }
      if (p_alike(in_play) > request_.alpha) return true;
    }
    return false;
  }

  void name_outliers() {
    std::vector<double>& p = result_.p_values;
    std::vector<double> sorted = p;
    const double enough = order_statistic(sorted, request_.fewest_outliers - 1);
    InPlay rest(count_, 1);
    for (size_t j = 0; j < count_; ++j) {
      p[j] = std::max(p[j], enough);
      if (p[j] > request_.alpha) continue;
      result_.outliers.push_back(j);
      rest[j] = 0;
    }
    if (result_.outliers.empty() && result_.p_all_alike > request_.alpha) return;
    const size_t playing = count_ - result_.outliers.size();
    if (playing >= smallest_) result_.p_rest_alike = p_alike(rest);
    // Where every set was permuted, an unnamed sequence is in one that was not rejected.
    result_.lacks_majority = playing < smallest_ || (!parcels_ && playing > smallest_ &&
                                                     result_.p_rest_alike <= request_.alpha &&
                                                     !finds_majority(rest, playing));
    if (result_.lacks_majority) {
      result_.outliers.clear();
      std::fill(p.begin(), p.end(), 1);
    }
    for (const size_t j : result_.outliers) {
      result_.telling.push_back(shortcut_.telling(j, rest));
      context_.poll();
    }
  }

  const ExactRequest& request_;
  Context& context_;
  size_t count_;
  size_t smallest_;  // of the sets
  Shortcut shortcut_;
  double of_shortcut_ = 1;  // its share of alpha
  std::optional<Parcels> parcels_;
  std::map<Members, double> permuted_;
  ExactResult result_;
};

}  // namespace

ExactResult closed_test(const ScoredPanel& scored, const ExactRequest& request, Context& context) {
  return ClosedTest(scored, request, context).run();
}

}  // namespace outseq
