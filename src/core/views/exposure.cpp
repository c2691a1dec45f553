#include "exposure.h"

namespace outseq {
namespace {

constexpr size_t kMostPeriods = 64;
constexpr size_t kLeastPeriod = 8;  // moments

// `size(track, row)` is what a reading adds to the track's mean, or NaN to skip it.
template <typename Size>
std::vector<double> exposures(const Channel& channel, const Timeline& timeline, Size size) {
  const std::vector<Track>& tracks = channel.tracks;
  std::vector<double> ratios(tracks.size(), 1.0);
  const size_t periods = std::min(kMostPeriods, timeline.moments() / kLeastPeriod);
  const auto whole = [&](const Track& track) { return timeline.covers(track.sequence); };
  if (periods < 2 || std::all_of(tracks.begin(), tracks.end(), whole)) return ratios;

  std::vector<double> expected(tracks.size());
  std::vector<double> rows(tracks.size());
  std::vector<double> here(tracks.size());
  std::vector<double> means;
  const auto first_row = [&](const Track& track, size_t period) {
    const auto moment =
        static_cast<size_t>(real(period) * real(timeline.moments()) / real(periods));
    return timeline.row_from(track.sequence, moment);
  };
  for (size_t period = 0; period < periods; ++period) {
    means.clear();
    for (size_t j = 0; j < tracks.size(); ++j) {
      double sum = 0;
      here[j] = 0;
      const size_t end = first_row(tracks[j], period + 1);
      for (size_t row = first_row(tracks[j], period); row < end; ++row) {
        const double own = size(tracks[j], row);
        if (std::isnan(own)) continue;
        sum += own;
        ++here[j];
      }
      if (here[j] > 0) means.push_back(sum / here[j]);
    }
    // With fewer, a sequence would be its own excuse.
    if (means.size() < 3) continue;
    const double usual = median_in_place(means.data(), means.size());
    for (size_t j = 0; j < tracks.size(); ++j) {
      expected[j] += here[j] * usual;
      rows[j] += here[j];
    }
  }
  for (size_t j = 0; j < tracks.size(); ++j) expected[j] /= std::max(1.0, rows[j]);
  const double typical = median(expected);
  for (size_t j = 0; j < tracks.size(); ++j) {
    const double ratio = expected[j] / typical;
    if (!whole(tracks[j]) && std::isnormal(ratio)) ratios[j] = ratio;
  }
  return ratios;
}

}  // namespace

std::vector<double> step_exposures(const Scene& scene) {
  return exposures(scene.raw, scene.timeline, [](const Track& track, size_t row) -> double {
    if (row == 0) return NAN;
    return std::abs(track.tamed(track.values[row]) - track.tamed(track.values[row - 1]));
  });
}

std::vector<double> spread_exposures(const Scene& scene) {
  const auto squared_gap = [&](const Track& track, size_t row) -> double {
    if (!scene.telling(track.sequence, row)) return NAN;
    return square(track.tamed(track.values[row]) - track.mean);
  };
  return each(exposures(*scene.centered, scene.timeline, squared_gap),
              [](double ratio) { return std::sqrt(ratio); });
}

}  // namespace outseq
