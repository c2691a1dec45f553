// How far each sequence reaches above and below its own mean. A signal with hard
// edges, such as a wave, shows a small change of size here and nowhere else.
#include <array>

#include "view.h"

namespace outseq {
namespace {

struct Tail {
  double reach = 0;  // from the mean to the mean of the outermost readings
  double sway = 0;   // how much one reading moves that
};

// A mean of the tail changes smoothly on rounded data, where a quantile jumps.
Tail tail_of(const Track& track, bool upper) {
  const size_t n = track.sampled;
  const size_t count = std::max<size_t>(2, glitches_among(n));
  const auto from_end = [&](size_t i) {
    const double x = track.tamed(track.sorted[upper ? n - 1 - i : i]) - track.mean;
    return upper ? x : -x;
  };
  const double edge = from_end(std::min(n - 1, 2 * count));
  double sum = 0;
  double squares = 0;
  for (size_t i = 0; i < count; ++i) {
    sum += from_end(i);
    squares += square(from_end(i) - edge);
  }
  return {sum / real(count), std::sqrt(squares * real(n)) / real(count)};
}

}  // namespace

void view_tails(const Channel& channel, Summaries& out) {
  std::array<std::vector<Tail>, 2> sides;
  for (const Track& track : channel.tracks) {
    sides[0].push_back(tail_of(track, false));
    sides[1].push_back(tail_of(track, true));
  }
  for (size_t side = 0; side < 2; ++side) {
    const std::vector<Tail>& tails = sides[side];
    const double sway = std::hypot(quantile(each(tails, [](Tail tail) { return tail.sway; }), 0.75),
                                   4 * channel.least_sd(), channel.unit() / 10);
    const double usual = median(each(tails, [](Tail tail) { return tail.reach; }));
    const double least = (usual + sway) / 4;
    const double per_reading = std::log1p(sway / (usual + least));
    Summary summary;
    summary.share = 0.5;
    summary.tolerance = kShiftTolerance * per_reading;
    summary.usual_spread = 0.2 * per_reading;
    for (size_t j = 0; j < tails.size(); ++j) {
      const Track& track = channel.tracks[j];
      const double reach = tails[j].reach;
      summary.entries.push_back({track.sequence, std::log1p(std::max(0.0, reach) / least),
                                 per_reading / std::sqrt(track.worth), reach, 0,
                                 Direction::kWider});
    }
    out.push_back(std::move(summary));
  }
}

}  // namespace outseq
