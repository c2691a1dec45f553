#include "blocks.h"

namespace outseq {
namespace {

// In standard deviations of the peers' gains. That covers 19 of 20 healthy peers,
// and what it leaves of the twentieth is within the threshold.
constexpr double kFarthestGain = 2;

// In this file, totals are those of single blocks until the last step.
Totals sum_track(const Track& track, const Timeline& timeline) {
  Totals totals;
  for (size_t block = 1, row = 0; block <= kBlocks; ++block) {
    const auto moment = static_cast<size_t>(real(block) * real(timeline.moments()) / kBlocks);
    const size_t end = timeline.row_from(track.sequence, moment);
    totals.rows[block] = real(end - row);
    double untamed = 0;
    double sum = 0;
    double squares = 0;
    for (; row < end; ++row) {
      const double gap = track.tamed(track.values[row]) - track.median;
      sum += gap;
      untamed += square(track.values[row] - track.median);
      squares += gap * gap;
    }
    totals.sum[block] = sum;
    totals.untamed[block] = untamed;
    totals.squares[block] = squares;
  }
  return totals;
}

// A load too weak to show in single readings still shows in blocks of them.
void subtract_course(std::vector<Totals>& totals) {
  std::vector<double> means;
  for (size_t block = 1; block <= kBlocks; ++block) {
    means.clear();
    for (const Totals& own : totals) {
      if (own.rows[block] > 0) means.push_back(own.sum[block] / own.rows[block]);
    }
    if (means.size() < kFewestPeers) continue;
    const double course = median_in_place(means.data(), means.size());
    for (Totals& own : totals) own.sum[block] -= course * own.rows[block];
  }
}

// What centering took from a track in each block.
PerBlock curve_under(const Track& track, const Track& raw, const Totals& totals) {
  PerBlock curve{};
  for (size_t block = 1, row = 0; block <= kBlocks; ++block) {
    double sum = 0;
    for (const size_t end = row + static_cast<size_t>(totals.rows[block]); row < end; ++row) {
      sum += raw.values[row] - track.values[row];
    }
    curve[block] = sum / std::max(1.0, totals.rows[block]);
  }
  return curve;
}

// Fitted to the changes from block to block, so that a lasting fault which happens
// to come with a trend of the curve does not pass for a gain.
double gain_on(const PerBlock& curve, const Totals& totals) {
  const auto mean = [&](size_t block) { return totals.sum[block] / totals.rows[block]; };
  double products = 0;
  double squares = 0;
  for (size_t block = 1, last = 0; block <= kBlocks; ++block) {
    if (totals.rows[block] == 0) continue;
    if (last > 0) {
      products += (curve[block] - curve[last]) * (mean(block) - mean(last));
      squares += square(curve[block] - curve[last]);
    }
    last = block;
  }
  return squares > 0 ? products / squares : 0;
}

// A peer whose gain is 2% high keeps 2% of every peak of the curve. A gain beyond
// the peers' explains no more than a healthy one would.
void explain_by_gains(const Scene& scene, std::vector<Totals>& totals) {
  std::vector<const Track*> raw(scene.in_order.size());
  for (const Track& track : scene.raw.tracks) raw[track.sequence] = &track;
  std::vector<PerBlock> curves(totals.size());
  std::vector<double> gains(totals.size());
  for (size_t j = 0; j < totals.size(); ++j) {
    const Track& track = scene.centered->tracks[j];
    curves[j] = curve_under(track, *raw[track.sequence], totals[j]);
    gains[j] = gain_on(curves[j], totals[j]);
  }
  const double reach =
      kFarthestGain * 1.4826 * median(each(gains, [](double gain) { return std::abs(gain); }));
  for (size_t j = 0; j < totals.size(); ++j) {
    const double gain = std::clamp(gains[j], -reach, reach);
    for (size_t block = 1; block <= kBlocks; ++block) {
      totals[j].by_gain[block] = gain * curves[j][block] * totals[j].rows[block];
    }
  }
}

}  // namespace

std::vector<Totals> block_totals(const Scene& scene) {
  std::vector<Totals> totals;
  totals.reserve(scene.best().tracks.size());
  for (const Track& track : scene.best().tracks) totals.push_back(sum_track(track, scene.timeline));
  if (scene.centered) {
    explain_by_gains(scene, totals);
  } else if (scene.centering != Centering::kNever) {
    subtract_course(totals);
  }
  for (Totals& own : totals) {
    for (PerBlock* part : {&own.sum, &own.by_gain, &own.untamed, &own.squares, &own.rows}) {
      std::partial_sum(part->begin(), part->end(), part->begin());
    }
  }
  return totals;
}

}  // namespace outseq
