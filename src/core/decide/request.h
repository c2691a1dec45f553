// What a test is asked to do.
#ifndef OUTSEQ_CORE_DECIDE_REQUEST_H
#define OUTSEQ_CORE_DECIDE_REQUEST_H

#include <array>
#include <cstdint>

#include "../looks/run.h"
#include "../views/view.h"

namespace outseq {

// The most strength that a sequence has if it is not named.
constexpr double kJustBelow = 0.99;

// The constants of the rule across views; help("outseq-rule") gives the reason
// for each. Only the evaluation changes them, to leave data out of their choice.
struct Constants {
  double heavy_tails = 1.25;  // the least multiple of the spread, over the normal one
  double most_freedom = 20;   // of the estimate of the spread
  double usual_freedom = 2;   // the peers that a view's usual spread is worth
  double overshadow = 0.25;   // a further name needs the strongest one's strength to this power
  double most_shadow = 1.7;   // but never more than this
};

// How far healthy peers usually stray, worth `freedom` peers of one's own.
struct Prior {
  double spread = 0;
  double freedom = 0;
};

// What a short sequence's score must exceed the threshold by.
struct LengthAllowance {
  double rate = 0;
  double from = 0;

  // Empty if there is none.
  arma::vec at(const arma::vec& lengths) const {
    if (rate == 0 && from == 0) return {};
    return rate * arma::clamp(score_noise(lengths) - from, 0, HUGE_VAL);
  }

  // How noisy each sequence's score is against the others, up to a factor.
  static arma::vec score_noise(const arma::vec& lengths) {
    return 1 / arma::sqrt(lengths % (lengths - 1)) + 1 / (arma::sum(lengths) - lengths);
  }
};

struct Design {
  Kernel kernel;
  Schedule schedule;  // `first` is 0 for all the data; no thresholds if `upper` is empty
  size_t fewest_outliers = 1;
  size_t most_outliers = 0;  // 0 for any number below half
  double budget = 0;
  double list_up_to = 64;
  LengthAllowance allowance;

  bool given() const { return !schedule.upper.empty(); }
  bool looks_once() const { return schedule.looks == 1 && schedule.last_rule != Rule::kInterim; }
  bool baseline() const { return schedule.last_rule == Rule::kBaseline; }

  SearchSettings settings(size_t sequences) const {
    SearchSettings result;
    result.smallest = fewest_outliers;
    result.largest = most_outliers > 0 ? most_outliers : (sequences - 1) / 2;
    result.bound = kernel.bound;
    result.budget = budget;
    result.list_up_to = list_up_to;
    return result;
  }
};

struct Request {
  Design design;
  Direction wanted = Direction::kNone;  // or the one direction to report
  Centering centering = Centering::kNever;
  size_t most_rows = SIZE_MAX;  // that a test which looks in turn may take

  // The rest serves a design without thresholds.
  double alpha = 0.05;
  bool identical = false;
  double tolerance = 0.05;
  size_t permutations = 0;  // none: the noise comes from a formula
  std::uint64_t seed = 0;
  std::array<bool, kViews.size()> views = {true};
  Prior level_prior;  // from a fleet
  Constants constants;

  bool values_only() const {
    return design.given() || std::count(views.begin() + 1, views.end(), true) == 0;
  }

  // A view's part of alpha. Among few sequences the multiples are so large that
  // a bounded distance can rarely reach them, so most of its part goes to the level.
  double share(size_t view, const Sequences& data) const {
    const size_t sequences = data.size();
    std::array<double, kViews.size()> parts{};
    for (size_t i = 0; i < parts.size(); ++i) parts[i] = views[i] ? kViews[i].share : 0;
    if (data.variables == 1 && view != kCurves) parts[kCurves] = 0;
    const auto hand_over = [&](size_t from) {
      parts[kLevel] += 0.8 * parts[from];
      parts[from] *= 0.2;
    };
    if (views[kLevel] && sequences <= 5) hand_over(kShape);
    if (views[kLevel] && sequences == 3) hand_over(kValues);
    return parts[view] / std::accumulate(parts.begin(), parts.end(), 0.0);
  }
};

}  // namespace outseq

#endif
