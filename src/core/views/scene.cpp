#include "scene.h"

#include <functional>

#include "exposure.h"

namespace outseq {
namespace {

constexpr size_t kProbeRows = 2048;

// The sequences of `data` with the values in `flat`, one after the other.
Sequences laid_over(Sequences data, const double* flat) {
  for (Sequence& item : data.items) {
    item.values = flat;
    flat += item.length;
  }
  return data;
}

// How much of a typical sequence's variation is left once the others' median
// is subtracted. Above 1 if they share nothing, as that median is noise too.
double share_left(const Channel& raw, const Sequences& data, const Sequences& residuals,
                  const std::vector<double>& levels, const Timeline& timeline,
                  const std::vector<Moment>& kinds) {
  const double most = 4 * raw.unit();
  return median(each(raw.tracks, [&](const Track& track) {
    const size_t j = track.sequence;
    const size_t length = data.items[j].length;
    const size_t count = std::min(length, kProbeRows);
    double before = 0;
    double after = 0;
    for (size_t i = 0; i < count; ++i) {
      const size_t row = sampled_row(i, count, length);
      const Moment kind = kinds[timeline.moment(j, row)];
      const double own = std::min(most, std::abs(data.items[j].values[row] - track.median));
      const double left = std::min(most, std::abs(residuals.items[j].values[row] - levels[j]));
      before += own;
      after += kind == Moment::kAlone ? own : kind == Moment::kIdle ? 0 : left;
    }
    return before > 0 ? after / before : 1;
  }));
}

}  // namespace

Scene::Scene(const Sequences& data, const Timeline& moments, Centering asked, Context& context)
    : timeline(moments),
      centering(asked),
      raw(data, moments, {}, context),
      in_order(data.size(), 1) {
  if (!usable()) return;
  if (!data.timed) find_sorted_tracks();
  if (centering == Centering::kAlways ||
      (centering == Centering::kIfShared && ordered && may_share_a_curve(data, context))) {
    center(data, context);
  }
}

// Few distinct values can be in order by chance, or as one step up. That says
// "sorted" only if most sequences do it.
void Scene::find_sorted_tracks() {
  size_t varying = 0;
  size_t monotone = 0;
  for (const Track& track : raw.tracks) {
    const double* const end = track.values + track.length;
    if (track.sorted[0] == track.sorted[track.sampled - 1]) continue;
    ++varying;
    if (!std::is_sorted(track.values, end) &&
        !std::is_sorted(track.values, end, std::greater<>())) {
      continue;
    }
    ++monotone;
    const double* const sorted = track.sorted;
    const size_t quarter = track.sampled / 4;
    if (sorted[0] < sorted[quarter] && sorted[quarter] < sorted[3 * quarter]) {
      in_order[track.sequence] = 0;
    }
  }
  ordered = 2 * monotone <= varying || monotone < 2;
}

// A sequence that saw only the peak of a load must not count that as its level.
std::vector<double> Scene::levels(const Sequences& data, Context& context) {
  std::vector<double> level(data.size(), 0.0);
  if (timeline.regular()) {
    for (const Track& track : raw.tracks) level[track.sequence] = track.median;
    return level;
  }
  subtract_medians(data, timeline, {}, residuals_->data(), context);
  const Sequences plain = laid_over(data, residuals_->data());
  std::vector<double> sample;
  for (const Track& track : raw.tracks) {
    sample.resize(std::min(track.length, kProbeRows));
    for (size_t i = 0; i < sample.size(); ++i) {
      sample[i] = plain.items[track.sequence].values[sampled_row(i, sample.size(), track.length)];
    }
    level[track.sequence] = median_in_place(sample.data(), sample.size());
  }
  return level;
}

// Long data is tried on a sample of its rows, as most of it shares no curve.
bool Scene::may_share_a_curve(const Sequences& data, Context& context) const {
  if (!timeline.regular() || timeline.moments() < 4 * kProbeRows) return true;
  std::vector<double> values;
  Sequences probe = data;
  for (Sequence& item : probe.items) {
    for (size_t i = 0; i < kProbeRows; ++i) {
      values.push_back(item.values[sampled_row(i, kProbeRows, item.length)]);
    }
    item = {nullptr, kProbeRows, 0};
  }
  probe = laid_over(probe, values.data());
  probe.timed = true;
  return Scene(probe, Timeline(probe), centering, context).centered != nullptr;
}

void Scene::center(const Sequences& data, Context& context) {
  residuals_ = std::make_unique<LargeArray<double>>(data.observations());
  std::vector<double> level = levels(data, context);
  const double middle =
      median(each(raw.tracks, [&](const Track& track) { return level[track.sequence]; }));
  for (double& own : level) own -= middle;
  double* out = residuals_->data();
  std::vector<Moment> found = subtract_medians(data, timeline, level, out, context);
  const Sequences residuals = laid_over(data, out);
  if (centering == Centering::kIfShared &&
      !(share_left(raw, data, residuals, level, timeline, found) < 1)) {
    return residuals_.reset();
  }
  if (std::any_of(found.begin(), found.end(),
                  [](Moment kind) { return kind != Moment::kTelling; })) {
    kinds = std::move(found);
  }
  for (size_t j = 0; j < data.size() && !kinds.empty(); ++j) {
    for (size_t i = 0; i < data.items[j].length; ++i, ++out) {
      if (!telling(j, i) && !std::isnan(*out)) *out = level[j];
    }
  }
  centered = std::make_unique<Channel>(residuals, timeline, kinds, context);
  if (centered->tracks.size() < 3) {
    kinds.clear();
    return centered.reset();
  }
  std::vector<double> raw_sd(data.size());
  for (const Track& track : raw.tracks) raw_sd[track.sequence] = track.sd;
  for (Track& track : centered->tracks) track.raw_sd = raw_sd[track.sequence];
  const std::vector<double> exposure = spread_exposures(*this);
  for (size_t j = 0; j < exposure.size(); ++j) centered->tracks[j].exposure = exposure[j];
  centered->centered = true;
  centered->resolution = raw.resolution;
  centered->least_gap = raw.least_gap;
  centered->origin = median(each(raw.tracks, [](const Track& track) { return track.mean; })) -
                     median(each(centered->tracks, [](const Track& track) { return track.mean; }));
}

bool Scene::raw_is_fair() const {
  if (!centered) return true;
  return centering != Centering::kAlways &&
         std::all_of(raw.tracks.begin(), raw.tracks.end(),
                     [&](const Track& track) { return timeline.covers(track.sequence); });
}

}  // namespace outseq
