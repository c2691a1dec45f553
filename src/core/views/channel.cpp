#include "channel.h"

#include <array>

#include "../sums/sort.h"

namespace outseq {
namespace {

// Squares of larger values would overflow.
constexpr double kLargest = 1e150;
// A smooth curve is no wandering noise, so it is worth some readings still.
constexpr double kLeastWorth = 3;

void sample_rows(const Track& track, const Timeline& timeline, const std::vector<Moment>& kinds,
                 std::vector<double>& out) {
  const size_t count = std::min(track.length, kMostSorted);
  for (size_t i = 0; i < count; ++i) {
    const size_t row = sampled_row(i, count, track.length);
    if (kinds.empty() || kinds[timeline.moment(track.sequence, row)] == Moment::kTelling) {
      out.push_back(track.values[row]);
    }
  }
}

struct Gaps {
  double least = 0;  // between unequal values; 0 if there are none
  bool tied = false;
};

Gaps gaps_in(const double* sorted, size_t n) {
  Gaps gaps = {HUGE_VAL, false};
  for (size_t i = 1; i < n; ++i) {
    // Values that differ in their last digits alone are one reading.
    const double gap = sorted[i] - sorted[i - 1];
    const bool tie = gap <= 1e-14 * std::abs(sorted[i]);
    gaps.tied |= tie;
    gaps.least = std::min(gaps.least, tie ? HUGE_VAL : gap);
  }
  if (!(gaps.least < kLargest)) gaps.least = 0;
  return gaps;
}

double autocorrelation(const Track& track) {
  const size_t pairs = track.length - 1;
  const size_t count = std::min<size_t>(pairs, kMostSorted);
  double products = 0;
  double squares = 0;
  for (size_t i = 0; i < count; ++i) {
    const double* const x = track.values + sampled_row(i, count, pairs);
    const double first = track.tamed(x[0]) - track.mean;
    const double second = track.tamed(x[1]) - track.mean;
    products += first * second;
    squares += first * first + second * second;
  }
  return squares > 0 ? 2 * products / squares : 0;
}

}  // namespace

size_t glitches_among(size_t n) { return n < 4 ? 0 : std::max<size_t>(1, n / 50); }

Moments tamed_moments(const Track& track, size_t pulled) {
  const size_t n = track.sampled;
  const auto gap = [&](size_t i) {
    return std::clamp(track.sorted[i], -kLargest, kLargest) - track.median;
  };
  double sum = real(pulled) * (gap(pulled) + gap(n - 1 - pulled));
  double squares = real(pulled) * (square(gap(pulled)) + square(gap(n - 1 - pulled)));
  for (size_t i = pulled; i < n - pulled; ++i) {
    sum += gap(i);
    squares += square(gap(i));
  }
  const double mean = sum / real(n);
  return {track.median + mean, std::sqrt(std::max(0.0, squares - mean * sum) / real(n - 1))};
}

Channel::Channel(const Sequences& data, const Timeline& timeline, const std::vector<Moment>& kinds,
                 Context& context) {
  std::vector<double> values;
  values.reserve(std::min(data.observations(), data.size() * kMostSorted));
  Sequences samples;
  for (size_t j = 0; j < data.size(); ++j) {
    const Sequence& item = data.items[j];
    if (item.absent()) continue;
    Track track = {j, item.values, item.length};
    const double* sample = item.values;
    track.sampled = item.length;
    if (!kinds.empty() || item.length > kMostSorted) {
      const size_t before = values.size();
      sample_rows(track, timeline, kinds, values);
      sample = values.data() + before;
      track.sampled = values.size() - before;
    }
    if (track.sampled < 2) continue;
    tracks.push_back(track);
    samples.items.push_back({sample, track.sampled, 0});
  }
  if (tracks.size() < 3) return;
  sort_samples(samples, context);
  summarise(context);
}

void Channel::sort_samples(const Sequences& samples, Context& context) {
  sorted_.resize(samples.observations());
  pooled.reserve(sorted_.size());
  sources.reserve(sorted_.size());
  visit_sorted(samples, context, [&](const SortedRun& run) {
    pooled.insert(pooled.end(), run.values, run.values + run.count);
    sources.insert(sources.end(), run.sources, run.sources + run.count);
  });
  std::vector<double*> next;
  double* start = sorted_.data();
  for (Track& track : tracks) {
    next.push_back(start);
    track.sorted = start;
    start += track.sampled;
  }
  for (size_t i = 0; i < pooled.size(); ++i) {
    *next[sources[i]]++ = pooled[i];
    if (i % (1U << 20U) == 0) context.poll();
  }
}

void Channel::summarise(Context& context) {
  least_gap = gaps_in(pooled.data(), pooled.size()).least;
  // A sequence without ties is not rounded, and one with odd values must not
  // set the resolution of the rest.
  std::vector<double> steps;
  for (const Track& track : tracks) {
    const Gaps gaps = gaps_in(track.sorted, track.sampled);
    if (gaps.least > 0) steps.push_back(gaps.tied ? gaps.least : least_gap);
  }
  context.poll();
  resolution = steps.empty() ? least_gap : median(steps);
  for (Track& track : tracks) {
    const size_t pulled = glitches_among(track.sampled);
    track.low = std::clamp(track.sorted[pulled], -kLargest, kLargest);
    track.high = std::clamp(track.sorted[track.sampled - 1 - pulled], -kLargest, kLargest);
    track.median = track.tamed(sorted_median(track.sorted, track.sampled));
    const Moments moments = tamed_moments(track, pulled);
    track.mean = moments.mean;
    track.sd = track.raw_sd = moments.sd;
  }
  context.poll();
  const std::vector<double> sds = each(tracks, [](const Track& track) { return track.sd; });
  typical_sd = median(sds);
  wide_sd = std::min(quantile(sds, 0.9), 4 * typical_sd);
  const double phi = std::clamp(median(each(tracks, autocorrelation)), 0.0, 0.999);
  inflation = (1 + phi) / (1 - phi);
  for (Track& track : tracks) {
    track.worth =
        std::min(real(track.sampled), std::max(real(track.length) / inflation, kLeastWorth));
  }
}

}  // namespace outseq
