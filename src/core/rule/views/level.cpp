// Higher or lower: each sequence's mean.
#include "../../base/simd/simd.h"
#include "../../model/rates.h"
#include "../../model/rounding.h"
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
// A correlation is plain if its squared z is this.
constexpr double kPlainRise = 3;
// The level of counts is this far from their own scale towards that of their logarithm.
constexpr double kShareByFactors = 0.7;
// A gross gap is at least this many sds of the readings, or for single values of their scatter.
constexpr double kGrossLevel = 1.8;
constexpr double kGrossSingleValue = 5;
// Among resting peers, fewer independent readings than this can be one ordinary event.
constexpr double kFewestAtRest = 8;

// A wide healthy peer must not be named for its mean, nor can an outlier set the unit.
double wide_sd(const Residuals& residuals) {
  const double wide = quantile(
      each(residuals.sequences, [](const SequenceStats& own) { return own.sd; }), kUnitQuantile);
  return std::clamp(wide, residuals.typical_sd, kWidestUnit * residuals.typical_sd);
}

// How fast the noise grows with a gap, both in the `unit`. It is 0 unless the peers' noise plainly
// rises or falls with their levels, and then it is taken to start from that end of the readings.
double growth_of_noise(const Residuals& residuals, double centre, double unit) {
  const double correlation = spread_with_level(residuals);
  const double room =
      centre - (correlation > 0 ? residuals.pooled.front() : residuals.pooled.back());
  const double squared_z = square(correlation) * real(residuals.sequences.size() - 1);
  return std::abs(room) > residuals.tie && squared_z > kPlainRise ? unit / room : 0;
}

