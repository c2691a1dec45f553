// Rare events: how often a sequence leaves its usual range. The other views pull
// in the outermost readings, and so cannot see them.
#include "view.h"

namespace outseq {
namespace {

constexpr double kFence = 4;  // standard deviations from a sequence's median

double mean_deviation(const Track& track) {
  double sum = 0;
  for (size_t i = 0; i < track.sampled; ++i) {
    sum += std::abs(track.tamed(track.sorted[i]) - track.median);
  }
  return sum / real(track.sampled);
}

// A run of readings beyond the fence is one event, so a single burst is no rate.
struct Events {
  size_t above = 0;
  size_t below = 0;
};

Events count_events(const Track& track, double centre, double fence) {
  const double high = centre + fence;
  const double low = centre - fence;
  Events events;
  if (track.sampled == track.length && track.sorted[0] >= low &&
      track.sorted[track.sampled - 1] <= high) {
    return events;
  }
  bool was_outside = false;
  for (size_t i = 0; i < track.length; ++i) {
    const double x = track.values[i];
    const bool outside = x > high || x < low;
    if (outside && !was_outside) ++(x > high ? events.above : events.below);
    was_outside = outside;
  }
  return events;
}

}  // namespace

void view_rare(const Channel& channel, Summaries& out) {
  // In data of two values, such as failures, the less common one is the event.
  const bool two_valued = channel.pooled.back() - channel.pooled.front() < 1.5 * channel.resolution;
  const double usual = sorted_median(channel.pooled.data(), channel.pooled.size());
  Summary summary;
  // About 1 reading in 120 against none, or 4 in 100 against 1.
  summary.tolerance = 0.18;
  summary.usual_spread = 0.05;
  for (const Track& track : channel.tracks) {
    // The mean deviation hardly feels rare events, but grows with a wider sequence.
    const double sd = std::max(channel.wide_sd, 1.25 * mean_deviation(track));
    const Events events = two_valued ? count_events(track, usual, channel.resolution / 2)
                                     : count_events(track, track.median,
                                                    std::max(kFence * sd, channel.resolution / 2));
    const double count = real(events.above + events.below);
    const double length = real(track.length);
    Direction direction = Direction::kWider;
    if (events.above > 4 * events.below) direction = Direction::kHigher;
    if (events.below > 4 * events.above) direction = Direction::kLower;
    // On this scale a rate has the same noise whatever its size.
    summary.entries.push_back({track.sequence,
                               2 * std::asin(std::sqrt((count + 0.375) / (length + 0.75))),
                               1 / std::sqrt(length), count / length, 0, direction});
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
