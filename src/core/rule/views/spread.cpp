// Wider or narrower: the logarithm of each sequence's standard deviation.
#include "views.h"

namespace outseq {

double sway(const SequenceStats& own) {
  return own.sd > 0 ? std::sqrt(own.square_variance) / 2 : kNormalSway;
}

Comparison view_spread(const Residuals& residuals) {
  // To keep close to a shared curve is no fault.
  Comparison comparison = {
      kSpread, {}, residuals.shared_curve ? Direction::kNone : Direction::kNarrower};
  const double usual_sway = std::max(kNormalSway, residuals.typical(sway));
  const double usual = std::hypot(residuals.typical_sd, residuals.resolution);
  for (const SequenceStats& own : residuals.sequences) {
    const double ratio = shrunk_ratio(std::hypot(own.sd, residuals.resolution) / usual, own);
    comparison.entries.push_back({own.sequence, soft_log(ratio, kQuietSpread),
                                  std::max(usual_sway, sway(own)) / std::sqrt(own.effective_n),
                                  own.effective_n, Direction::kWider});
  }
  return comparison;
}

}  // namespace outseq
