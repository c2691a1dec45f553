#include "reasons.h"

#include "judge.h"
#include "segments.h"

namespace outseq {
namespace {

// A stuck or shifted sequence sets off other views too, so those tell the story first.
int plainness(const Evidence& one, const std::vector<Evidence>& all) {
  const auto has = [&](auto condition) {
    return std::any_of(all.begin(), all.end(), [&](const Evidence& other) {
      return other.finding.variable == one.finding.variable && condition(other);
    });
  };
  constexpr std::array<View, kViews.size()> kPlainestLast = {
      kTails, kCurves, kSteps, kValues, kShape, kLink, kRare, kSpread, kStretch, kLevel, kStuck};
  const size_t view = one.finding.view;
  // A sluggish sequence has odd stretches as a matter of course, and one that strays far on
  // both sides is wider, whatever its mean.
  const bool sluggish =
      view == kStretch && has([](const Evidence& other) {
        return other.finding.view == kSteps && other.finding.direction == Direction::kNarrower;
      });
  const bool both_ways = is_shift(one.finding.direction) && has([](const Evidence& other) {
                           return other.finding.view != kRare && other.side == Direction::kWider;
                         });
  // One of another shape is often wider too.
  const bool reshaped = view == kSpread && has([&](const Evidence& other) {
                          return other.finding.view == kShape &&
                                 other.finding.direction == Direction::kOtherShape &&
                                 other.p < one.p;
                        });
  if (sluggish || both_ways || reshaped) return -1;
  return static_cast<int>(std::find(kPlainestLast.begin(), kPlainestLast.end(), view) -
                          kPlainestLast.begin());
}

// What is raised while the fault lasts. It is 0 for a typical peer, and below `healthy` for
// nearly all.
struct Signal {
  std::vector<double> values;
  std::vector<size_t> rows;
  double healthy = 0;
};

Signal signal_of(const Finding& finding, const std::vector<double>& residuals,
                 const Residuals& peers, const SequenceStats& own) {
  const auto [low, high] = std::minmax_element(own.values.begin(), own.values.end());
  const bool shift = is_shift(finding.direction);
  const bool by_steps =
      !shift && (finding.view == kSteps || finding.direction == Direction::kNarrower);
  const double sign =
      finding.direction == Direction::kLower || finding.direction == Direction::kNarrower ? -1 : 1;
  const double usual = typical(peers, shift      ? &SequenceStats::mean
                                      : by_steps ? &SequenceStats::mean_step
                                                 : &SequenceStats::mean_deviation);
  const double stray =
      scaled_mad(each(peers.sequences, [](const SequenceStats& one) { return one.mean; }), usual);
  Signal signal = {
      {}, {}, shift ? std::max(peers.unit / 2, (kFence - 1) * stray) : kLeastNoise * usual};
  double before = own.median;
  for (size_t row = 0; row < residuals.size(); ++row) {
    if (std::isnan(residuals[row])) continue;
    const double x = std::clamp(residuals[row], *low, *high);
    signal.values.push_back(sign *
                            ((shift ? x : std::abs(x - (by_steps ? before : own.median))) - usual));
    signal.rows.push_back(row);
    before = x;
  }
  return signal;
}

std::vector<Segment> odd_segments(const Finding& finding, const Sequence& readings,
                                  const std::vector<double>& residuals, const Variable& variable) {
  const SequenceStats* const own =
      variable.usable() ? variable.residuals().find(finding.sequence) : nullptr;
  if (own == nullptr || !own->in_time_order || finding.view == kRare ||
      finding.direction == Direction::kOtherShape)
    return {};
  if (finding.view == kStuck) {
    const size_t longest = longest_run(readings.values, readings.length).size();
    return runs_of_at_least(readings.values, readings.length, longest - longest / 2);
  }
  const Signal signal = signal_of(finding, residuals, variable.residuals(), *own);
  Raised raised = find_raised(signal.values, variable.residuals().inflation);
  // A sequence that is odd outside its worst stretches too was odd all along.
  if (finding.view != kStretch && raised.outside >= std::min(raised.inside / 2, signal.healthy))
    return {};
  for (Segment& segment : raised.segments) {
    segment = {
        segment.first == 0 ? 0 : signal.rows[segment.first],
        segment.end == signal.rows.size() ? readings.length : signal.rows[segment.end - 1] + 1};
  }
  return raised.segments;
}

}  // namespace

std::vector<Finding> choose_reasons(std::vector<Evidence> evidence, double alpha, bool one_way) {
  std::stable_sort(evidence.begin(), evidence.end(),
                   [](const Evidence& a, const Evidence& b) { return a.p < b.p; });
  std::vector<Evidence> chosen;
  for (const Evidence& one : evidence) {
    const auto same = [&](const Evidence& other) {
      return std::tie(one.finding.view, one.finding.variable, one.finding.other_variable) ==
             std::tie(other.finding.view, other.finding.variable, other.finding.other_variable);
    };
    if ((chosen.empty() || one.p <= alpha) && std::none_of(chosen.begin(), chosen.end(), same))
      chosen.push_back(one);
  }
  const auto rank = [&](const Evidence& one) {
    return one.finding.variable == chosen.front().finding.variable ? plainness(one, chosen) : -2;
  };
  const auto headline =
      std::max_element(chosen.begin(), chosen.end(),
                       [&](const Evidence& a, const Evidence& b) { return rank(a) < rank(b); });
  std::rotate(chosen.begin(), headline, headline + 1);
  // To widen on one side alone is a shift of that side.
  Evidence& first = chosen.front();
  if (is_shift(first.side) && (one_way || first.finding.view != kSteps))
    first.finding.direction = first.side;
  std::vector<Finding> reasons;
  for (Evidence& one : chosen) {
    one.finding.strength = strength_of(one.p, alpha);
    reasons.push_back(one.finding);
  }
  return reasons;
}

std::vector<Episode> find_episodes(const Finding& finding, const Sequence& readings,
                                   const std::vector<double>& residuals, const Variable& variable) {
  std::vector<Segment> segments = odd_segments(finding, readings, residuals, variable);
  if (segments.empty()) segments = {{0, readings.length}};
  std::vector<Episode> episodes;
  episodes.reserve(segments.size());
  for (const Segment& segment : segments) {
    episodes.push_back({finding.sequence, readings.time_at(segment.first),
                        readings.time_at(segment.end - 1), segment.first == 0,
                        segment.end == readings.length});
  }
  return episodes;
}

}  // namespace outseq
