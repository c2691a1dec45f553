#include "residuals.h"

#include <functional>
#include <utility>

#include "../base/sort.h"

namespace outseq {
namespace {

void summarise(SequenceStats& own) {
  const size_t n = own.values.size();
  const double low = own.sorted[glitches_among(n)];
  const double high = own.sorted[n - 1 - glitches_among(n)];
  own.median = sorted_median(own.sorted.data(), n);
  double sum = 0;
  double squares = 0;
  double steps = 0;
  double square_steps = 0;
  double deviations = 0;
  double before = std::clamp(own.values[0], low, high);
  for (double& x : own.values) {
    x = std::min(std::max(x, low), high);
    sum += x - own.median;
    squares += square(x - own.median);
    const double step = x - std::exchange(before, x);
    steps += std::abs(step);
    square_steps += square(step);
    deviations += std::abs(x - own.median);
  }
  own.mean = own.median + sum / real(n);
  own.sd = std::sqrt(std::max(0.0, squares - square(sum) / real(n)) / real(n - 1));
  own.mean_step = steps / real(n - 1);
  own.mean_square_step = square_steps / real(n - 1);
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

// Of whether a reading leaves the median, for a sequence that is constant but for rare events.
double autocorrelation_of_events(const SequenceStats& own, const std::vector<double>& residuals,
                                 double tie) {
  double events = 0;
  double changes = 0;
  bool before = false;
  for (const size_t row : own.rows) {
    const bool event = std::abs(residuals[row] - own.median) > tie;
    events += event ? 1 : 0;
    changes += std::exchange(before, event) != event ? 1 : 0;
  }
  return 1 - (changes + (before ? 1 : 0)) / (2 * events);
}

}  // namespace

size_t glitches_among(size_t n) {
  return n <= kFewestPeers ? 0 : std::max<size_t>(1, static_cast<size_t>(kGlitchShare * real(n)));
}

// Few distinct values can be in order by chance, or as one step up.
bool came_sorted(const Sequences& data, size_t sequence) {
  const double* const x = data.items[sequence].values;
  const size_t n = data.items[sequence].length;
  if (data.timed || n == 0 || x[0] == x[n / 4] || x[n / 4] == x[n - 1 - n / 4]) return false;
  return std::is_sorted(x, x + n) || std::is_sorted(x, x + n, std::greater<>());
}

bool most_came_sorted(const Sequences& data) {
  size_t count = 0;
  for (size_t j = 0; j < data.size(); ++j) count += came_sorted(data, j) ? 1 : 0;
  return 2 * count > data.size();
}

Residuals::Residuals(const Sequences& data, const Expectation& expectation, Context& context)
    : all(expectation.residuals(data)),
      shared_curve(expectation.shared_curve),
      most_sorted(most_came_sorted(data)) {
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
    own.in_time_order = !most_sorted && !came_sorted(data, j);
    sequences.push_back(std::move(own));
  }
  if (sequences.size() < kFewestPeers) return;
  sort(context);
  for (SequenceStats& own : sequences) summarise(own);
  const double tie =
      expectation.fit_error + rounding_error(data) / (expectation.noise.empty() ? 1 : kLeastNoise);
  for (SequenceStats& own : sequences) own.sd = own.sd > tie ? own.sd : 0;
  measure_dependence(tie);
  measure_rounding(data, expectation, tie);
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

void Residuals::measure_dependence(double tie) {
  std::vector<double> phis;
  for (const SequenceStats& own : sequences) {
    if (!own.in_time_order) continue;
    if (own.sd > 0) {
      phis.push_back(autocorrelation(own.mean_square_step, square(own.sd), own.size()));
    } else if (own.sorted.back() - own.sorted.front() > 2 * tie && own.size() > real(kBlockRows)) {
      phis.push_back(autocorrelation_of_events(own, all[own.sequence], tie));
    }
  }
  // Constant readings may be one reading, held.
  const double unknown = most_sorted ? 0 : 1;
  inflation = variance_inflation(phis.empty() ? unknown : median(std::move(phis)));
  for (SequenceStats& own : sequences) own.effective_n = 1 + (own.size() - 1) / inflation;
  typical_sd = typical([](const SequenceStats& own) { return own.sd; });
}

// The readings may be rounded, or what they add to a shared curve.
double Residuals::own_resolution(const SequenceStats& own, const Sequence& item,
                                 const Expectation& expectation, double tie) const {
  const std::vector<double>& left = all[own.sequence];
  const size_t pairs = own.rows.size() - 1;
  const size_t count = std::min(pairs, kManyReadings);
  const bool all_differ =
      std::adjacent_find(own.sorted.begin(), own.sorted.end(),
                         [&](double a, double b) { return b - a <= tie; }) == own.sorted.end();
  if (all_differ && expectation.noise.empty()) return 0;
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

void Residuals::measure_rounding(const Sequences& data, const Expectation& expectation,
                                 double tie) {
  std::vector<double> resolutions;
  for (const SequenceStats& own : sequences) {
    if (own.sorted.back() - own.sorted.front() <= tie) continue;
    resolutions.push_back(own_resolution(own, data.items[own.sequence], expectation, tie));
  }
  if (!resolutions.empty()) resolution = median(std::move(resolutions));
  if (resolution == 0 && typical_sd == 0) {
    std::vector<double> gaps(pooled.size());
    std::adjacent_difference(pooled.begin(), pooled.end(), gaps.begin());
    resolution = resolution_of({gaps.begin() + 1, gaps.end()}, tie);
  }
  unit = std::hypot(typical_sd, resolution / 2);
  const std::vector<double> medians =
      each(sequences, [](const SequenceStats& own) { return own.median; });
  const double lone = count_on_next_step(medians, resolution) > 0 ? kLoneStep : 0;
  rounding_sd = (are_rounded(medians, resolution) ? 1 : lone) *
                std::sqrt(std::max(0.0, square(resolution / 2) - square(typical_sd)));
}

}  // namespace outseq
