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
// An even sample of this many shows how the peers scatter.
constexpr size_t kMostPeers = 64;

// The mean in a window of blocks less the mean outside it.
class Window {
 public:
  Window(const Totals& totals, size_t first, size_t width)
      : first_(first), end_(first + width), all_(totals.rows.back()), rows_(inside(totals.rows)) {}

  double rows() const { return rows_; }
  double inside(const PerBlock& running) const { return running[end_] - running[first_]; }
  double gap(const PerBlock& sum) const {
    return (inside(sum) * all_ - sum.back() * rows_) / (rows_ * (all_ - rows_));
  }
  bool usable() const {
    const double even = all_ * real(end_ - first_) / kBlocks;
    return rows_ >= std::max(kFewestRows, even / 2) && all_ - rows_ >= rows_;
  }

 private:
  size_t first_;
  size_t end_;
  double all_;
  double rows_;
};

// A gap counts for less where the peers scatter more than usual, as when each takes
// a step of the load a little early or late. The last to take it is alone by then,
// so a window also answers for its neighbours.
PerBlock window_weights(const std::vector<Totals>& totals, size_t width, double unit) {
  const size_t peers = std::min(totals.size(), kMostPeers);
  PerBlock weights;
  weights.fill(1);
  std::vector<double> variances;
  for (size_t first = 0; first + width <= kBlocks; ++first) {
    variances.clear();
    for (size_t j = 0; j < peers; ++j) {
      const Totals& own = totals[sampled_row(j, peers, totals.size())];
      const Window window(own, first, width);
      if (window.usable()) variances.push_back(window.inside(own.untamed) / window.rows());
    }
    if (variances.size() < kFewestPeers) continue;
    const double variance = median_in_place(variances.data(), variances.size());
    if (!(variance > square(unit))) continue;
    for (size_t near = std::max<size_t>(first, 1) - 1; near <= first + 1; ++near) {
      weights[near] = std::min(weights[near], unit / std::sqrt(variance));
    }
  }
  return weights;
}

// The largest gaps, downward and upward, in any window.
struct Contrasts {
  std::array<double, 2> largest{};
  std::array<double, 2> sure{};     // the same, less what healthy peers show too
  std::array<double, 2> outside{};  // the variance outside those windows
  double rows = 0;                  // in a window; 0 if there is none
};

Contrasts contrasts(const Totals& totals, size_t width, const PerBlock& weights) {
  Contrasts result;
  for (size_t first = 0; first + width <= kBlocks; ++first) {
    const Window window(totals, first, width);
    if (!window.usable()) continue;
    const double gap = window.gap(totals.sum);
    const size_t side = gap > 0 ? 1 : 0;
    const double by_gain = window.gap(totals.by_gain) * (gap > 0 ? 1 : -1);
    const double sure = std::min(std::abs(gap) - by_gain, weights[first] * std::abs(gap));
    result.sure[side] = std::max(result.sure[side], sure);
    if (std::abs(gap) > result.largest[side]) {
      result.largest[side] = std::abs(gap);
      result.outside[side] = (totals.squares.back() - window.inside(totals.squares)) /
                             (totals.rows.back() - window.rows());
    }
    result.rows = std::max(result.rows, window.rows());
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
    const PerBlock weights = window_weights(totals, width, scene.best().unit());
    for (size_t j = 0; j < totals.size(); ++j) found[j] = contrasts(totals[j], width, weights);
    for (const bool upward : {false, true}) {
      out.push_back(summarise(scene.best(), found, width, upward));
    }
  }
}

}  // namespace outseq
