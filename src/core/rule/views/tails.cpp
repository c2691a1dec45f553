// The range of each sequence without its glitches. A signal with hard edges, such as a wave,
// shows a small change of size here and nowhere else.
#include "views.h"

namespace outseq {

Comparison view_tails(const Residuals& residuals) {
  Comparison comparison = {kTails};
  const auto range = [](const SequenceStats& own, size_t times) {
    const size_t n = own.sorted.size();
    const size_t outer = std::min((n - 1) / 2, times * glitches_among(n));
    return own.sorted[n - 1 - outer] - own.sorted[outer];
  };
  const double rounding = 2 * residuals.resolution;
  const double usual = std::hypot(
      residuals.typical([&](const SequenceStats& own) { return range(own, 1); }), rounding);
  if (usual == 0) return comparison;
  // For normal readings, trimming three times as many takes a quarter off the range.
  const double trimmed =
      residuals.typical([&](const SequenceStats& own) { return range(own, 1) - range(own, 3); });
  const double softness = std::hypot(4 * std::hypot(trimmed, rounding) / usual, kSoftestEdge);
  for (const SequenceStats& own : residuals.sequences) {
    const double ratio = std::hypot(range(own, 1), rounding) / usual;
    comparison.entries.push_back({own.sequence, soft_log(ratio, kQuietSteps) / softness,
                                  2 * kNormalSway / std::sqrt(own.effective_n), own.effective_n,
                                  Direction::kWider});
  }
  return comparison;
}

}  // namespace outseq
