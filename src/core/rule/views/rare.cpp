// Rare events: how often a sequence leaves its usual range. The other views pull
// in the outermost readings, and so cannot see them.
#include "../../model/rates.h"
#include "common.h"

namespace outseq {
namespace {

// A reading this many standard deviations from its sequence's median is an event.
constexpr double kEventSds = 4;

struct Events {
  double readings = 0;
  double above = 0;  // runs of them, by the side on which they begin
  double below = 0;

  double runs() const { return above + below; }

  Direction direction() const {
    if (above > kOneSidedRatio * below) return Direction::kHigher;
    return below > kOneSidedRatio * above ? Direction::kLower : Direction::kWider;
  }
};

Events count_events(const Residuals& residuals, const SequenceStats& own, double centre,
                    double fence) {
  Events events;
  if (own.sorted.front() >= centre - fence && own.sorted.back() <= centre + fence) return events;
  bool was_outside = false;
  for (const size_t row : own.rows) {
    const double gap = residuals.all[own.sequence][row] - centre;
    const bool outside = std::abs(gap) > fence;
    events.readings += outside ? 1 : 0;
    if (outside && !was_outside) ++(gap > 0 ? events.above : events.below);
    was_outside = outside;
  }
  return events;
}

// The mean deviation hardly feels rare events, but grows with a wider sequence. Where levels
// are rounded, a flicker to the next step is no event.
double event_fence(const Residuals& residuals, const SequenceStats& own) {
  constexpr double kMeanDeviationToSd = 1.2533141373155003;  // sqrt(pi / 2)
  const double sd = std::max(residuals.typical_sd, kMeanDeviationToSd * own.mean_deviation);
  return std::max(kEventSds * sd, residuals.flicker());
}

// Where most readings rest on one value, each that leaves it is an event, whatever its size.
// Elsewhere a run past the fence is one event, so that a single burst is no rate.
Comparison compare_events(const Residuals& residuals) {
  const std::optional<double> resting = residuals.value_between_events();
  Comparison comparison;
  std::vector<double> rates;
  std::vector<double> shares;  // of the readings that are events
  double moved = 0;
  for (const SequenceStats& own : residuals.sequences) {
    const Events events =
        resting ? count_events(residuals, own, *resting, residuals.tie)
                : count_events(residuals, own, own.median, event_fence(residuals, own));
    const double count =
        std::max(events.runs(), resting ? events.readings / residuals.inflation : 0);
    moved += count > 0 ? 1 : 0;
    rates.push_back(count / own.size());
    shares.push_back(events.readings / own.size());
    comparison.entries.push_back({own.sequence, count, 0, own.effective_n, events.direction()});
  }
  const double rate = median(rates);
  const double usual_share = median(shares);
  // As if each sequence that has any events had one more.
  const double unseen_rate = std::max(moved, 1.0) / real(residuals.pooled.size());
  for (size_t j = 0; j < rates.size(); ++j) {
    const double rows = residuals.sequences[j].size();
    Entry& entry = comparison.entries[j];
    // To leave more often, for no longer in all, is to switch more often.
    if (square(shares[j]) * rate < square(usual_share) * rates[j]) entry.above = Direction::kWider;
    // Both are about the log of the count over the one expected, whose variance is 1 / its mean.
    if (resting) {
      const double expected = (rate + unseen_rate) * rows;
      entry.error = 1 / std::sqrt(expected + 1);
      entry.value = deviance_root(entry.value, expected) * entry.error;
    } else {
      const double least = 0.5 + std::sqrt(rate * rows);
      entry.error = 1 / std::sqrt(logarithmic_mean(entry.value + least, rate * rows + least));
      entry.value = std::log((entry.value + least) / (rate * rows + least));
    }
  }
  return comparison;
}

class RareView : public View {
 public:
  RareView() : View("rare", Aspect::kEvents, &FamilyModel::events, 0.05, 0.25, 2) {}

  Comparisons compare(const Variable& variable) const override {
    return look_at(variable.residuals(), compare_events(variable.residuals()));
  }

  Direction side(const Variable& /*variable*/, const Finding& finding) const override {
    return finding.direction;
  }

  Dating dating() const override { return Dating::kNone; }

  std::vector<Measure> measures(const Finding& finding) const override {
    std::vector<Measure> all = View::measures(finding);
    if (!is_shift(finding.direction)) all.insert(all.begin(), Measure::kSteps);
    if (finding.limit > 0) all.insert(all.begin(), Measure::kEventRate);
    return all;
  }

  double event_limit(const Variable& variable, size_t sequence) const override {
    if (!variable.family.shape || variable.centered || variable.traits.from_covariates)
      return kUnknown;
    return event_fence(variable.plain, *variable.plain.find(sequence));
  }
};

}  // namespace

const View& rare_view() {
  static const RareView view;
  return view;
}

}  // namespace outseq
