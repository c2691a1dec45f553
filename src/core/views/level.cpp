// Higher or lower: each sequence's mean, on a scale that never saturates.
#include "view.h"

namespace outseq {

void view_level(const Channel& channel, Summaries& out) {
  Summary summary;
  const double unit = channel.unit();
  // What centering leaves holds the noise of the median too.
  summary.tolerance = kShiftTolerance * (channel.centered ? 0.8 : 1);
  // Among many variables, some harmless offset is bound to be a large one.
  summary.tolerance_growth = 0.1;
  summary.below = Direction::kLower;
  for (const Track& track : channel.tracks) {
    // A wide sequence has a noisier mean, but the width may be part of the fault.
    const double own = std::sqrt(std::sqrt(std::max(1.0, track.sd / unit)));
    summary.entries.push_back({track.sequence, track.mean / unit, own / std::sqrt(track.worth),
                               track.mean + channel.origin});
    summary.entries.back().width = track.raw_sd;
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
