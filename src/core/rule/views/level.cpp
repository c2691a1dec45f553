// Higher or lower: each sequence's mean.
#include "views.h"

namespace outseq {

// A wide healthy peer must not be named for its mean, nor can an outlier set the unit.
double level_unit(const Residuals& residuals) {
  const double wide = quantile(
      each(residuals.sequences, [](const SequenceStats& own) { return own.sd; }), kWideShare);
  return std::hypot(std::clamp(wide, residuals.typical_sd, kFence * residuals.typical_sd),
                    residuals.resolution / 2);
}

// Where the noise grows from the peers' s0 to a sequence's s1 along its gap, the gap in standard
// deviations is the integral of 1 / s, which is gap / logarithmic_mean(s0, s1). For peers that
// differ by factors, that is the logarithm of the factor.
Comparison view_level(const Residuals& residuals) {
  Comparison comparison = {kLevel, {}, Direction::kLower};
  const double unit = level_unit(residuals);
  const double centre = typical(residuals, &SequenceStats::mean);
  const double rounding = residuals.resolution / 2;
  // Steps measure the noise, as a passing fault or a load would inflate the sd.
  const double usual_step = std::hypot(typical(residuals, &SequenceStats::mean_step), rounding);
  double growth = 0;
  for (const SequenceStats& own : residuals.sequences) {
    const double ratio =
        usual_step > 0 ? shrunk_ratio(std::hypot(own.mean_step, rounding) / usual_step, own) : 1;
    const double gap = (own.mean - centre) / unit;
    Entry entry = {
        own.sequence, gap / logarithmic_mean(std::max(1.0, ratio * residuals.unit / unit), 1),
        std::sqrt(1 / own.effective_n + 2 * square(residuals.rounding_sd / residuals.unit)),
        own.effective_n, Direction::kHigher};
    if (ratio < 1) entry.as_peer = gap / logarithmic_mean(ratio, 1);
    growth += std::clamp(gap, -1.0, 1.0) * std::log(ratio);
    comparison.entries.push_back(entry);
  }
  // A quiet peer on the side where the noise falls shows that they differ by factors. That widens
  // the yardstick, but it is not named for it.
  for (Entry& entry : comparison.entries) {
    if (entry.value * growth >= 0) entry.as_peer.reset();
  }
  // Where most sequences never move, only the others show how far a reading can be off.
  std::vector<double> gaps;
  for (const Entry& entry : comparison.entries) {
    if (residuals.typical_sd == 0 && std::abs(entry.value) > kSameValue * kMostRows)
      gaps.push_back(std::abs(entry.value));
  }
  const double off = gaps.size() > 1 ? quantile(gaps, kWideShare) : 0;
  for (Entry& entry : comparison.entries)
    entry.error = std::sqrt(square(entry.error) + square(off) / entry.effective_n);
  return comparison;
}

}  // namespace outseq
