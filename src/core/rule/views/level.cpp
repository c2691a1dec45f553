// Higher or lower: each sequence's mean.
#include "../../base/simd/simd.h"
#include "../../model/rates.h"
#include "common.h"

namespace outseq {
namespace {

// A level's unit is this quantile of the sequences' sds, but at most this many times their median.
constexpr double kUnitQuantile = 0.75;
constexpr double kWidestUnit = 4;
// Among resting peers, a move of up to this many steps is one event, whatever its size.
constexpr double kLargestEvent = 4;
// Healthy rates of events may always differ by this share, as a standard deviation.
constexpr double kRateTolerance = 0.07;
// Few peers can agree by luck, so they count as if two more had strayed by a fifth.
constexpr Prior kRatePrior = {0.2, 2};

// A wide healthy peer must not be named for its mean, nor can an outlier set the unit.
double wide_sd(const Residuals& residuals) {
  const double wide = quantile(
      each(residuals.sequences, [](const SequenceStats& own) { return own.sd; }), kUnitQuantile);
  return std::clamp(wide, residuals.typical_sd, kWidestUnit * residuals.typical_sd);
}

// Steps measure the noise, as a passing fault or a load would inflate the sd. But readings that
// jump between few values have their sd however seldom they jump, and on the way from resting on
// one value to resting on the next, they would have had the sd of half a step.
double noise_of(const Residuals& residuals, const SequenceStats& own, double centre, double step) {
  if (residuals.resolution == 0 || residuals.rounded) return own.mean_step;
  const double passed = std::min(std::abs(own.mean - centre), step) / 2;
  return std::max({own.mean_step, own.sd * square(own.tied_share), passed});
}

// Where the noise grows from the peers' s0 to a sequence's s1 along its gap, the gap in standard
// deviations is the integral of 1 / s, which is gap / logarithmic_mean(s0, s1). For peers that
// differ by factors, that is the logarithm of the factor.
Comparison compare_levels(const Residuals& residuals) {
  Comparison comparison;
  comparison.below = Direction::kLower;
  comparison.means = true;
  const double wide = wide_sd(residuals);
  const double centre = residuals.typical(&SequenceStats::mean);
  const double usual_noise = residuals.typical([&](const SequenceStats& own) {
    return noise_of(residuals, own, centre, residuals.resolution);
  });
  const double largest_event = residuals.typical_sd > 0 ? 0 : kLargestEvent * residuals.resolution;
  double growth = 0;
  for (const SequenceStats& own : residuals.sequences) {
    const double step =
        std::max(residuals.step_of(own), std::min(std::abs(own.mean - centre), largest_event));
    const auto with_floor = [&](double sd) {
      return residuals.rounded ? residuals.with_floor(sd)
                               : std::hypot(sd, residuals.unseen_sd(step));
    };
    const double unit = with_floor(wide);
    const double usual_sd = with_floor(residuals.typical_sd);
    const double ratio =
        with_floor(usual_noise) > 0
            ? shrunk_ratio(
                  with_floor(noise_of(residuals, own, centre, step)) / with_floor(usual_noise), own)
            : 1;
    const double gap = (own.mean - centre) / unit;
    Entry entry = {
        own.sequence, gap / logarithmic_mean(std::max(1.0, ratio * usual_sd / unit), 1),
        std::sqrt(1 / own.effective_n + 2 * square(residuals.rounding_sd / residuals.unit)),
        own.effective_n, Direction::kHigher};
    entry.gap = own.mean - centre;
    if (ratio < 1) entry.as_peer = gap / logarithmic_mean(ratio, 1);
    growth += std::clamp(gap, -1.0, 1.0) * std::log(ratio);
    comparison.entries.push_back(entry);
  }
  // A quiet peer on the side where the noise falls shows that they differ by factors. That widens
  // the yardstick, but it is not named for it.
  for (Entry& entry : comparison.entries) {
    if (entry.value * growth >= 0) entry.as_peer.reset();
  }
  return comparison;
}

// For counts, the typical mean's distance from the nearer end of the readings' range.
double typical_rate(const Sequences& readings) {
  simd::Extremes all = {HUGE_VAL, -HUGE_VAL};
  std::vector<double> means;
  for (const Sequence& item : readings.items) {
    if (item.length == 0) continue;
    const simd::Extremes own = simd::routines().extremes(item.values, item.length);
    all = {std::min(all.low, own.low), std::max(all.high, own.high)};
    means.push_back(std::accumulate(item.values, item.values + item.length, 0.0) /
                    real(item.length));
  }
  const double middle = median(std::move(means));
  return std::max(0.0, std::min(middle - all.low, all.high - middle));
}

// The deviance allows for small counts, so Student's t needs no further allowance for few rows.
Comparison compare_rates(const Variable& variable) {
  constexpr double kWorthOfDeviance = 100;
  Comparison comparison;
  comparison.below = Direction::kLower;
  comparison.means = true;
  for (size_t j = 0; j < variable.readings.size(); ++j) {
    const RateTotals own = rate_totals(variable.readings, j, *variable.rates);
    if (!(own.expected > 0)) continue;
    const double error = own.error() * std::sqrt(own.dispersion * variable.plain.inflation);
    comparison.entries.push_back({j, own.gap(), error, kWorthOfDeviance, Direction::kHigher});
  }
  return comparison;
}

class LevelView : public View {
 public:
  LevelView() : View("level", Aspect::kLocation, 0.3, 0.15, 0) {}

  Comparisons compare(const Variable& variable) const override {
    if (variable.rates) {
      Comparison rates = compare_rates(variable);
      rates.prior = kRatePrior;
      rates.tolerance_share = kRateTolerance / tolerance;
      return {std::move(rates)};
    }
    Comparisons looks = look_twice(variable, compare_levels);
    const Residuals& left = variable.residuals();
    if (left.resolution > 0 && !left.rounded) {
      const double by_ratio = kRateTolerance * typical_rate(variable.readings) / level_unit(left);
      looks.front().tolerance_share = std::min(1.0, by_ratio / tolerance);
    }
    return looks;
  }

  bool pools_variables() const override { return true; }
  bool pools_periods() const override { return true; }
  void borrow(const Prior& levels, Comparison& comparison) const override {
    comparison.prior = levels;
  }
};

}  // namespace

double level_unit(const Residuals& residuals) {
  const double sd = wide_sd(residuals);
  return residuals.rounded ? residuals.with_floor(sd)
                           : std::hypot(sd, residuals.unseen_sd(residuals.resolution));
}

const View& level_view() {
  static const LevelView view;
  return view;
}

}  // namespace outseq
