#include "variable.h"

namespace outseq {
namespace {

// Sequences saw the same curve if none lacks more than this share of the moments.
constexpr double kMostMissedShare = 0.06;
// The log distance from a shared curve grows about this many times as fast as the log gain.
constexpr double kDistancePerGain = 3;
// A reading leaves the peers where it is this many standard deviations from their centre.
constexpr double kLeavingSds = 3;

bool has_single_values(const Sequences& readings) {
  double lead = 0;
  for (const Sequence& item : readings.items)
    lead += item.length == 1 ? 1 : item.length > 1 ? -1 : 0;
  return lead > 0;
}

}  // namespace

double log_scale_variance(const Residuals& residuals) {
  const std::vector<double> logs = each(residuals.sequences, [&](const SequenceStats& own) {
    return std::log(residuals.with_floor(own.sd) + 1e-12 * residuals.unit);
  });
  const double by_chance =
      square(std::max(kNormalLogSdError, residuals.typical(&SequenceStats::log_sd_error))) /
      residuals.typical(&SequenceStats::effective_n);
  return std::max(0.0, square(scaled_mad(logs, median(logs))) - by_chance);
}

// A factor on the load moves both.
double spread_with_level(const Residuals& residuals) {
  std::vector<std::pair<double, double>> by_mean;
  double centre = 0;
  for (const SequenceStats& own : residuals.sequences) {
    by_mean.emplace_back(own.mean, std::log(own.sd + 1e-12 * residuals.unit));
    centre += by_mean.back().second / real(residuals.sequences.size());
  }
  std::sort(by_mean.begin(), by_mean.end());
  const double count = real(by_mean.size());
  double product = 0;
  double squares = 0;
  for (size_t r = 0; r < by_mean.size(); ++r) {
    product += (real(r) - (count - 1) / 2) * (by_mean[r].second - centre);
    squares += square(by_mean[r].second - centre);
  }
  const double rank_squares = count * (square(count) - 1) / 12;
  return squares > kSameValue ? product / std::sqrt(squares * rank_squares) : 0;
}

// Sets `centered`, and gives the plain residuals.
Residuals Variable::split_off_curve(const Expectation& known, Centering centering,
                                    Context& context) {
  if (single_values || (centering == Centering::kIfShared && lacks_order(readings)))
    centering = Centering::kNever;
  const Expectation with_peers = expect_from_peers(readings, timeline, known, centering, context);
  if (!with_peers.exposure.empty()) rates = with_peers;
  if (!with_peers.traits.shared_curve) return {readings, with_peers, context};
  centered.emplace(readings, with_peers, context);
  // Where too few readings share a moment, the curve cannot be used.
  if (centering == Centering::kIfShared && centered->sequences.size() < kFewestPeers)
    centered.reset();
  return {readings, known, context};
}

Variable::Variable(Series seen, const Expectation& known, Centering centering, Context& context)
    : series(std::move(seen)),
      readings(series.readings),
      timeline(*series.timeline),
      single_values(known.exposure.empty() && has_single_values(readings)),
      traits(known.traits),
      plain(split_off_curve(known, centering, context)) {
  if (!plain.usable()) centered.reset();
  family = family_of(*this);
  if (!usable()) return;
  block_of_.resize(timeline.moments());
  for (size_t b = 0; b < blocks(); ++b) {
    const size_t first = (b * block_of_.size() + blocks() - 1) / blocks();
    std::fill_n(block_of_.data() + first,
                ((b + 1) * block_of_.size() + blocks() - 1) / blocks() - first, b);
  }
  plain_is_fair_ =
      centering != Centering::kAlways &&
      std::all_of(plain.sequences.begin(), plain.sequences.end(), [&](const SequenceStats& own) {
        return own.size() >= (1 - kMostMissedShare) * real(timeline.moments());
      });
  const std::vector<double> means =
      each(residuals().sequences, [](const SequenceStats& own) { return own.mean; });
  centre = median(means);
  scatter = scaled_mad(means, centre);
  if (centered && plain_is_fair_) {
    const double curve_share = std::max(0.0, 1 - square(centered->unit / plain.unit));
    distance_scatter = kDistancePerGain * std::sqrt(log_scale_variance(plain) * curve_share) *
                       square(std::max(0.0, spread_with_level(plain)));
  }
}

Direction Variable::side(size_t sequence) const {
  const SequenceStats* const own = usable() ? residuals().find(sequence) : nullptr;
  if (own == nullptr) return Direction::kNone;
  const double fence = kLeavingSds * std::hypot(residuals().unit, scatter);
  const auto [first, end] = std::make_pair(own->sorted.begin(), own->sorted.end());
  const auto glitches = static_cast<std::ptrdiff_t>(glitches_among(own->sorted.size()) / 2);
  const auto below = std::lower_bound(first, end, centre - fence) - first;
  const auto above = end - std::upper_bound(first, end, centre + fence);
  if (std::max(above, below) <= glitches) return Direction::kNone;
  if (kOneSidedRatio * static_cast<double>(std::min(above, below)) >
      static_cast<double>(std::max(above, below)))
    return Direction::kWider;
  return above > below ? Direction::kHigher : Direction::kLower;
}

}  // namespace outseq
