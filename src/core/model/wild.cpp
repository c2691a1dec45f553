#include "wild.h"

#include <array>
#include <map>
#include <tuple>

#include "../base/order.h"
#include "constants.h"

namespace outseq {
namespace {

// The bulk of a sequence reaches this many interquartile ranges from its median.
constexpr double kBulkRanges = 3;
// Wild values lie beyond an empty interval, whose far end is this many times as far out.
constexpr double kEmptyFactor = 3;
// A value that the typical sequence has more often than this is one of its states.
constexpr double kLargestShare = 0.08;
// The interquartile range is the median over at most this many sequences, which have at least so
// many readings.
constexpr size_t kMostForRange = 16;
constexpr size_t kFewestForRange = 12;

struct FarReading {
  double distance;  // from its sequence's median, signed
  size_t sequence;
  size_t row;
};

double typical_range(const Sequences& data) {
  std::vector<double> ranges;
  for (size_t i = 0, n = std::min(data.size(), kMostForRange); i < n; ++i) {
    const Sequence& item = data.items[sampled_row(i, n, data.size())];
    if (item.length < kFewestForRange) continue;
    std::vector<double> x = even_sample(item.values, item.length, kMedianSample / 2);
    ranges.push_back(order_statistic(x, x.size() - 1 - x.size() / 4) -
                     order_statistic(x, x.size() / 4));
  }
  return ranges.size() < kFewestPeers ? 0 : median(std::move(ranges));
}

// How far from its median a reading may lie: below it, and above it.
using Limits = std::array<double, 2>;

// Those beyond the limits, among about `most` readings of each sequence.
std::vector<FarReading> far_readings(const Sequences& data, const Limits& limits, size_t most) {
  std::vector<FarReading> far;
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = data.items[j];
    if (item.length == 0) continue;
    const double centre = median(even_sample(item.values, item.length, kMedianSample / 2));
    const size_t stride = 1 + item.length / most;
    for (size_t i = 0; i < item.length; i += stride) {
      const double distance = item.values[i] - centre;
      if (distance < -limits[0] || distance > limits[1]) far.push_back({distance, j, i});
    }
  }
  return far;
}

// On one side: how far readings go on from a limit before an empty interval, and the distances at
// which they start again after each.
struct Clusters {
  double reached;
  std::vector<double> starts = {};
};

Clusters clusters_beyond(const std::vector<FarReading>& far, double side, double limit) {
  // An empty interval of that width shows between the ends of bins that double, with no sort.
  std::map<int, std::pair<double, double>> bins;
  for (const FarReading& one : far) {
    const double size = side * one.distance;
    if (size < 0) continue;
    auto& ends = bins.try_emplace(std::ilogb(size), size, size).first->second;
    ends = {std::min(ends.first, size), std::max(ends.second, size)};
  }
  Clusters clusters = {limit};
  for (const auto& [bin, ends] : bins) {
    if (ends.first > kEmptyFactor * limit) clusters.starts.push_back(ends.first);
    limit = ends.second;
    if (clusters.starts.empty()) clusters.reached = limit;
  }
  return clusters;
}

// Those of a cluster of far readings that the peers have alike. A state that all are in at times,
// such as "on", is no wild value: it lasts, and its readings vary.
void add_shared(const Series& series, std::vector<FarReading> cluster,
                std::vector<FarReading>& wild) {
  const Sequences& data = series.readings;
  // What most read at one moment is left out with that moment, or is part of their shared curve.
  const auto moment_of = [&](const FarReading& one) {
    return series.timeline->moment(one.sequence, one.row);
  };
  std::map<size_t, size_t> at_once;
  for (const FarReading& one : cluster) ++at_once[moment_of(one)];
  const auto is_shared = [&](const FarReading& one) {
    const size_t count = at_once[moment_of(one)];
    return count >= kFewestPeers && 2 * count > data.size();
  };
  cluster.erase(std::remove_if(cluster.begin(), cluster.end(), is_shared), cluster.end());
  std::sort(cluster.begin(), cluster.end(), [](const FarReading& a, const FarReading& b) {
    return std::tie(a.sequence, a.row) < std::tie(b.sequence, b.row);
  });
  std::vector<double> counts(data.size(), 0);
  size_t lasting = 0;
  for (size_t i = 0; i < cluster.size(); ++i) {
    const FarReading& one = cluster[i];
    const double* const value = data.items[one.sequence].values + one.row;
    if (counts[one.sequence]++ > 0 && cluster[i - 1].row + 1 == one.row && value[-1] != *value)
      ++lasting;
  }
  const auto having = static_cast<size_t>(
      std::count_if(counts.begin(), counts.end(), [](double n) { return n > 0; }));
  if (having < std::min(kFewestPeers, data.size() / 2 + 1) || 3 * lasting > cluster.size()) return;
  std::vector<double> rates(data.size());
  for (size_t j = 0; j < data.size(); ++j) rates[j] = counts[j] / real(data.items[j].length);
  const double rate = std::max(median_of_known(rates), real(having) / real(data.observations()));
  if (rate > kLargestShare) return;
  std::copy_if(cluster.begin(), cluster.end(), std::back_inserter(wild),
               [&](const FarReading& one) {
                 // About Poisson's 99.9% point, for a rate that may be twice the peers'.
                 const double expected = 2 * rate * real(data.items[one.sequence].length);
                 return counts[one.sequence] <= expected + 3 * std::sqrt(expected) + 1;
               });
}

}  // namespace

WildValues leave_out_wild_values(Series& series, const std::vector<Peaks>& peaks) {
  const Sequences& data = series.readings;
  const double bulk = series.exposure.size() > 0 ? 0 : kBulkRanges * typical_range(data);
  const auto may_be_wild = [&](const Peaks& own) { return own.range() > kEmptyFactor * bulk; };
  if (!(bulk > 0) || std::count_if(peaks.begin(), peaks.end(), may_be_wild) < 2) return {};
  Limits limits = {bulk, bulk};
  // No interval is empty where a sample has none, so a heavy tail need not be collected.
  if (data.longest() > kMostRows) {
    const std::vector<FarReading> sample = far_readings(data, limits, kSpreadSample);
    limits = {clusters_beyond(sample, -1, bulk).reached, clusters_beyond(sample, 1, bulk).reached};
  }
  const std::vector<FarReading> far = far_readings(data, limits, SIZE_MAX);
  std::vector<FarReading> wild;
  for (const double side : {1.0, -1.0}) {
    const std::vector<double> starts = clusters_beyond(far, side, limits[side > 0 ? 1 : 0]).starts;
    for (size_t c = 0; c < starts.size(); ++c) {
      std::vector<FarReading> cluster;
      std::copy_if(far.begin(), far.end(), std::back_inserter(cluster), [&](const FarReading& one) {
        const double size = side * one.distance;
        return size >= starts[c] && (c + 1 == starts.size() || size < starts[c + 1]);
      });
      add_shared(series, std::move(cluster), wild);
    }
  }
  if (wild.empty()) return {};
  const WildValues found = {real(wild.size()),
                            data.items[wild.front().sequence].values[wild.front().row]};
  RowNumbers rows(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    rows[j].resize(data.items[j].length);
    std::iota(rows[j].begin(), rows[j].end(), size_t{0});
  }
  for (const FarReading& one : wild) rows[one.sequence][one.row] = SIZE_MAX;
  for (std::vector<size_t>& own : rows)
    own.erase(std::remove(own.begin(), own.end(), SIZE_MAX), own.end());
  series.keep(rows);
  return found;
}

}  // namespace outseq
