// Odd for a while: the stretch of time in which a sequence is farthest from its
// own level at other times, once the peers' course is taken out.
#include <array>

#include "blocks.h"
#include "view.h"

namespace outseq {
namespace {

// Stretches of 5% to 38% of the time. A longer one shows in the level.
constexpr std::array<size_t, 4> kWidths = {3, 6, 12, 24};
constexpr double kFewestRows = 4;

// The largest gaps, downward and upward, between the mean in a window and the
// mean outside it.
struct Contrasts {
  std::array<double, 2> largest{};
  std::array<double, 2> sure{};     // the same, less what a healthy gain explains
  std::array<double, 2> outside{};  // the variance outside those windows
  double rows = 0;                  // in a window; 0 if there is none
};

Contrasts contrasts(const Totals& totals, size_t width) {
  Contrasts result;
  const double all = totals.rows.back();
  const double fewest = std::max(kFewestRows, all * real(width) / kBlocks / 2);
  for (size_t first = 0; first + width <= kBlocks; ++first) {
    const double rows = totals.rows[first + width] - totals.rows[first];
    if (rows < fewest || all - rows < rows) continue;
    const double per_row = 1 / (rows * (all - rows));
    const auto gap_in = [&](const PerBlock& sum) {
      return ((sum[first + width] - sum[first]) * all - sum.back() * rows) * per_row;
    };
    const double gap = gap_in(totals.sum);
    const size_t side = gap > 0 ? 1 : 0;
    const double rest = (gap - gap_in(totals.by_gain)) * (gap > 0 ? 1 : -1);
    result.sure[side] = std::max(result.sure[side], std::min(std::abs(gap), rest));
    if (std::abs(gap) > result.largest[side]) {
      result.largest[side] = std::abs(gap);
      result.outside[side] =
          (totals.squares.back() - totals.squares[first + width] + totals.squares[first]) /
          (all - rows);
    }
    result.rows = std::max(result.rows, rows);
  }
  return result;
}

Summary summarise(const Channel& channel, const std::vector<Contrasts>& found, size_t width,
                  bool upward) {
  const double unit = channel.unit();
  std::vector<double> gaps;
  for (const Contrasts& own : found) {
    if (own.rows > 0) gaps.push_back(own.largest[upward ? 1 : 0] / unit);
  }
  Summary summary;
  if (gaps.size() < 3) return summary;
  const double typical = median(gaps);
  // The shorter a stretch, the larger its gap must be.
  const double tolerance = 0.2 / std::sqrt(real(width) / kBlocks);
  // Maxima are skewed, and their logarithms are not.
  const auto scale = [&](double gap) { return std::log1p(gap / tolerance); };
  const auto step = [&](double gap) { return scale(typical + gap) - scale(typical); };
  summary.centered = channel.centered;
  summary.share = 0.5 / real(kWidths.size());
  summary.tolerance = step(tolerance);
  summary.usual_spread = 0.1;
  // With many independent readings, maxima follow their usual law more surely. It
  // never counts for much more than the peers themselves.
  const double worth = median(each(channel.tracks, [](const Track& track) { return track.worth; }));
  summary.usual_freedom = std::max(2.0, std::min(worth / 10, real(gaps.size()) - 6));
  for (size_t j = 0; j < found.size(); ++j) {
    if (found[j].rows == 0) continue;
    const Track& track = channel.tracks[j];
    const double gap = found[j].largest[upward ? 1 : 0];
    // A sequence that is noisy at all times wanders farther too.
    const double own = std::max(unit, std::sqrt(std::max(0.0, found[j].outside[upward ? 1 : 0])));
    const double noise = std::max(0.37 * typical, 1 / std::sqrt(found[j].rows));
    const double doubt = scale(gap / own) - scale(found[j].sure[upward ? 1 : 0] / own);
    summary.entries.push_back({track.sequence, scale(gap / own), step(4 * noise) / 4,
                               track.median + channel.origin + (upward ? gap : -gap), doubt,
                               upward ? Direction::kHigher : Direction::kLower});
  }
  return summary;
}

}  // namespace

void view_stretch(const Scene& scene, Summaries& out) {
  const std::vector<Totals> totals = block_totals(scene);
  std::vector<Contrasts> found(totals.size());
  for (const size_t width : kWidths) {
    for (size_t j = 0; j < totals.size(); ++j) found[j] = contrasts(totals[j], width);
    for (const bool upward : {false, true}) {
      out.push_back(summarise(scene.best(), found, width, upward));
    }
  }
}

}  // namespace outseq
