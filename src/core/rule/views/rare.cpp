// Rare events: how often a sequence leaves its usual range. The other views pull
// in the outermost readings, and so cannot see them.
#include "views.h"

namespace outseq {
namespace {

struct Events {
  double above = 0;
  double below = 0;
};

Events count_events(const Residuals& residuals, const SequenceStats& own, double centre,
                    double fence, bool by_runs) {
  Events events;
  if (own.sorted.front() >= centre - fence && own.sorted.back() <= centre + fence) return events;
  bool was_outside = false;
  for (const size_t row : own.rows) {
    const double gap = residuals.all[own.sequence][row] - centre;
    const bool outside = std::abs(gap) > fence;
    if (outside && !(by_runs && was_outside)) ++(gap > 0 ? events.above : events.below);
    was_outside = outside;
  }
  return events;
}

}  // namespace

// The mean deviation hardly feels rare events, but grows with a wider sequence. Where levels
// are rounded, a flicker to the next step is no event.
double event_fence(const Residuals& residuals, const SequenceStats& own) {
  const double sd = std::max(residuals.typical_sd, std::sqrt(std::acos(0.0)) * own.mean_deviation);
  return std::max(kFence * sd,
                  residuals.resolution * (residuals.rounding_sd > 0 ? 1 + 1.0 / 2 : 1.0 / 2));
}

Comparison view_rare(const Residuals& residuals) {
  // In data of two values, such as failures, each of the less common one is an event.
  // Elsewhere a run is one event, so that a single burst is no rate.
  const bool two_valued =
      residuals.rounding_sd == 0 &&
      residuals.pooled.back() - residuals.pooled.front() < (1 + 1.0 / 2) * residuals.resolution;
  const double common = typical(residuals, &SequenceStats::median);
  Comparison comparison = {kRare};
  std::vector<double> rates;
  for (const SequenceStats& own : residuals.sequences) {
    const Events events =
        two_valued ? count_events(residuals, own, common, residuals.resolution / 2, false)
                   : count_events(residuals, own, own.median, event_fence(residuals, own), true);
    Direction direction = Direction::kWider;
    if (events.above > kFence * events.below) direction = Direction::kHigher;
    if (events.below > kFence * events.above) direction = Direction::kLower;
    const double count = (events.above + events.below) / (two_valued ? residuals.inflation : 1);
    rates.push_back(count / own.size());
    comparison.entries.push_back({own.sequence, count, 0, own.effective_n, direction});
  }
  // The log of a Poisson count over the one expected, whose variance is 1 / its mean.
  const double rate = median(rates);
  for (size_t j = 0; j < rates.size(); ++j) {
    const double rows = residuals.sequences[j].size();
    const double least = 1.0 / 2 + std::sqrt(rate * rows);
    Entry& entry = comparison.entries[j];
    entry.error = 1 / std::sqrt(logarithmic_mean(entry.value + least, rate * rows + least));
    entry.value = std::log((entry.value + least) / (rate * rows + least));
  }
  return comparison;
}

}  // namespace outseq
