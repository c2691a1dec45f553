// Dynamics: the size of the step from one reading to the next. A sluggish sensor,
// or one that holds its readings, has the right values and too small steps.
#include "exposure.h"
#include "view.h"

namespace outseq {
namespace {

double mean_step(const Track& track) {
  const size_t pairs = track.length - 1;
  const size_t count = std::min(pairs, kMostSorted);
  double sum = 0;
  for (size_t i = 0; i < count; ++i) {
    const double* const x = track.values + sampled_row(i, count, pairs);
    sum += std::abs(track.tamed(x[1]) - track.tamed(x[0]));
  }
  return sum / real(count);
}

}  // namespace

void view_steps(const Scene& scene, Summaries& out) {
  // A sequence that is read more often takes smaller steps.
  if (!scene.timeline.same_rate()) return;
  const Channel& channel = scene.raw;
  const std::vector<double> steps = each(channel.tracks, mean_step);
  // Steps far below the rounding, or below the usual ones, are all alike.
  const double least = std::hypot(4 * channel.least_sd(), median(steps) / 30);
  const std::vector<double> exposure =
      scene.centered ? step_exposures(scene) : std::vector<double>(steps.size(), 1.0);
  Summary summary;
  // Steps must be 1.8 times as large, or 2.2 times as small.
  summary.tolerance = 0.6;
  summary.below = Direction::kNarrower;
  summary.below_tolerance = 1.3;
  summary.usual_spread = kUsualSpread;
  for (size_t j = 0; j < steps.size(); ++j) {
    const Track& track = channel.tracks[j];
    summary.entries.push_back(
        {track.sequence, std::log(std::hypot(steps[j] / exposure[j] / least, 1.0)),
         1 / std::sqrt(real(track.sampled - 1)), steps[j], 0, Direction::kWider});
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
