#include "variable.h"

namespace outseq {

Variable::Variable(Sequences data, const Timeline& moments, Expectation known, Centering centering,
                   Context& context)
    : readings(std::move(data)), timeline(moments), plain(readings, known, context) {
  if (!plain.usable()) return;
  if (plain.most_sorted && centering == Centering::kIfShared) centering = Centering::kNever;
  known = expect_from_peers(readings, timeline, std::move(known), centering, context);
  if (known.shared_curve) centered.emplace(readings, known, context);
  // Where too few readings share a moment, the curve cannot be used.
  if (centered && centering == Centering::kIfShared && centered->sequences.size() < kFewestPeers)
    centered.reset();
  if (!usable()) return;
  // A smooth curve hides the rounding of what is added to it.
  plain.resolution = std::max(plain.resolution, residuals().resolution);
  block_of_.resize(timeline.moments());
  for (size_t b = 0; b < blocks(); ++b) {
    const size_t first = (b * block_of_.size() + blocks() - 1) / blocks();
    std::fill_n(block_of_.data() + first,
                ((b + 1) * block_of_.size() + blocks() - 1) / blocks() - first, b);
  }
  plain_is_fair_ =
      centering != Centering::kAlways &&
      std::all_of(plain.sequences.begin(), plain.sequences.end(), [&](const SequenceStats& own) {
        return own.size() >= (1 - kWarpShare) * real(timeline.moments());
      });
  const Residuals& left = residuals();
  centre_ = left.typical([](const SequenceStats& own) { return own.mean; });
  // Normal readings with scales that differ have a tail like Student's.
  const std::vector<double> logs = each(left.sequences, [&](const SequenceStats& own) {
    return std::log(std::hypot(own.sd, left.resolution / 2) + 1e-12 * left.unit);
  });
  const double by_chance =
      square(kNormalSway) / left.typical([](const SequenceStats& own) { return own.effective_n; });
  const double variance = square(scaled_mad(logs, median(logs))) - by_chance;
  most_df = variance > 0 ? std::min(kMostDf, 1 + kMixtureDf / variance) : kMostDf;
}

Direction Variable::side(size_t sequence) const {
  const SequenceStats* const own = usable() ? residuals().find(sequence) : nullptr;
  if (own == nullptr) return Direction::kNone;
  const double fence = (kFence - 1) * residuals().unit;
  const auto [first, end] = std::make_pair(own->sorted.begin(), own->sorted.end());
  const auto glitches = static_cast<std::ptrdiff_t>(glitches_among(own->sorted.size()) / 2);
  const auto below = std::lower_bound(first, end, centre_ - fence) - first;
  const auto above = end - std::upper_bound(first, end, centre_ + fence);
  if (std::max(above, below) <= glitches) return Direction::kNone;
  if (kFence * static_cast<double>(std::min(above, below)) >
      static_cast<double>(std::max(above, below)))
    return Direction::kWider;
  return above > below ? Direction::kHigher : Direction::kLower;
}

}  // namespace outseq
