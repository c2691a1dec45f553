#include "incidents.h"

#include "medians.h"
#include "residuals.h"

namespace outseq {
namespace {

constexpr size_t kPastParts = 16;
constexpr size_t kMostIncidentParts = 4;
// A part is an incident where its readings lie this many times as far out as usual.
constexpr double kIncidentFactor = 6;

// Each part's mean distance from the sequence's median gap. A running median of three keeps
// single glitches out.
std::vector<double> part_distances(const std::vector<double>& gaps) {
  const double centre = median(even_sample(gaps.data(), gaps.size(), kMedianSample));
  std::vector<double> distances(kPastParts, 0);
  for (size_t part = 0, i = 1; part < kPastParts; ++part) {
    for (const size_t end = std::min((part + 1) * gaps.size() / kPastParts, gaps.size() - 1);
         i < end; ++i) {
      const double low = std::min(gaps[i - 1], gaps[i + 1]);
      const double high = std::max(gaps[i - 1], gaps[i + 1]);
      distances[part] += std::abs(std::min(std::max(gaps[i], low), high) - centre);
    }
    distances[part] *= real(kPastParts) / real(gaps.size());
  }
  return distances;
}

}  // namespace

std::vector<Incident> find_incidents(const Sequences& past, const Expectation& known,
                                     Context& context) {
  if (lacks_order(past)) return {};
  const Timeline timeline(past);
  const PerReading left =
      known.exposure.empty()
          ? known.residuals(past)
          : expect_from_peers(past, timeline, known, Centering::kIfShared, context).residuals(past);
  const Middles middles(with_values(past, left), timeline, context);
  std::vector<size_t> sequences;
  PerReading distances;
  for (size_t j = 0; j < past.size(); ++j) {
    std::vector<double> gaps = left[j];
    if (gaps.size() < 2 * kPastParts || std::isnan(mean(gaps))) continue;
    const auto has_peers = [&](size_t i) {
      return middles.kinds[timeline.moment(j, i)] != Moment::kAlone;
    };
    const auto gap_at = [&](size_t i) {
      return left[j][i] - middles.at[timeline.moment(j, i)].median();
    };
    // Pasts that were not read together are taken as they are.
    const size_t middle = gaps.size() / 2;
    for (size_t i = 0; i < gaps.size() && has_peers(middle); ++i)
      gaps[i] = gap_at(has_peers(i) ? i : middle);
    sequences.push_back(j);
    distances.push_back(part_distances(gaps));
  }
  if (sequences.size() < kFewestPeers) return {};
  // Rare events make the worst part of any sequence stand out, so the peers' worst count too.
  const double usual_worst = median(each(distances, [](const std::vector<double>& own) {
    return *std::max_element(own.begin(), own.end());
  }));
  std::vector<Incident> incidents;
  for (size_t k = 0; k < sequences.size(); ++k) {
    const std::vector<double>& own = distances[k];
    const double limit =
        kIncidentFactor * std::max(quantile(own, 1 - real(kMostIncidentParts) / real(kPastParts)),
                                   usual_worst / 2) +
        rounding_error(past);
    const auto far = [&](double distance) { return distance > limit; };
    const auto first = static_cast<size_t>(std::find_if(own.begin(), own.end(), far) - own.begin());
    const auto end = static_cast<size_t>(own.rend() - std::find_if(own.rbegin(), own.rend(), far));
    if (first >= end || end - first > kMostIncidentParts) continue;
    const size_t rows = past.items[sequences[k]].length;
    incidents.push_back({sequences[k], first * rows / kPastParts, end * rows / kPastParts});
  }
  return incidents;
}

}  // namespace outseq
