// Stuck: the longest run of one and the same reading.
#include "../watch/stretches.h"
#include "view.h"

namespace outseq {

void view_stuck(const Scene& scene, Summaries& out) {
  Summary summary;
  // Chance alone makes a longest run twice the usual, but hardly four times.
  summary.tolerance = std::log(4.0);
  summary.usual_spread = kUsualSpread;
  for (const Track& track : scene.raw.tracks) {
    const double run = real(longest_run(track.values, track.length).size());
    // Runs of a few readings, or of a tiny part of the time, do not matter.
    const double least = 4 + 0.005 * real(scene.timeline.moments());
    summary.entries.push_back(
        {track.sequence, std::log(run + least), 0, run, 0, Direction::kNarrower});
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
