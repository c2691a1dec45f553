#include "history.h"

#include <map>

namespace outseq {
namespace {

using Key = decltype(Comparison().key());
using EntriesOf = std::map<size_t, std::vector<Entry>>;  // by sequence

double middle_value(const Comparison& comparison) {
  if (comparison.distances) return 0;
  return median(each(comparison.entries, [](const Entry& one) { return one.value; }));
}

// With each value as a gap from the median.
void gather(const Comparisons& comparisons, std::map<Key, EntriesOf>& gathered) {
  for (const Comparison& comparison : comparisons) {
    const double middle = middle_value(comparison);
    EntriesOf& own = gathered[comparison.key()];
    for (Entry entry : comparison.entries) {
      entry.value -= middle;
      own[entry.sequence].push_back(entry);
    }
  }
}

// A second look has no counterpart where the past shares no curve, and the first is then the same.
EntriesOf& counterpart(const Comparison& comparison, std::map<Key, EntriesOf>& gathered) {
  EntriesOf& same = gathered[comparison.key()];
  if (!same.empty() || (comparison.view != kLevel && comparison.view != kSpread)) return same;
  return gathered[{comparison.view, comparison.pooled, comparison.variable, 0}];
}

}  // namespace

Comparisons excuse(Comparisons now, const Comparisons& past) {
  std::map<Key, EntriesOf> earlier;
  gather(past, earlier);
  for (Comparison& comparison : now) {
    const double middle = middle_value(comparison);
    EntriesOf& shown = counterpart(comparison, earlier);
    // Without a counterpart, the past cannot say whether the difference is new.
    if (shown.empty() && comparison.view == kCurves) comparison.entries.clear();
    for (Entry& entry : comparison.entries) {
      if (shown.count(entry.sequence) == 0) continue;
      const double gap = entry.value - middle;
      const double excused = kExcuse * shown[entry.sequence].front().value;
      entry.as_peer = entry.as_peer.value_or(entry.value);
      entry.value -= std::clamp(excused, std::min(gap, 0.0), std::max(gap, 0.0));
    }
  }
  now.erase(std::remove_if(now.begin(), now.end(),
                           [](const Comparison& one) { return one.entries.empty(); }),
            now.end());
  return now;
}

Comparisons compare_with_windows(Comparisons now, const std::vector<Comparisons>& windows) {
  std::map<Key, EntriesOf> earlier;
  for (const Comparisons& window : windows) gather(window, earlier);
  Comparisons compared;
  for (Comparison& comparison : now) {
    EntriesOf& shown = counterpart(comparison, earlier);
    std::vector<Entry> entries;
    std::vector<double> variances;
    double df = 0;
    for (Entry entry : comparison.entries) {
      if (shown.count(entry.sequence) == 0) continue;
      const std::vector<Entry>& own = shown[entry.sequence];
      const double count = real(own.size());
      if (count * mean(each(own, [](const Entry& one) { return one.effective_n; })) < kLeastPast)
        continue;
      const double usual =
          comparison.distances ? 0 : mean(each(own, [](const Entry& one) { return one.value; }));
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
    comparison.weight /= 2;
    // The windows show how far a healthy sequence strays from its past, as further peers would.
    df = std::min(df, kMostDf);
    if (df > comparison.prior.df) comparison.prior = {std::sqrt(median(variances)), df};
    compared.push_back(std::move(comparison));
  }
  return compared;
}

std::vector<std::vector<std::vector<size_t>>> window_rows(const Sequences& past,
                                                          const Timeline& timeline,
                                                          size_t moments) {
  const size_t all = timeline.moments();
  const size_t count = std::clamp<size_t>(all / moments, 1, kMostWindows);
  const size_t length = count == 1 ? all : moments;
  std::vector<std::vector<std::vector<size_t>>> windows(count);
  for (size_t w = 0; w < count; ++w) {
    const size_t end = (w + 1) * all / count;
    for (size_t j = 0; j < past.size(); ++j) {
      const size_t first = timeline.row_from(j, end - length);
      std::vector<size_t>& rows = windows[w].emplace_back(timeline.row_from(j, end) - first);
      std::iota(rows.begin(), rows.end(), first);
    }
  }
  return windows;
}

}  // namespace outseq
