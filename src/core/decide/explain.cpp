#include "explain.h"

#include "../watch/stretches.h"
#include "describe.h"

namespace outseq {
namespace {

bool is_shift(Direction direction) {
  return direction == Direction::kHigher || direction == Direction::kLower;
}

// A stuck or shifted sequence sets off other views too, and so does one of
// another shape. A much weaker finding of one kind never tells the story.
int plainness(const Finding& finding, double strongest, bool sluggish) {
  if (finding.view == kStretch && sluggish) return 0;
  if (finding.view == kStuck) return 5;
  if (finding.view == kValues || finding.view == kShape) return 2;
  if (finding.strength < strongest / 3) return 0;
  if (finding.view == kLevel || finding.view == kStretch) return 4;
  return finding.view == kTails || finding.view == kSteps || finding.view == kCurves ? 1 : 3;
}

std::vector<double> healthy_means(const Channel& channel, const std::vector<size_t>& found) {
  std::vector<double> means;
  for (const Track& track : channel.tracks) {
    if (!std::binary_search(found.begin(), found.end(), track.sequence))
      means.push_back(track.mean);
  }
  if (means.empty()) means.push_back(0);
  return means;
}

// The mean size of a healthy sequence's steps, were it normal.
double typical_step(const Channel& channel) {
  return 0.8 * channel.typical_sd * std::sqrt(4 / (1 + channel.inflation));
}

double mean_over(const Track& track, const std::vector<Stretch>& stretches) {
  double sum = 0;
  double rows = 0;
  for (const Stretch& stretch : stretches) {
    for (size_t row = stretch.first; row < stretch.end; ++row)
      sum += track.tamed(track.values[row]);
    rows += real(stretch.size());
  }
  return sum / rows;
}

}  // namespace

void order_findings(std::vector<Finding>& findings) {
  std::sort(findings.begin(), findings.end(), stronger);
  std::vector<Finding> distinct;
  for (const Finding& finding : findings) {
    const auto same = [&](const Finding& other) {
      return other.view == finding.view && other.variable == finding.variable &&
             other.other_variable == finding.other_variable;
    };
    if (std::none_of(distinct.begin(), distinct.end(), same)) distinct.push_back(finding);
  }
  const Finding strongest = distinct.front();
  // A sluggish sequence wanders, and so has odd stretches as a matter of course.
  const bool sluggish = std::any_of(distinct.begin(), distinct.end(), [&](const Finding& other) {
    return other.view == kSteps && other.direction == Direction::kNarrower &&
           other.variable == strongest.variable;
  });
  const auto rank = [&](const Finding& finding) {
    const bool rival = finding.variable == strongest.variable || strongest.view == kValues;
    return rival ? plainness(finding, strongest.strength, sluggish) : -1;
  };
  const auto headline =
      std::max_element(distinct.begin(), distinct.end(),
                       [&](const Finding& a, const Finding& b) { return rank(a) < rank(b); });
  std::rotate(distinct.begin(), headline, headline + 1);
  findings = std::move(distinct);
}

Explainer::Explainer(const Sequences& variable, const Scene& scene,
                     const std::vector<size_t>& found)
    : data_(variable),
      scene_(scene),
      found_(found),
      raw_level_(median(healthy_means(scene.raw, found))) {
  const std::vector<double> means = healthy_means(scene.best(), found);
  level_ = median(means);
  stray_ = 5 * median(each(means, [&](double mean) { return std::abs(mean - level_); }));
}

const Track* Explainer::track_of(const Channel& channel, size_t sequence) const {
  const auto track = std::lower_bound(channel.tracks.begin(), channel.tracks.end(), sequence,
                                      [](const Track& one, size_t j) { return one.sequence < j; });
  return track != channel.tracks.end() && track->sequence == sequence ? &*track : nullptr;
}

bool Explainer::strays_both_ways(size_t sequence) const {
  const Track* const track = track_of(scene_.best(), sequence);
  if (track == nullptr) return false;
  const double fence = 3 * scene_.best().unit();
  double above = 0;
  double below = 0;
  for (size_t i = 0; i < track->sampled; ++i) {
    const double gap = track->tamed(track->sorted[i]) - level_;
    above += gap > fence ? 1 : 0;
    below += gap < -fence ? 1 : 0;
  }
  return std::min(above, below) > std::max(above, below) / 3;
}

void Explainer::prefer_spread(std::vector<Finding>& findings) const {
  const Finding headline = findings.front();
  const bool shifted = headline.view == kStretch || headline.view == kLevel;
  if (!shifted || !strays_both_ways(headline.sequence)) return;
  for (const size_t view : {kSpread, kTails}) {
    const auto wider = std::find_if(findings.begin(), findings.end(), [&](const Finding& other) {
      return other.view == view && other.variable == headline.variable &&
             other.direction == Direction::kWider;
    });
    if (wider == findings.end()) continue;
    std::iter_swap(findings.begin(), wider);
    return;
  }
}

void Explainer::direct(Finding& finding, bool headline) {
  const bool whole = finding.view == kValues || finding.view == kShape;
  const bool stretched =
      headline && (finding.view == kSpread || finding.view == kTails || finding.view == kSteps);
  const Channel& channel = scene_.best();
  const Track* const own = track_of(channel, finding.sequence);
  if ((!whole && !stretched) || own == nullptr) return;
  if (rest_.empty()) {
    std::vector<Sequence> rest;
    for (const Track& track : channel.tracks) {
      if (std::binary_search(found_.begin(), found_.end(), track.sequence)) continue;
      rest.push_back({track.sorted, track.sampled, 0});
    }
    if (rest.empty()) return;
    // An even sample of each, so that the order of the sequences plays no part.
    const size_t most = 2000 / rest.size() + 4;
    for (const Sequence& item : rest) {
      const size_t count = std::min(item.length, most);
      for (size_t i = 0; i < count; ++i) {
        rest_.push_back(
            item.values[static_cast<size_t>((real(i) + 0.5) * real(item.length) / real(count))]);
      }
    }
    std::sort(rest_.begin(), rest_.end());
  }
  Finding described = finding;
  describe({own->sorted, own->sorted + own->sampled}, rest_, described);
  if (stretched) {
    // Changing on one side alone is a shift of that side.
    const bool far = std::abs(own->mean - level_) > channel.unit() / 4 ||
                     own->median < rest_[3 * rest_.size() / 10] ||
                     own->median > rest_[rest_.size() - 1 - 3 * rest_.size() / 10];
    if (is_shift(described.direction) && far && !strays_both_ways(finding.sequence)) {
      finding.direction = described.direction;
    }
    return;
  }
  finding = described;
  finding.centered = channel.centered;
  if (finding.direction == Direction::kWider || finding.direction == Direction::kNarrower) return;
  finding.value += channel.origin;
  finding.peers += channel.origin;
}

// Empty for a finding that has no place in time.
Explainer::Signal Explainer::signal(const Finding& finding) const {
  const bool shift = is_shift(finding.direction);
  const bool by_steps =
      !shift && (finding.view == kSteps || finding.direction == Direction::kNarrower);
  const Channel& channel = by_steps ? scene_.raw : scene_.best();
  const Track* const track = track_of(channel, finding.sequence);
  if (track == nullptr || finding.direction == Direction::kOtherShape || finding.view == kRare)
    return {};
  const double sign =
      finding.direction == Direction::kLower || finding.direction == Direction::kNarrower ? -1 : 1;
  double usual = by_steps ? typical_step(channel) : 0.8 * channel.typical_sd;
  Signal signal = {{}, {}, 0.3 * usual};
  if (shift) {
    usual = level_;
    signal.healthy = std::max(channel.unit() / 2, stray_);
  }
  for (size_t row = 0; row < track->length; ++row) {
    if (!scene_.telling(finding.sequence, row)) continue;
    double x = track->tamed(track->values[row]);
    if (!shift)
      x = std::abs(
          x - (by_steps ? track->tamed(track->values[row == 0 ? 1 : row - 1]) : track->median));
    signal.values.push_back(sign * (x - usual));
    signal.rows.push_back(row);
  }
  return signal;
}

std::vector<Episode> Explainer::episodes(Finding& finding) const {
  const size_t j = finding.sequence;
  const Sequence& item = data_.items[j];
  std::vector<Stretch> stretches = {{0, item.length}};
  if (!scene_.usable() || !scene_.ordered || scene_.in_order[j] == 0) {
    // Sorted rows have no place in time.
  } else if (finding.view == kStuck) {
    const size_t longest = longest_run(item.values, item.length).size();
    stretches = runs_of_at_least(item.values, item.length,
                                 std::max(longest / 2, std::min<size_t>(longest, 20)));
  } else if (const Signal own = signal(finding); !own.values.empty()) {
    const Raised raised = find_raised(own.values, scene_.best().inflation);
    // A sequence that is odd outside its worst stretches too was odd all along.
    const bool passes = raised.outside < std::min(raised.inside / 2, own.healthy);
    if (!raised.stretches.empty() && (passes || finding.view == kStretch)) {
      stretches = raised.stretches;
      for (Stretch& stretch : stretches) {
        stretch = {stretch.first == 0 ? 0 : own.rows[stretch.first],
                   stretch.end == own.rows.size() ? item.length : own.rows[stretch.end - 1] + 1};
      }
    }
  }
  const bool partly = stretches.front().size() < item.length;
  if (partly && (finding.view == kLevel || finding.view == kStretch)) {
    finding.value = mean_over(*track_of(scene_.raw, j), stretches);
    finding.peers =
        scene_.centered
            ? finding.value - mean_over(*track_of(*scene_.centered, j), stretches) + level_
            : raw_level_;
  }
  std::vector<Episode> episodes;
  episodes.reserve(stretches.size());
  for (const Stretch& stretch : stretches) {
    episodes.push_back({j, item.time_at(stretch.first), item.time_at(stretch.end - 1),
                        stretch.first == 0, stretch.end == item.length});
  }
  return episodes;
}

}  // namespace outseq
