// Another shape: the Hellinger distance between histograms of ranks. Ranks suit
// every scale at once, so skew, ties and sentinel values do no harm.
#include "../linalg.h"
#include "view.h"

namespace outseq {
namespace {

// A column for each track. Each reading is split between the two nearest bins,
// so that a reversed sign gives the mirror image.
arma::mat rank_histograms(const Channel& channel, size_t bins) {
  arma::mat counts(bins + 1, channel.tracks.size(), arma::fill::zeros);
  const std::vector<double>& pooled = channel.pooled;
  const double tie = channel.least_gap / 4;
  const double per_rank = real(bins) / real(2 * pooled.size());
  for (size_t first = 0, last = 1; first < pooled.size(); first = last++) {
    while (last < pooled.size() && pooled[last] - pooled[first] < tie) ++last;
    const double place = real(first + last) * per_rank;
    const auto bin = static_cast<size_t>(static_cast<int>(place));
    const double upper = place - real(bin);
    for (size_t i = first; i < last; ++i) {
      double* const own = counts.colptr(channel.sources[i]) + bin;
      own[0] += 1 - upper;
      own[1] += upper;
    }
  }
  return counts;
}

std::vector<double> distances_from(const arma::mat& roots, const arma::vec& centre) {
  std::vector<double> distances(roots.n_cols);
  for (size_t j = 0; j < roots.n_cols; ++j) {
    distances[j] = std::sqrt(arma::accu(arma::square(roots.col(j) - centre)));
  }
  return distances;
}

}  // namespace

void view_shape(const Channel& channel, Summaries& out) {
  const std::vector<Track>& tracks = channel.tracks;
  const double length =
      median(each(tracks, [](const Track& track) { return real(track.sampled); }));
  const auto bins = static_cast<size_t>(std::clamp(std::sqrt(length), 3.0, 16.0));
  arma::mat roots = rank_histograms(channel, bins);
  for (size_t j = 0; j < tracks.size(); ++j) {
    roots.col(j) = arma::sqrt(roots.col(j) / real(tracks[j].sampled));
  }
  const std::vector<double> distances = distances_from(roots, arma::median(roots, 1));
  Summary summary;
  summary.distances = true;
  summary.tolerance = 0.4;  // as for a normal shift of 0.8
  for (size_t j = 0; j < tracks.size(); ++j) {
    // Noise in every bin adds to the distance, and is the entry's doubt.
    const double noise = 0.5 / std::sqrt(tracks[j].worth);
    summary.entries.push_back({tracks[j].sequence, distances[j], noise,
                               tracks[j].median + channel.origin,
                               noise * std::sqrt(0.7 * real(bins)), Direction::kOtherShape});
  }
  out.push_back(std::move(summary));
}

}  // namespace outseq
