#include "rates.h"

#include "noise.h"

namespace outseq {
namespace {

constexpr int kRateRounds = 3;
// A sequence whose rate is this many standard deviations out has no say in the common rate, and a
// reading counts as at most that far out in its moment's factor.
constexpr double kFarRate = 3;
// What a shrunk factor leaves out lasts over neighbouring moments, so its variance counts this
// often.
constexpr double kFactorDoubt = 4;
// Bursts are sought up to this variance, by this many halvings.
constexpr double kMostBursts = 16;
constexpr int kBurstHalvings = 12;

double half_deviance(double count, double expected) {
  return (count > 0 ? count * std::log(count / expected) : 0) - count + expected;
}

// Calls visit(row, count, expected, 1 - p) for each reading that can be compared.
template <typename Visit>
void for_each_count(const Sequences& counts, size_t j, const Expectation& model, Visit visit) {
  const Sequence& item = counts.items[j];
  for (size_t i = 0; i < item.length; ++i) {
    const double expected = model.expected[j][i];
    if (!(model.noise[j][i] > 0 && expected > 0) || std::isnan(item.values[i])) continue;
    const double share = model.traits.trials ? expected / model.exposure[j][i] : 0;
    visit(i, item.values[i], expected, std::max(1 - share, kSameValue));
  }
}

// Bursts act on the rarer outcome, so they too fade as p nears 1.
double count_variance(double expected, double rest, double bursts) {
  return expected * rest * (1 + bursts * expected * rest);
}

// The expected count when the rate, or the odds, are `factor` times as high.
double scaled(double expected, double rest, double factor) {
  return expected * factor / (rest + (1 - rest) * factor);
}

class RateFit {
 public:
  RateFit(const Sequences& counts, const Timeline& timeline, Expectation known)
      : model(std::move(known)), counts_(counts), timeline_(timeline), ratios_(counts.size(), 1) {}

  Expectation model;

  // The common rate is the mean of the sequences' own, weighed by their errors and their scatter.
  void fit_common_rate() {
    std::vector<RateTotals> totals;
    for (size_t j = 0; j < counts_.size(); ++j) totals.push_back(rate_totals(counts_, j, model));
    std::vector<RateTotals> seen;
    std::copy_if(totals.begin(), totals.end(), std::back_inserter(seen),
                 [](const RateTotals& own) { return own.expected > 0; });
    if (seen.empty()) return;
    const double middle = median(each(seen, [](const RateTotals& own) { return own.gap(); }));
    const double scatter =
        std::max(0.0, median(each(seen, [&](const RateTotals& own) {
                   return square(kMadToSd * (own.gap() - middle)) - square(own.error());
                 })));
    // Half an event keeps the rate above 0 where the peers have none.
    RateTotals all = {0.5, 0, 1};
    for (const RateTotals& own : seen) {
      const double variance = square(own.error()) + scatter;
      if (square(own.gap() - middle) > square(kFarRate) * variance) continue;
      const double weight = square(own.error()) / variance;
      all = {all.events + weight * own.events, all.expected + weight * own.expected,
             all.trials + weight * own.trials};
    }
    const double factor = all.expected > 0 ? odds_ratio(all) : 1;
    scale_all([&](size_t /*moment*/) { return factor; });
    for (size_t j = 0; j < totals.size(); ++j) {
      RateTotals own = totals[j];
      own = {own.events + 0.5, own.expected + 0.5 / factor, own.trials + 1 + 0.5 / factor};
      ratios_[j] = odds_ratio(own) / factor;
    }
  }

  // The variance of bursts at which the typical sequence's residuals have a mean square of 1.
  void fit_bursts() {
    const auto too_wide = [&](double bursts) {
      std::vector<double> dispersions;
      for (size_t j = 0; j < counts_.size(); ++j) {
        double squares = 0;
        double count = 0;
        const size_t stride = counts_.items[j].length / kSpreadSample + 1;
        for_each_count(counts_, j, model, [&](size_t i, double y, double expected, double rest) {
          if (i % stride != 0) return;
          squares += square(own_residual(j, y, expected, rest, bursts));
          ++count;
        });
        if (count > 1) dispersions.push_back(squares / (count - 1));
      }
      return !dispersions.empty() && median(std::move(dispersions)) > 1;
    };
    double low = 0;
    double high = too_wide(0) ? std::sqrt(kMostBursts) : 0;
    for (int digit = 0; digit < kBurstHalvings && high > 0; ++digit)
      (too_wide(square((low + high) / 2)) ? low : high) = (low + high) / 2;
    model.traits.bursts = square(high);
  }

