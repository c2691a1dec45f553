#include "own_past.h"

#include "medians.h"

namespace outseq {
namespace {

struct Stretch {
  double mean = 0;
  double variance = 0;
};

// Of the peers' median at the times of each sequence. One that was there for only part of a
// shared curve must not take that part for its own level and scale.
std::vector<Stretch> curve_seen(const Sequences& readings, const Residuals& past,
                                Context& context) {
  std::vector<Stretch> seen(past.sequences.size());
  const Timeline timeline(readings);
  if (timeline.regular()) return seen;
  const Middles middles(with_values(readings, past.all), timeline, context);
  for (size_t j = 0; j < seen.size(); ++j) {
    std::vector<double> curve;
    for (const size_t row : past.sequences[j].rows) {
      const size_t moment = timeline.moment(past.sequences[j].sequence, row);
      if (middles.kinds[moment] != Moment::kAlone) curve.push_back(middles.at[moment].median());
    }
    // The sequences are then not read together.
    if (2 * real(curve.size()) < past.sequences[j].size()) return std::vector<Stretch>(seen.size());
    seen[j].mean = mean(curve);
    seen[j].variance = mean(each(curve, [&](double x) { return square(x - seen[j].mean); }));
  }
  return seen;
}

}  // namespace

OwnPast::OwnPast(const Sequences& readings, const Expectation& known, Context& context)
    : level(readings.size(), 0), scale(readings.size(), 0) {
  const Residuals past(readings, known, context);
  if (past.sequences.size() < kFewestPeers) return;
  const std::vector<Stretch> seen = curve_seen(readings, past, context);
  const Stretch usual = {median(each(seen, [](Stretch one) { return one.mean; })),
                         median(each(seen, [](Stretch one) { return one.variance; }))};
  const double noise =
      std::max(square(past.unit) - usual.variance, square(kLeastFittedNoise * past.unit));
  for (size_t j = 0; j < seen.size(); ++j) {
    const SequenceStats& own = past.sequences[j];
    const double unit = std::sqrt(noise + seen[j].variance);
    const double ratio = unit > 0 ? std::hypot(own.sd, past.resolution / 2) / unit : 1;
    // A short past shows the scale only roughly. A constant one is not infinitely precise.
    const double tolerance = std::hypot(kGainTolerance, 2 / std::sqrt(own.effective_n));
    scale[own.sequence] = own.sd > 0 ? shrunk_gain(ratio, tolerance) : 1;
    level[own.sequence] = own.mean - scale[own.sequence] * (seen[j].mean - usual.mean);
  }
}

Expectation OwnPast::expect(const Sequences& data, Expectation known) const {
  known.make_explicit(data);
  for (size_t j = 0; j < data.size(); ++j) {
    for (size_t i = 0; i < data.items[j].length; ++i) {
      known.expected[j][i] += known.noise[j][i] * level[j];
      known.noise[j][i] *= scale[j];
    }
  }
  return known;
}

}  // namespace outseq
