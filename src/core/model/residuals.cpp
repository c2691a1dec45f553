#include "residuals.h"

#include <functional>
#include <utility>

#include "../base/sort.h"
#include "rounding.h"

namespace outseq {
namespace {

// Readings that never move say nothing of their dependence, which is then taken to be this.
constexpr double kUnseenAutocorrelation = 0.45;
constexpr size_t kFewestForTwoGlitches = 10;
// Readings rest if this share of their steps is 0.
constexpr double kRestingSteps = 0.75;

// A reading one step beyond the rest is no glitch, or rare failures would all be pulled in.
void summarise(SequenceStats& own, double step, double tie) {
  const size_t n = own.values.size();
  double low = own.sorted[glitches_among(n)] - step;
  double high = own.sorted[n - 1 - glitches_among(n)] + step;
  own.median = sorted_median(own.sorted.data(), n);
  // Among few readings, two far ones are imprecision, and no glitches.
  if (n < kFewestForTwoGlitches) {
    const double nearer = std::min(own.sorted.back() - own.median, own.median - own.sorted.front());
    low = std::min(low, own.median - nearer);
    high = std::max(high, own.median + nearer);
  }
  double sum = 0;
  double squares = 0;
  double steps = 0;
  double square_steps = 0;
  double deviations = 0;
  size_t ties = 0;
  double before = std::clamp(own.values[0], low, high);
  for (double& x : own.values) {
    x = std::min(std::max(x, low), high);
    sum += x - own.median;
    squares += square(x - own.median);
    const double change = std::abs(x - std::exchange(before, x));
    steps += change;
    square_steps += square(change);
    ties += change <= tie ? 1 : 0;
    deviations += std::abs(x - own.median);
  }
  own.mean = own.median + sum / real(n);
  own.sd = std::sqrt(std::max(0.0, squares - square(sum) / real(n)) / real(n - 1));
  own.mean_step = steps / real(n - 1);
  own.mean_square_step = square_steps / real(n - 1);
  own.tied_share = real(ties - 1) / real(n - 1);
  own.mean_deviation = deviations / real(n);
  if (own.sd == 0) return;
  const double per_sd = 1 / own.sd;
  double fourth = 0;
  for (const double x : own.values) fourth += square(square((x - own.mean) * per_sd) - 1);
  own.square_variance = fourth / real(n);
}

// 1 - mean(step^2) / (2 sd^2), plus its bias for a short sequence.
double autocorrelation(double mean_square_step, double variance, double n) {
  const double phi = 1 - mean_square_step / (2 * variance);
  return phi + 2 * (1 + phi) / n;
}

// The value that more than half of the `sorted` ones have, if there is one.
std::optional<double> majority_value(const std::vector<double>& sorted, double tie) {
  const double middle = sorted[sorted.size() / 2];
  const auto equal = std::upper_bound(sorted.begin(), sorted.end(), middle + tie) -
                     std::lower_bound(sorted.begin(), sorted.end(), middle - tie);
  return 2 * static_cast<size_t>(equal) > sorted.size() ? std::optional(middle) : std::nullopt;
}

// Few distinct values can be in order by chance, or as one step up.
bool came_sorted(const Sequences& data, size_t sequence) {
  const double* const x = data.items[sequence].values;
  const size_t n = data.items[sequence].length;
  if (data.timed || n == 0 || x[0] == x[n / 4] || x[n / 4] == x[n - 1 - n / 4]) return false;
  return std::is_sorted(x, x + n) || std::is_sorted(x, x + n, std::greater<>());
}

}  // namespace

bool lacks_order(const Sequences& data) {
  size_t count = 0;
  for (size_t j = 0; j < data.size(); ++j) count += came_sorted(data, j) ? 1 : 0;
  return !data.ordered || 2 * count > data.size();
}

Residuals::Residuals(const Sequences& data, const Expectation& expectation, Context& context)
    : all(expectation.residuals(data)),
      shared_curve(expectation.traits.shared_curve),
      unordered(lacks_order(data)),
      least_sd_(expectation.traits.least_sd) {
  for (size_t j = 0; j < data.size(); ++j) {
    SequenceStats own;
    own.rows.resize(all[j].size());
    own.values.resize(all[j].size());
    size_t n = 0;
    for (size_t i = 0; i < all[j].size(); ++i) {
      own.rows[n] = static_cast<std::uint32_t>(i);
      own.values[n] = all[j][i];
      n += std::isnan(all[j][i]) ? 0 : 1;
    }
    if (n < 2) continue;
    own.rows.resize(n);
    own.values.resize(n);
    own.sequence = j;
    own.in_time_order = !unordered && !came_sorted(data, j);
    sequences.push_back(std::move(own));
  }
  if (sequences.size() < kFewestPeers) return;
  sort(context);
  tie = expectation.traits.fit_error +
        rounding_error(data) / (expectation.noise.empty() ? 1 : kLeastNoise);
  rest_ = majority_value(pooled, tie);
  measure_resolution(data, expectation);
  for (SequenceStats& own : sequences) {
    summarise(own, resolution, tie);
    if (!moves(own) || (resolution == 0 && own.sd <= tie)) own.sd = 0;
  }
  typical_sd = typical(&SequenceStats::sd);
  if (resolution == 0 && typical_sd == 0) resolution = step_among(pooled, tie);
  measure_dependence();
  measure_floor(data);
}

double Residuals::with_floor(double sd) const {
  sd = std::hypot(sd, least_sd_);
  return family == Family::kRounded ? std::max(sd, resolution / 2)
                                    : std::hypot(sd, resolution / std::sqrt(typical_n_));
}

double Residuals::sd_ratio(const SequenceStats& own) const {
  const double unseen = family == Family::kRounded ? 0 : unseen_sd(step_of(own));
  return std::max(with_floor(own.sd), unseen) / std::max(unit, unseen);
}

// Steps measure the noise, as a passing fault or a load would inflate the sd. But readings that
// jump between few values have their sd however seldom they jump, and on the way from resting on
// one value to resting on the next, they would have had the sd of half a step.
double Residuals::noise_of(const SequenceStats& own, double centre, double step) const {
  if (family != Family::kCount) return own.mean_step;
  const double passed = std::min(std::abs(own.mean - centre), step) / 2;
  return std::max({own.mean_step, own.sd * square(own.tied_share), passed});
}

// The size of a move counts as far as the sequence rests between them.
double Residuals::step_of(const SequenceStats& own) const {
  const double move = own.mean_step > 0 ? own.mean_square_step / own.mean_step : 0;
  return resolution > 0 ? std::max(resolution, move * square(square(own.tied_share))) : 0;
}

// The squares of normal readings have the autocorrelation phi^2, and those of 0 and 1 have phi.
double Residuals::inflation_of_squares() const {
  if (typical(&SequenceStats::tied_share) > 0.5) return inflation;
  return variance_inflation(square((inflation - 1) / (inflation + 1)));
}

const SequenceStats* Residuals::find(size_t sequence) const {
  const auto own =
      std::lower_bound(sequences.begin(), sequences.end(), sequence,
                       [](const SequenceStats& one, size_t j) { return one.sequence < j; });
  return own != sequences.end() && own->sequence == sequence ? &*own : nullptr;
}

void Residuals::sort(Context& context) {
  Sequences samples;
  std::vector<double*> next;
  for (SequenceStats& own : sequences) {
    samples.items.push_back({own.values.data(), own.values.size()});
    own.sorted.resize(own.values.size());
    next.push_back(own.sorted.data());
  }
  pooled.reserve(samples.observations());
  visit_sorted(samples, context, [&](const SortedRun& run) {
    pooled.insert(pooled.end(), run.values, run.values + run.count);
    for (size_t i = 0; i < run.count; ++i) *next[run.sources[i]]++ = run.values[i];
  });
}

// A fault that is the only thing to move must not set the dependence, so all sequences count.
void Residuals::measure_dependence() {
  std::vector<double> phis;
  for (const SequenceStats& own : sequences) {
    if (!own.in_time_order) continue;
    phis.push_back(own.sd > 0 ? autocorrelation(own.mean_square_step, square(own.sd), own.size())
                              : kUnseenAutocorrelation);
  }
  inflation = phis.empty() ? 1 : variance_inflation(median(std::move(phis)));
  for (SequenceStats& own : sequences) own.effective_n = 1 + (own.size() - 1) / inflation;
  typical_n_ = typical(&SequenceStats::effective_n);
}

// The readings may be rounded, or what they add to a shared curve.
double Residuals::own_resolution(const SequenceStats& own, const Sequence& item,
                                 const Expectation& expectation) const {
  const std::vector<double>& left = all[own.sequence];
  const size_t pairs = own.rows.size() - 1;
  const size_t count = std::min(pairs, kSpreadSample);
  const bool all_differ =
      std::adjacent_find(own.sorted.begin(), own.sorted.end(),
                         [&](double a, double b) { return b - a <= tie; }) == own.sorted.end();
  if (all_differ && expectation.noise.empty()) return 0;
  const auto repeats = [&](size_t k) {
    return item.values[own.rows[k]] == item.values[own.rows[k + 1]];
  };
  bool any_repeat = !all_differ;
  for (size_t k = 0; k < pairs && !any_repeat; ++k) any_repeat = repeats(k);
  if (!any_repeat) return 0;
  std::vector<double> steps(count);
  std::vector<double> raw_steps(expectation.noise.empty() ? 0 : count);
  for (size_t k = 0; k < count; ++k) {
    const size_t i = sampled_row(k, count, pairs);
    const size_t from = own.rows[i];
    const size_t to = own.rows[i + 1];
    steps[k] = std::abs(left[to] - left[from]);
    if (raw_steps.empty()) continue;
    // The curve's own step is no rounding.
    const double raw =
        std::abs(item.values[to] - item.values[from]) / expectation.noise[own.sequence][to];
    raw_steps[k] = steps[k] > tie ? std::min(raw, steps[k]) : raw;
  }
  return std::max(resolution_of(std::move(steps), tie), resolution_of(std::move(raw_steps), tie));
}

// Where no sequence moves, the step is the gap between their values.
void Residuals::measure_resolution(const Sequences& data, const Expectation& expectation) {
  std::vector<double> resolutions;
  for (const SequenceStats& own : sequences) {
    if (!moves(own)) continue;
    double step = own_resolution(own, data.items[own.sequence], expectation);
    // The readings of one event may lie much closer to each other than to the value of rest.
    const auto departure = [&](double x) { return x - *rest_; };
    if (rest_) step = std::max(step, resolution_of(each(own.sorted, departure), tie));
    resolutions.push_back(step);
  }
  const bool most_rest = 2 * resolutions.size() < sequences.size();
  if (!resolutions.empty()) resolution = lower_median(std::move(resolutions));
  if (!most_rest) return;
  const double between = step_among(
      resolution == 0
          ? pooled
          : each(sequences,
                 [](const SequenceStats& own) { return own.sorted[own.sorted.size() / 2]; }),
      tie);
  if (between > 0 && (resolution == 0 || between < resolution)) resolution = between;
}

void Residuals::measure_floor(const Sequences& data) {
  if (resolution > 0) {
    const std::vector<double> medians =
        each(sequences, [](const SequenceStats& own) { return own.median; });
    const std::vector<double> resting = each(sequences, [&](const SequenceStats& own) {
      const Sequence& item = data.items[own.sequence];
      return lower_median(even_sample(item.values, item.length, kMedianSample));
    });
    family = is_last_digit(resolution, resting) ? Family::kRounded : Family::kCount;
    rests = typical(&SequenceStats::tied_share) > kRestingSteps;
    const double common = lower_median(medians);
    double moved = 0;
    double readings = 0;
    for (const SequenceStats& own : sequences) {
      moved += moves(own) || std::abs(own.median - common) > tie ? 1 : 0;
      readings += own.effective_n;
    }
    unseen_share_ = std::sqrt(moved / readings);
  }
  unit = with_floor(typical_sd);
  if (family == Family::kRounded)
    rounding_sd = std::sqrt(std::max(0.0, square(resolution / 2) - square(typical_sd)));
}

}  // namespace outseq