  // One step of Fisher's scoring for each moment's log factor, which is shrunk to 0 as far as
  // chance explains the factors' variance. Returns whether it does not explain all.
  bool fit_shared_factors() {
    const double bursts = model.traits.bursts;
    const auto information = [&](size_t j, double expected, double rest) {
      const double own = scaled(expected, rest, ratios_[j]);
      const double own_rest = 1 - (1 - rest) * own / expected;
      return own * own_rest / (1 + bursts * own * own_rest);
    };
    std::vector<double> scores(timeline_.moments(), 0);
    std::vector<double> weights = scores;
    std::vector<double> present = scores;
    for (size_t j = 0; j < counts_.size(); ++j) {
      for_each_count(counts_, j, model, [&](size_t i, double y, double expected, double rest) {
        const double own = information(j, expected, rest);
        const double z = own_residual(j, y, expected, rest, bursts);
        const size_t moment = timeline_.moment(j, i);
        scores[moment] += std::clamp(std::sqrt(own) * z, -kFarRate * std::sqrt(own + 1),
                                     kFarRate * std::sqrt(own + 1));
        weights[moment] += own;
        ++present[moment];
      });
    }
    double excess = 0;
    double total = 0;
    for (size_t t = 0; t < scores.size(); ++t) {
      if (present[t] < real(kFewestPeers)) scores[t] = weights[t] = 0;
      excess += square(scores[t]) - weights[t];
      total += square(weights[t]);
    }
    factor_information_ = weights;
    if (!(excess > kFarRate * std::sqrt(2 * total))) return false;
    scale_all([&](size_t t) {
      if (!(weights[t] > 0)) return 1.0;
      const double step = scores[t] / (weights[t] + total / excess);
      return step > 0 ? 1 + step : std::exp(step);
    });
    return true;
  }

  // One event is never more than a standard deviation, however few are expected. Nor is a busy
  // sequence's count expected more exactly than its peers show the moment's factor.
  void set_noise() {
    for (size_t j = 0; j < counts_.size(); ++j) {
      for_each_count(counts_, j, model, [&](size_t i, double, double expected, double rest) {
        const double information =
            factor_information_.empty() ? 0 : factor_information_[timeline_.moment(j, i)];
        const double of_factor =
            information > 0 ? kFactorDoubt * square(expected * rest) / information : 0;
        model.noise[j][i] =
            std::sqrt(1 + count_variance(expected, rest, model.traits.bursts) + of_factor);
      });
    }
  }

 private:
  static double odds_ratio(const RateTotals& totals) {
    const double others = std::isfinite(totals.trials)
                              ? (totals.trials - totals.expected) / (totals.trials - totals.events)
                              : 1;
    return totals.events / totals.expected * others;
  }

  // About the sequence's own rate, in standard deviations.
  double own_residual(size_t j, double count, double expected, double rest, double bursts) const {
    const double own = scaled(expected, rest, ratios_[j]);
    const double own_rest = std::max(1 - (1 - rest) * own / expected, kSameValue);
    return (count - own) / std::sqrt(count_variance(own, own_rest, bursts));
  }

  template <typename Factor>
  void scale_all(Factor factor_at) {
    for (size_t j = 0; j < counts_.size(); ++j) {
      for_each_count(counts_, j, model, [&](size_t i, double, double expected, double rest) {
        model.expected[j][i] = scaled(expected, rest, factor_at(timeline_.moment(j, i)));
      });
    }
  }

  const Sequences& counts_;
  const Timeline& timeline_;
  std::vector<double> factor_information_;  // for each moment
  std::vector<double> ratios_;              // of each sequence's rate, or odds, to the common one
};

}  // namespace

double deviance_root(double count, double expected) {
  return std::copysign(std::sqrt(std::max(0.0, 2 * half_deviance(count, expected))),
                       count - expected);
}

double RateTotals::error() const { return 1 / std::sqrt(expected * (1 - expected / trials)); }

// Half an event is taken off the difference, as counts are whole.
double RateTotals::gap() const {
  const double count = events - std::clamp(events - expected, -0.5, 0.5);
  const double others =
      std::isfinite(trials) ? deviance_root(trials - count, trials - expected) : 0;
  return std::copysign(std::hypot(deviance_root(count, expected), others), count - expected) *
         error();
}

RateTotals rate_totals(const Sequences& counts, size_t sequence, const Expectation& expectation) {
  const double bursts = expectation.traits.bursts;
  RateTotals totals = {0, 0, expectation.traits.trials ? 0 : HUGE_VAL};
  for_each_count(counts, sequence, expectation,
                 [&](size_t i, double y, double expected, double rest) {
                   const double weight = 1 / (1 + bursts * expected * rest);
                   totals.events += weight * y;
                   totals.expected += weight * expected;
                   totals.trials += weight * expectation.exposure[sequence][i];
                 });
  return totals;
}

Expectation with_rates_scaled(Expectation known, const std::vector<double>& factors) {
  for (size_t j = 0; j < factors.size(); ++j) {
    for (size_t i = 0; i < known.expected[j].size(); ++i) {
      double& expected = known.expected[j][i];
      const double rest = known.traits.trials ? 1 - expected / known.exposure[j][i] : 1;
      expected = scaled(expected, rest, factors[j]);
      if (factors[j] == 0) known.noise[j][i] = 0;
    }
  }
  return known;
}

Expectation expect_rates(const Sequences& counts, const Timeline& timeline, Expectation known,
                         Centering centering, Context& context) {
  RateFit fit(counts, timeline, std::move(known));
  for (int round = 0; round < kRateRounds; ++round) {
    fit.fit_common_rate();
    fit.fit_bursts();
    if (centering != Centering::kNever && fit.fit_shared_factors())
      fit.model.traits.shared_rate = true;
    context.poll();
  }
  fit.fit_bursts();
  fit.fit_common_rate();
  fit.set_noise();
  return std::move(fit.model);
}

}  // namespace outseq
