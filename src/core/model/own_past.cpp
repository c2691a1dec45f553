#include "own_past.h"

#include <optional>

#include "medians.h"
#include "rates.h"

namespace outseq {
namespace {

// Scales by the noise give way to others that predict the present better by this factor.
constexpr double kClearlyBetter = 1.5;
// The present is predicted as the means of this many blocks,
constexpr size_t kPredictedBlocks = 8;
// where errors below this share of the noise do not matter.
constexpr double kHarmlessError = 0.5;
// Readings rest where this share of their steps is 0.
constexpr double kRestingShare = 0.8;
// A scale is never known better than to this share.
constexpr double kLeastScaleError = 0.01;
// A log scale this many standard errors from the peers' is more likely real than chance.
constexpr double kRealScaleErrors = 2.5;
// A sequence that saw little of the past has a log scale with about this error.
constexpr double kPartialPastError = 0.25;
// Sds are in proportion to the means unless one is off by this many standard errors.
constexpr double kMostScaleErrors = 5;
// The past is cut into this many blocks, of which every other one makes up a half.
constexpr size_t kInterleavedBlocks = 8;
// A shared curve leaves at least this share of the sd to the noise.
constexpr double kLeastOwnShare = 0.01;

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

// The standard error of a log sd, from how two halves of the past disagree. That allows for heavy
// tails and dependence, and is tiny where a shared curve outweighs the noise.
double log_scale_error(const Residuals& past) {
  const std::vector<double> changes = each(past.sequences, [&](const SequenceStats& own) {
    std::array<double, 2> squares{};
    for (size_t i = 0; i < own.values.size(); ++i)
      squares[i * kInterleavedBlocks / own.values.size() % 2] += square(own.values[i] - own.mean);
    const auto sd = [&](double sum) {
      return past.with_floor(std::sqrt(2 * sum / own.size())) + kLeastOwnShare * past.unit;
    };
    return std::log(sd(squares[0]) / sd(squares[1]));
  });
  return scaled_mad(changes, median(changes)) / 2;
}

// Each sd over the peers', shrunk towards 1 as far as chance explains their differences.
std::vector<double> scales_by_noise(const Residuals& past, const std::vector<Stretch>& seen,
                                    double usual_error) {
  if (!(past.unit > 0)) return std::vector<double>(seen.size(), 1);
  const double usual = median(each(seen, [](Stretch one) { return one.variance; }));
  const double noise = std::max(square(past.unit) - usual, square(kLeastOwnShare * past.unit));
  std::vector<double> scales(seen.size(), 0);
  for (size_t j = 0; j < seen.size(); ++j) {
    // A constant past is not infinitely precise.
    if (const double sd = past.sequences[j].sd; sd > 0)
      scales[j] = std::log(past.with_floor(sd) / std::sqrt(noise + seen[j].variance));
  }
  const double scatter = scaled_mad(scales, 0);
  const double usual_rows = past.typical(&SequenceStats::size);
  for (size_t j = 0; j < scales.size(); ++j) {
    double& scale = scales[j];
    const double share = std::min(1.0, past.sequences[j].size() / usual_rows);
    const double error =
        std::hypot(usual_error / std::sqrt(share), kPartialPastError * (1 - share));
    const double real_size = std::max({error, scatter, std::abs(scale) / kRealScaleErrors});
    scale = real_size > 0 ? std::exp(scale * (1 - square(error / real_size))) : 1;
  }
  return scales;
}

// Each mean over the peers'. It is empty unless all lie on one side of 0.
std::vector<double> scales_by_mean(const Residuals& past, const std::vector<Stretch>& seen) {
  const double usual = past.typical(&SequenceStats::mean);
  std::vector<double> scales;
  for (size_t j = 0; j < seen.size(); ++j) {
    scales.push_back(past.sequences[j].mean / (seen[j].mean != 0 ? seen[j].mean : usual));
    if (!(scales.back() > 0 && std::isfinite(scales.back()))) return {};
  }
  return scales;
}

// Whether the sds are in proportion to these scales, as far as their errors let one tell.
bool sds_follow(const Residuals& past, const std::vector<double>& scales, double error) {
  std::vector<double> logs;
  for (size_t j = 0; j < scales.size(); ++j) {
    if (!(past.sequences[j].sd > 0)) return false;
    logs.push_back(std::log(past.sequences[j].sd / scales[j]));
  }
  const double centre = median(logs);
  return std::all_of(logs.begin(), logs.end(),
                     [&](double x) { return std::abs(x - centre) < kMostScaleErrors * error; });
}

// For each sequence, the mean square by which the others' median misses its blocks' means, and a
// harmless error. Both are NaN for one that has no past.
struct Prediction {
  double error;
  double harmless;
};

std::vector<Prediction> predict(const OwnPast& model, const Sequences& now,
                                const Expectation& known, const Timeline& timeline,
                                Context& context) {
  const PerReading left = model.expect(now, known).in_shared_units(now);
  const Middles middles(with_values(now, left), timeline, context);
  std::vector<Prediction> predictions;
  for (size_t j = 0; j < now.size(); ++j) {
    std::array<double, kPredictedBlocks> sums{};
    double steps = 0;
    double before = 0;
    double count = 0;
    for (size_t i = 0; i < left[j].size(); ++i) {
      const size_t moment = timeline.moment(j, i);
      if (std::isnan(left[j][i]) || middles.kinds[moment] == Moment::kAlone) continue;
      const double gap =
          (left[j][i] - middles.at[moment].median_without(left[j][i])) * model.scale[j];
      sums[i * kPredictedBlocks / left[j].size()] += gap;
      steps += count++ > 0 ? std::abs(gap - before) : 0;
      before = gap;
    }
    predictions.push_back({mean(each(sums, square)) * square(real(kPredictedBlocks) / count),
                           square(kHarmlessError * steps / count + rounding_error(now))});
  }
  return predictions;
}

// How many times smaller the typical sequence's error is.
double gain_over(const std::vector<Prediction>& before, const std::vector<Prediction>& after) {
  std::vector<double> ratios;
  for (size_t j = 0; j < before.size(); ++j) {
    const double harmless = std::min(before[j].harmless, after[j].harmless);
    if (harmless > 0) ratios.push_back((before[j].error + harmless) / (after[j].error + harmless));
  }
  return ratios.size() < kFewestPeers ? 1 : median(std::move(ratios));
}

// The scale is the sequence's rate over its peers', with one more event on both sides.
OwnPast rates_in_past(const Readings& past, Context& context) {
  const Expectation fitted = expect_rates(past.readings, Timeline(past.readings), past.known,
                                          Centering::kIfShared, context);
  OwnPast model = {std::vector<double>(past.readings.size(), 0), {}};
  for (size_t j = 0; j < past.readings.size(); ++j) {
    const RateTotals own = rate_totals(past.readings, j, fitted);
    const double others = std::isfinite(own.trials)
                              ? (own.trials - own.expected + 1) / (own.trials - own.events + 1)
                              : 1;
    model.scale.push_back(own.expected > 0 ? (own.events + 1) / (own.expected + 1) * others : 0);
  }
  return model;
}

}  // namespace

OwnPast learn_own_past(const Readings& past, const Readings& now, const RowNumbers& sample,
                       Context& context) {
  const std::vector<double> none(past.readings.size(), 0);
  if (!past.known.exposure.empty()) return rates_in_past(past, context);
  const Residuals left(past.readings, past.known, context);
  if (left.sequences.size() < kFewestPeers) return {none, none};
  const std::vector<Stretch> seen = curve_seen(past.readings, left, context);
  const double usual = median(each(seen, [](Stretch one) { return one.mean; }));
  // Readings that rest on one value should then all rest on the same.
  const bool resting = left.typical(&SequenceStats::tied_share) > kRestingShare;
  const auto with_scales = [&](const std::vector<double>& scales) {
    OwnPast model = {none, none, kLeastScaleError * left.typical_sd};
    for (size_t j = 0; j < seen.size(); ++j) {
      const SequenceStats& own = left.sequences[j];
      model.scale[own.sequence] = scales[j];
      model.level[own.sequence] =
          (resting ? own.median : own.mean) - scales[j] * (seen[j].mean - usual);
    }
    return model;
  };
  Copies copies;
  const Sequences present = sample.empty() ? now.readings : copies.of(now.readings, sample);
  const Expectation known = sample.empty() ? now.known : now.known.at(sample);
  const Timeline timeline(present);
  const auto errors_of = [&](const OwnPast& model) {
    return predict(model, present, known, timeline, context);
  };
  const double error = log_scale_error(left);
  const std::vector<double> by_mean = scales_by_mean(left, seen);
  // Where both agree, means give the scales far more exactly.
  const bool proportional = !by_mean.empty() && sds_follow(left, by_mean, error);
  OwnPast best = with_scales(proportional ? by_mean : scales_by_noise(left, seen, error));
  const std::vector<Prediction> errors = errors_of(best);
  double best_gain = kClearlyBetter;
  for (const auto& scales : {std::vector<double>(seen.size(), 1), by_mean}) {
    if (scales.empty()) continue;
    OwnPast model = with_scales(scales);
    const double gain = gain_over(errors, errors_of(model));
    if (gain <= best_gain) continue;
    best = std::move(model);
    best_gain = gain;
  }
  return best;
}

Expectation OwnPast::expect(const Sequences& data, Expectation known) const {
  if (!known.exposure.empty()) return with_rates_scaled(std::move(known), scale);
  known.make_explicit(data);
  known.traits.from_past = true;
  known.traits.least_sd = least_sd;
  known.traits.fit_error += least_sd;
  known.gain.resize(data.size());
  for (size_t j = 0; j < data.size(); ++j) {
    known.gain[j].resize(data.items[j].length, 1);
    for (size_t i = 0; i < data.items[j].length; ++i) {
      known.expected[j][i] += known.noise[j][i] * level[j];
      known.noise[j][i] *= scale[j];
      known.gain[j][i] *= scale[j];
    }
  }
  return known;
}

}  // namespace outseq
