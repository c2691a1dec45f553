// Wider or narrower: the logarithm of each sequence's standard deviation. What a
// shared curve leaves is wider for a sequence that does not follow the curve.
#include "view.h"

namespace outseq {
namespace {

// How much one reading moves the logarithm, which is more for heavy tails.
double sway(const Track& track) {
  if (track.sd == 0) return kNormalSway;
  double sum = 0;
  const double per_sd = 1 / track.sd;
  for (size_t i = 0; i < track.sampled; ++i) {
    sum += square(square((track.tamed(track.sorted[i]) - track.mean) * per_sd) - 1);
  }
  return std::sqrt(sum / real(track.sampled)) / 2;
}

// Healthy peers may follow a curve with gains that differ, which shows in their
// spreads before the curve is subtracted.
class Gains {
 public:
  explicit Gains(const Channel& channel) {
    if (!channel.centered) return;
    const auto sds = each(channel.tracks, [](const Track& track) { return track.raw_sd; });
    usual_ = median(sds);
    const double left = median(each(sds, [&](double sd) { return std::abs(sd - usual_); }));
    // Gains that leave little beside the noise need no allowance.
    if (usual_ == 0 || left < channel.typical_sd / 5) return;
    reach_ = kFarthest * 1.4826 * median(each(sds, [&](double sd) { return gap(sd); }));
  }

  // What a track's gain leaves of the curve, if a healthy peer could have that gain.
  double leaves(const Track& track) const {
    return reach_ > 0 && gap(track.raw_sd) < reach_ ? std::abs(track.raw_sd - usual_) : 0;
  }

 private:
  static constexpr double kFarthest = 3.5;  // standard deviations

  double gap(double sd) const { return std::abs(std::log(sd / usual_)); }

  double usual_ = 0;
  double reach_ = 0;
};

}  // namespace

void view_spread(const Channel& channel, Summaries& out) {
  // Spreads far below the rounding, or below the usual one, are all alike.
  const double least = std::hypot(2 * channel.least_sd(), channel.typical_sd / 30);
  const auto log_of = [&](double sd) { return std::log(std::hypot(sd / least, 1.0)); };
  const double per_reading = std::max(kNormalSway, median(each(channel.tracks, sway)));
  const Gains gains(channel);
  Summary summary;
  summary.tolerance = (channel.centered ? 0.4 : kShiftTolerance) * per_reading;
  summary.below = channel.centered ? Direction::kNone : Direction::kNarrower;
  summary.below_tolerance = 2.4;  // a quiet spell is common in healthy things
  summary.usual_spread = kUsualSpread;
  for (const Track& track : channel.tracks) {
    // The number of glitches varies by chance, so "wider" must survive more of them.
    const size_t pulled = glitches_among(track.sampled);
    const size_t more = track.sampled < 20 ? 0 : static_cast<size_t>(1.5 * std::sqrt(real(pulled)));
    const double sure = tamed_moments(track, pulled + more).sd;
    const double rest = std::sqrt(std::max(0.0, square(sure) - square(gains.leaves(track))));
    const double value = log_of(track.sd / track.exposure);
    const double doubt = value - log_of(rest / track.exposure);
    summary.entries.push_back({track.sequence, value, per_reading / std::sqrt(track.worth),
                               track.sd, doubt, Direction::kWider});
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
