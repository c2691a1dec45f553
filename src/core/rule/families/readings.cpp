// The level of readings: their mean, on a scale that is logarithmic as far as the noise grows with
// it.
#include "../../base/simd/simd.h"
#include "../variable.h"

namespace outseq {
namespace {

// A level's unit is this quantile of the sequences' sds, but at most this many times their median.
constexpr double kUnitQuantile = 0.75;
constexpr double kWidestUnit = 4;
// Among resting peers, a move of up to this many steps is one event, whatever its size.
constexpr double kLargestEvent = 4;
// A correlation is plain if its squared z is this.
constexpr double kPlainRise = 3;
// The level of counts is this far from their own scale towards that of their logarithm.
constexpr double kShareByFactors = 0.7;
// A gross gap is at least this many sds of the readings.
constexpr double kGrossLevel = 1.8;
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

// Where the noise grows from the peers' s0 to a sequence's s1 along its gap, the gap in standard
// deviations is the integral of 1 / s, which is gap / logarithmic_mean(s0, s1). For peers that
// differ by factors, that is the logarithm of the factor.
Comparison compare_means(const Residuals& residuals) {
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

// The means on one scale for the whole variable, so that a sequence's own noise excuses nothing.
void add_gross_levels(const Variable& variable, Comparisons& looks) {
  const Residuals& residuals = variable.own_course();
  if (residuals.rests && residuals.family == Family::kRounded) return;
  const double centre = residuals.typical(&SequenceStats::mean);
  const double growth = residuals.rests ? 0 : growth_of_noise(residuals, centre, residuals.unit);
  Comparison gross;
  gross.below = Direction::kLower;
  gross.centered = residuals.shared_curve;
  const auto add = [&](size_t j, double level, double effective_n, double step) {
    if (residuals.rests && effective_n < kFewestAtRest) return;
    Entry entry = {j, 0, 1 / std::sqrt(effective_n), effective_n, Direction::kHigher};
    entry.gap = level - centre;
    // Among resting peers, one event of the sequence's own size is the least noise.
    const double of_event = residuals.rests ? step / std::sqrt(effective_n) : 0;
    set_stabilised(entry, std::max(residuals.unit, of_event), growth);
    gross.entries.push_back(entry);
  };
  for (size_t j = 0; j < residuals.all.size(); ++j) {
    if (const SequenceStats* const own = residuals.find(j)) {
      add(j, own->mean, own->effective_n, residuals.step_of(*own));
    } else if (residuals.all[j].size() == 1 && !std::isnan(residuals.all[j].front())) {
      add(j, residuals.all[j].front(), 1, 0);
    }
  }
  add_gross_look(std::move(gross), kGrossLevel + 2 * residuals.rounding_sd / residuals.unit, looks);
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

}  // namespace

Comparisons levels_of_readings(const Variable& variable) {
  const Residuals& left = variable.residuals();
  Comparisons looks = {compare_means(left)};
  looks.front().centered = left.shared_curve;
  if (left.family == Family::kCount) {
    const double by_ratio = kRateTolerance * typical_rate(variable.readings) / level_unit(left);
    looks.front().tolerance_share = std::min(1.0, by_ratio / kLevelTolerance);
  }
  add_gross_levels(variable, looks);
  return looks;
}

double level_unit(const Residuals& residuals) {
  return residuals.level_sd(wide_sd(residuals), residuals.resolution);
}

}  // namespace outseq