// With that growth, a gap in standard deviations is the integral of 1 / noise. For peers that
// differ by factors, that is the logarithm of the factor.
double stabilised(double gap, double growth) {
  constexpr double kLeastFactor = 0.02;
  return growth == 0 ? gap : std::log(std::max(1 + gap * growth, kLeastFactor)) / growth;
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
    return residuals.noise_of(own, centre, residuals.resolution);
  });
  const double largest_event = residuals.typical_sd > 0 ? 0 : kLargestEvent * residuals.resolution;
  // The noise of counts grows as the root of their rate, but healthy rates differ by factors.
  const double rate_growth = residuals.family == Family::kCount
                                 ? kShareByFactors * growth_of_noise(residuals, centre, 1)
                                 : 0;
  double growth = 0;
  for (const SequenceStats& own : residuals.sequences) {
    const double step =
        std::max(residuals.step_of(own), std::min(std::abs(own.mean - centre), largest_event));
    const auto with_floor = [&](double sd) { return residuals.level_sd(sd, step); };
    const double unit = with_floor(wide);
    const double usual_sd = with_floor(residuals.typical_sd);
    const double ratio =
        with_floor(usual_noise) > 0
            ? shrunk_ratio(
                  with_floor(residuals.noise_of(own, centre, step)) / with_floor(usual_noise), own)
            : 1;
    const double gap = (own.mean - centre) / unit;
    Entry entry = {
        own.sequence, gap / logarithmic_mean(std::max(1.0, ratio * usual_sd / unit), 1),
        std::sqrt(1 / own.effective_n + 2 * square(residuals.rounding_sd / residuals.unit)),
        own.effective_n, Direction::kHigher};
    const double by_factors = stabilised(gap, rate_growth * unit);
    if (gap * rate_growth > 0 && std::abs(by_factors) < std::abs(entry.value))
      entry.value = by_factors;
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

// A gap on the side where the noise falls is not magnified, but it shows how far peers stray.
void set_stabilised(Entry& entry, double unit, double growth) {
  entry.as_peer = stabilised(entry.gap / unit, growth);
  entry.value = entry.gap * growth > 0 ? *entry.as_peer : entry.gap / unit;
}

// The means on one scale for the whole variable, so that a sequence's own noise excuses nothing.
void add_gross_levels(const Variable& variable, Comparisons& looks) {
  const Residuals& residuals = variable.own_course();
  if (residuals.rests && residuals.family == Family::kRounded) return;
  const double centre = residuals.typical(&SequenceStats::mean);
  const double growth = residuals.rests ? 0 : growth_of_noise(residuals, centre, residuals.unit);
  Comparison gross;
  gross.below = Direction::kLower;
  gross.centered = residuals.shared_curve;
  const auto add = [&](size_t j, double level, double effective_n) {
    if (residuals.rests && effective_n < kFewestAtRest) return;
    Entry entry = {j, 0, 1 / std::sqrt(effective_n), effective_n, Direction::kHigher};
    entry.gap = level - centre;
    set_stabilised(entry, residuals.unit, growth);
    gross.entries.push_back(entry);
  };
  for (size_t j = 0; j < residuals.all.size(); ++j) {
    if (const SequenceStats* const own = residuals.find(j)) {
      add(j, own->mean, own->effective_n);
    } else if (residuals.all[j].size() == 1 && !std::isnan(residuals.all[j].front())) {
      add(j, residuals.all[j].front(), 1);
    }
  }
  // The noise of healthy peers counts in full, however unlike it is.
  std::vector<double> sds =
      each(residuals.sequences, [](const SequenceStats& own) { return own.sd; });
  std::sort(sds.begin(), sds.end());
  sds.resize(sds.size() - 1 - sds.size() / 10);
  const double noise = std::max(residuals.unit, mean(sds));
  add_gross_look(std::move(gross),
                 (kGrossLevel * noise + 2 * residuals.rounding_sd) / residuals.unit, looks);
}

// With one value each, the peers' scatter is the only noise there is, but for the rounding.
Comparisons compare_single_values(const Variable& variable) {
  constexpr double kKnownError = 100;  // in readings, as it is not estimated
  Comparison comparison;
  for (size_t j = 0; j < variable.plain.all.size(); ++j) {
    const double value = median_of_known(variable.plain.all[j]);
    if (!std::isnan(value))
      comparison.entries.push_back({j, value, 0, kKnownError, Direction::kHigher});
  }
  if (comparison.entries.size() < kFewestPeers) return {};
  const std::vector<double> values =
      each(comparison.entries, [](const Entry& one) { return one.value; });
  const double centre = median(values);
  const double rounding =
      std::max(last_digit(variable.readings) / 2, rounding_error(variable.readings));
  const double unit = std::hypot(scaled_mad(values, centre), rounding);
  if (!(unit > 0)) return {};
  // Nothing shows how the noise grows, so positive values are taken to differ by factors.
  const bool positive = !variable.traits.from_covariates && !variable.traits.from_past &&
                        centre > 0 && *std::min_element(values.begin(), values.end()) >= 0;
  const double growth = positive ? unit / centre : 0;
  for (Entry& entry : comparison.entries) {
    entry.gap = entry.value - centre;
    set_stabilised(entry, unit, growth);
    entry.error = rounding / unit;
  }
  comparison.below = Direction::kLower;
  Comparisons looks = {comparison};
  looks.front().means = true;
  add_gross_look(std::move(comparison), kGrossSingleValue, looks);
  return looks;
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
      if (variable.series.family != Family::kContinuous) rates.prior = kRatePrior;
      rates.tolerance_share = kRateTolerance / tolerance;
      return {std::move(rates)};
    }
    if (variable.single_values) return compare_single_values(variable);
    Comparisons looks = look_at(variable.residuals(), compare_levels(variable.residuals()));
    const Residuals& left = variable.residuals();
    if (left.family == Family::kCount) {
      const double by_ratio = kRateTolerance * typical_rate(variable.readings) / level_unit(left);
      looks.front().tolerance_share = std::min(1.0, by_ratio / tolerance);
    }
    add_gross_levels(variable, looks);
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
  return residuals.level_sd(wide_sd(residuals), residuals.resolution);
}

const View& level_view() {
  static const LevelView view;
  return view;
}

}  // namespace outseq
