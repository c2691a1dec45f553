#include "history.h"

#include <map>

namespace outseq {
namespace {

// The past excuses a difference up to this many times the one that it shows.
constexpr double kExcuse = 1.5;
// A sequence is compared with its own past only if that is worth this many independent readings.
constexpr double kLeastPast = 8;
// A comparison with the own past has this share of the weight of that with the peers.
constexpr double kOwnPastWeight = 0.33;
// This many windows of the past bound the time.
constexpr size_t kMostWindows = 8;

using Key = decltype(Comparison().key());
using EntriesOf = std::map<size_t, std::vector<Entry>>;  // by sequence

// With each value as a gap from the median.
std::map<Key, EntriesOf> gather(const std::vector<Comparisons>& windows) {
  std::map<Key, EntriesOf> gathered;
  for (const Comparisons& window : windows) {
    for (const Comparison& comparison : window) {
      const double middle = comparison.middle();
      EntriesOf& own = gathered[comparison.key()];
      for (Entry entry : comparison.entries) {
        entry.value -= middle;
        own[entry.sequence].push_back(entry);
      }
    }
  }
  return gathered;
}

double mean_value(const std::vector<Entry>& entries) {
  return mean(each(entries, [](const Entry& one) { return one.value; }));
}

// The one largest entry of all sequences and windows, if there are any.
std::vector<Entry> farthest(const EntriesOf& shown) {
  std::vector<Entry> found;
  for (const auto& [sequence, entries] : shown) {
    for (const Entry& one : entries) {
      if (found.empty() || one.value > found.front().value) found = {one};
    }
  }
  return found;
}

// Of a gap, by what the windows show on average, or in the latest: that goes on into the present.
double excused_share(double gap, const std::vector<Entry>& windows, double Entry::*member) {
  if (gap == 0) return 0;
  const double usual = mean(each(windows, [&](const Entry& one) { return one.*member; }));
  return std::clamp(std::max(kExcuse * usual / gap, windows.back().*member / gap), 0.0, 1.0);
}

// The first and the last time of any sequence.
std::pair<double, double> span_of(const Sequences& data) {
  std::pair<double, double> span = {HUGE_VAL, -HUGE_VAL};
  for (const Sequence& item : data.items) {
    if (item.length == 0) continue;
    span = {std::min(span.first, item.time_at(0)),
            std::max(span.second, item.time_at(item.length - 1))};
  }
  return span;
}

template <typename Bounds>
WindowRows rows_within(size_t sequences, Bounds bounds) {
  WindowRows rows(sequences);
  for (size_t j = 0; j < sequences; ++j) rows[j] = bounds(j);
  return rows;
}

// The present's stretch of time, moved back by whole periods. None unless two fit in the past.
std::vector<WindowRows> windows_by_period(const Sequences& past, const Sequences& now,
                                          double period) {
  const std::pair<double, double> present = span_of(now);
  const auto [earliest, latest] = span_of(past);
  const double stride =
      period * std::max(1.0, std::ceil((present.second - present.first) / period));
  const double nearest = std::ceil((present.second - latest) / stride);
  const double fitting = std::floor((present.first - earliest) / stride) - nearest + 1;
  if (!(fitting >= 2)) return {};
  const double count = std::min(fitting, real(kMostWindows));
  std::vector<WindowRows> windows;
  for (size_t w = 0; real(w) < count; ++w) {
    const double back = stride * (nearest + std::floor((count - 1 - real(w)) * fitting / count));
    WindowRows rows = rows_within(past.size(), [&](size_t j) {
      const double* const time = past.items[j].time;
      const double* const end = time + past.items[j].length;
      return std::pair(
          static_cast<size_t>(std::lower_bound(time, end, present.first - back) - time),
          static_cast<size_t>(std::upper_bound(time, end, present.second - back) - time));
    });
    const double held =
        mean(each(rows, [](const auto& own) { return real(own.second - own.first); }));
    if (2 * held * real(rows.size()) >= real(now.observations()))
      windows.push_back(std::move(rows));
  }
  return windows.size() < 2 ? std::vector<WindowRows>{} : windows;
}

}  // namespace

Comparisons excuse(Comparisons now, const std::vector<Comparisons>& windows) {
  std::map<Key, EntriesOf> earlier = gather(windows);
  for (Comparison& comparison : now) {
    const double middle = comparison.middle();
    EntriesOf& shown = earlier[comparison.key()];
    if (shown.empty() && views()[comparison.view]->needs_counterpart()) comparison.entries.clear();
    const std::vector<Entry> of_any = farthest(shown);
    for (Entry& entry : comparison.entries) {
      const std::vector<Entry>& own = comparison.farthest_only ? of_any : shown[entry.sequence];
      if (own.empty()) continue;
      const double gap = entry.value - middle;
      // The unit of a mean can change with the peers' noise, and the gap itself with the load.
      entry.excused = gap * std::max(excused_share(gap, own, &Entry::value),
                                     excused_share(entry.gap, own, &Entry::gap));
    }
  }
  now.erase(std::remove_if(now.begin(), now.end(),
                           [](const Comparison& one) { return one.entries.empty(); }),
            now.end());
  return now;
}

Comparisons compare_with_windows(Comparisons now, const std::vector<Comparisons>& windows,
                                 const Sequences& past, double rows) {
  std::map<Key, EntriesOf> earlier = gather(windows);
  Comparisons compared;
  for (Comparison& comparison : now) {
    if (comparison.farthest_only) continue;
    EntriesOf& shown = earlier[comparison.key()];
    // A past that kept exactly to what was expected has no comparisons: every gap was 0.
    if (shown.empty() && !views()[comparison.view]->needs_counterpart()) {
      for (const Entry& entry : comparison.entries) {
        const double worth = entry.effective_n * real(past.items[entry.sequence].length) / rows;
        shown[entry.sequence] = {{entry.sequence, 0, 0, worth}};
      }
    }
    std::vector<Entry> entries;
    std::vector<double> variances;
    double df = 0;
    for (Entry entry : comparison.entries) {
      if (shown.count(entry.sequence) == 0) continue;
      const std::vector<Entry>& own = shown[entry.sequence];
      const double count = real(own.size());
      if (count * mean(each(own, [](const Entry& one) { return one.effective_n; })) < kLeastPast)
        continue;
      const double usual = comparison.distances ? 0 : mean_value(own);
      const double squares =
          count * mean(each(own, [&](const Entry& one) { return square(one.value - usual); }));
      const double variance = squares / std::max(1.0, comparison.distances ? count : count - 1);
      const double noise = mean(each(own, [](const Entry& one) { return square(one.error); }));
      entry.value -= usual;
      entry.as_peer.reset();
      // A gap that remains in the past was measured in that time's units, and so only roughly.
      entry.error = std::sqrt(std::max(square(entry.error), variance) +
                              std::max(noise, variance) / count + square(usual / 2));
      entries.push_back(entry);
      variances.push_back(square(entry.error));
      df += count - 1;
    }
    if (entries.size() < kFewestPeers) continue;
    comparison.entries = std::move(entries);
    comparison.against_past = true;
    comparison.weight *= kOwnPastWeight;
    // The windows show how far a healthy sequence strays from its past, as further peers would.
    df = std::min(df, kMostDf);
    if (df > comparison.prior.df) comparison.prior = {std::sqrt(median(variances)), df};
    compared.push_back(std::move(comparison));
  }
  return compared;
}

RowNumbers rows_in(const WindowRows& window, const Series& series) {
  RowNumbers rows(window.size());
  for (size_t j = 0; j < rows.size(); ++j) {
    const size_t first = series.row_from(j, window[j].first);
    rows[j].resize(series.row_from(j, window[j].second) - first);
    std::iota(rows[j].begin(), rows[j].end(), first);
  }
  return rows;
}

std::vector<WindowRows> window_rows(const Sequences& past, const Sequences& now, size_t moments,
                                    double period) {
  std::vector<WindowRows> windows;
  if (period > 0 && past.timed && now.timed) windows = windows_by_period(past, now, period);
  if (!windows.empty()) return windows;
  const Timeline timeline(past);
  const size_t all = timeline.moments();
  const size_t count = std::clamp<size_t>(all / moments, 1, kMostWindows);
  const size_t length = count == 1 ? all : moments;
  for (size_t w = 0; w < count; ++w) {
    const size_t end = (w + 1) * all / count;
    windows.push_back(rows_within(past.size(), [&](size_t j) {
      return std::pair(timeline.row_from(j, end - length), timeline.row_from(j, end));
    }));
  }
  return windows;
}

}  // namespace outseq
