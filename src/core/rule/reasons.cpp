#include "reasons.h"

#include "../model/segments.h"

namespace outseq {
namespace {

// A mean within this many of the peers' own scatters is healthy,
constexpr double kHealthyScatters = 3;
// and so is a spread within this share of theirs.
constexpr double kHealthySpreadShare = 0.3;
// A reading this many sds beyond that is plainly odd, however far others go.
constexpr double kPlainSds = 6;
// On top of a lasting fault, a stretch gets its own episode if it is this many times as bad.
constexpr double kWorseningFactor = 3;

// Among the evidence of one variable; negative where other evidence explains it.
int plainness(const Evidence& one, const std::vector<Evidence>& all) {
  const View& view = view_of(one.finding);
  const bool explained = std::any_of(all.begin(), all.end(), [&](const Evidence& other) {
    return other.finding.variable == one.finding.variable && view.explained_by(one, other);
  });
  return explained ? -1 : static_cast<int>(view.aspect);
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
  const auto winsorised = std::minmax_element(own.values.begin(), own.values.end());
  const double low = std::min(*winsorised.first, farthest_held(residuals, -1));
  const double high = std::max(*winsorised.second, farthest_held(residuals, 1));
  const bool shift = is_shift(finding.direction);
  const bool by_steps = !shift && (view_of(finding).dating() == Dating::kBySteps ||
                                   finding.direction == Direction::kNarrower);
  const double sign =
      finding.direction == Direction::kLower || finding.direction == Direction::kNarrower ? -1 : 1;
  const double usual = peers.typical(shift      ? &SequenceStats::mean
                                     : by_steps ? &SequenceStats::mean_step
                                                : &SequenceStats::mean_deviation);
  const double stray =
      scaled_mad(each(peers.sequences, [](const SequenceStats& one) { return one.mean; }), usual);
  // Few peers do not show how far healthy ones stray.
  const double least = std::max(0.5, 5 / real(peers.sequences.size()));
  Signal signal = {
      {},
      {},
      shift ? std::max(least * peers.unit, kHealthyScatters * stray) : kHealthySpreadShare * usual};
  double before = own.median;
  for (size_t row = 0; row < residuals.size(); ++row) {
    if (std::isnan(residuals[row])) continue;
    const double x = std::clamp(residuals[row], low, high);
    signal.values.push_back(sign *
                            ((shift ? x : std::abs(x - (by_steps ? before : own.median))) - usual));
    signal.rows.push_back(row);
    before = x;
  }
  return signal;
}

// Two levels part a fault that grows at half its height. So where the rest is still raised, the fit
// is made again to a signal that is capped where it is plainly odd.
Raised raised_in(const Signal& signal, const Residuals& peers, bool shift) {
  Raised raised = find_raised(signal.values, peers.inflation);
  const double cap = signal.healthy + kPlainSds * peers.unit;
  if (!shift || raised.inside <= cap) return raised;
  const Raised capped =
      find_raised(each(signal.values, [&](double x) { return std::min(x, cap); }), peers.inflation);
  const bool grew = !capped.segments.empty() && capped.outside < signal.healthy &&
                    raised.outside - capped.outside > peers.unit / 4;
  return grew ? capped : raised;
}

struct OddRows {
  std::vector<Segment> segments;
  bool all_along = true;  // any segments are then worse than the rest
};

// The runs of readings that go over half as far from the `middle` as the farthest does.
std::vector<Segment> peaks(const std::vector<double>& residuals, double middle, double side) {
  double height = 0;
  for (const double x : residuals) height = std::fmax(height, side * (x - middle));
  std::vector<Segment> runs;
  for (size_t row = 0; row < residuals.size(); ++row) {
    if (!(side * (residuals[row] - middle) > height / 2)) continue;
    if (runs.empty() || runs.back().end < row) runs.push_back({row, row});
    ++runs.back().end;
  }
  return runs;
}

OddRows odd_rows(const Finding& finding, const Sequence& readings,
                 const std::vector<double>& residuals, const Variable& variable) {
  const SequenceStats* const own =
      variable.usable() ? variable.residuals().find(finding.sequence) : nullptr;
  const Dating dating = view_of(finding).dating();
  if (own == nullptr || !own->in_time_order || dating == Dating::kNone ||
      finding.direction == Direction::kOtherShape)
    return {};
  if (dating == Dating::kByPeaks)
    return {peaks(residuals, own->median, is_less(finding.direction) ? -1 : 1), false};
  if (dating == Dating::kByRuns) {
    // Runs at night, where nothing was compared, do not count.
    std::vector<double> telling(readings.values, readings.values + readings.length);
    for (size_t i = 0; i < telling.size(); ++i)
      telling[i] = std::isnan(residuals[i]) ? residuals[i] : telling[i];
    const size_t longest = longest_run(telling.data(), telling.size()).size();
    return {runs_of_at_least(telling.data(), telling.size(), longest - longest / 2), false};
  }
  const Signal signal = signal_of(finding, residuals, variable.residuals(), *own);
  Raised raised = raised_in(signal, variable.residuals(), is_shift(finding.direction));
  // A sequence that is odd outside its worst stretches too was odd all along.
  const bool all_along =
      raised.segments.empty() || (dating != Dating::kWorstStretch &&
                                  raised.outside >= std::min(raised.inside / 2, signal.healthy));
  if (all_along &&
      !(is_shift(finding.direction) && raised.inside > kWorseningFactor * raised.outside))
    return {};
  for (Segment& segment : raised.segments) {
    segment = {
        segment.first == 0 ? 0 : signal.rows[segment.first],
        segment.end == signal.rows.size() ? readings.length : signal.rows[segment.end - 1] + 1};
  }
  return {std::move(raised.segments), all_along};
}

}  // namespace

std::vector<Finding> choose_reasons(std::vector<Evidence> evidence, double alpha, bool one_way,
                                    bool ordered) {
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
  // To widen on one side alone, for a while, is a shift to that side.
  Evidence& first = chosen.front();
  if (is_shift(first.side) &&
      (one_way || (ordered && view_of(first.finding).aspect != Aspect::kDynamics)))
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
  const OddRows odd = odd_rows(finding, readings, residuals, variable);
  std::vector<Episode> episodes;
  const auto add = [&](const Segment& segment, bool nested) {
    episodes.push_back({finding.sequence, readings.time_at(segment.first),
                        readings.time_at(segment.end - 1), segment.first == 0,
                        segment.end == readings.length, nested});
  };
  if (odd.all_along) add({0, readings.length}, false);
  for (const Segment& segment : odd.segments) add(segment, odd.all_along);
  return episodes;
}

}  // namespace outseq
