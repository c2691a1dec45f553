// Dynamics: the size of the step from one reading to the next. A sluggish sensor,
// or one that holds its readings, has the right values and too small steps.
#include "views.h"

namespace outseq {

Comparison view_steps(const Residuals& residuals) {
  Comparison comparison = {kSteps, {}, Direction::kNarrower};
  const double rounding = 2 * residuals.resolution;
  const double usual = std::hypot(typical(residuals, &SequenceStats::mean_step), rounding);
  // Heavy tails make steps vary more, by chance and between peers.
  const double heaviness = std::max(1.0, residuals.typical(sway) / kNormalSway);
  for (const SequenceStats& own : residuals.sequences) {
    if (!own.in_time_order || usual == 0) continue;
    const double ratio = shrunk_ratio(std::hypot(own.mean_step, rounding) / usual, own);
    // Steps depend on each other less than readings do.
    comparison.entries.push_back({own.sequence, soft_log(ratio, kQuietSteps) / heaviness,
                                  1 / std::sqrt(std::sqrt(own.size() * own.effective_n)),
                                  own.effective_n, Direction::kWider});
  }
  return comparison;
}

}  // namespace outseq
