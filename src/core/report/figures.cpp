#include "figures.h"

#include "../base/distributions.h"
#include "../model/constants.h"
#include "../model/medians.h"

namespace outseq {
namespace {

// Unless the figure is a location, a batch has at least this many readings.
constexpr size_t kFewestInBatch = 3;

// The values at the rows of `item` that lie in the episodes, or at all if there are none, each with
// its `paired` one if those are given. NaN is left out.
Sample sample_during(const Sequence& item, const double* values, const Episodes& episodes,
                     const double* paired = nullptr) {
  Sample kept;
  kept.x.reserve(item.length);
  const auto take = [&](size_t first, size_t end) {
    for (size_t i = first; i < end; ++i) {
      if (std::isnan(values[i]) || (paired != nullptr && std::isnan(paired[i]))) continue;
      kept.x.push_back(values[i]);
      if (paired != nullptr) kept.paired.push_back(paired[i]);
    }
  };
  if (episodes.empty()) take(0, item.length);
  size_t end = 0;
  for (const Episode& episode : episodes) {
    size_t first = end;
    while (first < item.length && item.time_at(first) < episode.start) ++first;
    end = first;
    while (end < item.length && item.time_at(end) <= episode.end) ++end;
    take(first, end);
  }
  return kept;
}

// The readings of one sequence that the finding's measure is taken of, with `values` in place of
// its own if they are given.
Sample sample_in(const std::vector<Series>& variables, const Finding& finding, size_t j,
                 const Episodes& episodes, const double* values = nullptr) {
  const Series& series = variables[finding.variable];
  const Sequence& item = series.readings.items[j];
  if (values == nullptr) values = item.values;
  if (finding.measure == Measure::kRate)
    return sample_during(item, values, episodes, series.exposure.items[j].values);
  if (finding.measure != Measure::kCorrelation) return sample_during(item, values, episodes);
  const Series& other = variables[finding.other_variable];
  std::vector<double> paired(item.length, kUnknown);
  for (size_t i = 0; i < item.length; ++i) {
    const size_t row = other.row_from(j, series.origin_of(j, i));
    if (row < other.readings.items[j].length && other.origin_of(j, row) == series.origin_of(j, i))
      paired[i] = other.readings.items[j].values[row];
  }
  return sample_during(item, values, episodes, paired.data());
}

struct BatchError {
  double variance = kUnknown;
  double df = 0;
};

// From the figures of equal batches of the rows, which allows for dependence between neighbours.
BatchError batch_error(const Finding& finding, const Sample& sample) {
  const size_t batches =
      std::min(kBatches, sample.x.size() / (row_of(finding.measure).location ? 1 : kFewestInBatch));
  if (batches < 2) return {};
  std::vector<double> figures;
  for (size_t b = 0; b < batches; ++b) {
    const auto part = [&](const std::vector<double>& all) {
      return std::vector<double>(all.data() + b * all.size() / batches,
                                 all.data() + (b + 1) * all.size() / batches);
    };
    figures.push_back(figure_of(finding, {part(sample.x), part(sample.paired)}));
  }
  return {variance(figures) / real(batches), real(batches - 1)};
}

// One sequence's gaps from the median of the others at each moment.
std::vector<double> gaps_of(const Series& series, size_t j, const Middles& middles) {
  std::vector<double> gaps(series.readings.items[j].length);
  for (size_t i = 0; i < gaps.size(); ++i) {
    const size_t moment = series.timeline->moment(j, i);
    const double value = series.readings.items[j].values[i];
    gaps[i] = middles.kinds[moment] == Moment::kAlone
                  ? kUnknown
                  : value - middles.at[moment].median_without(value);
  }
  return gaps;
}

bool bears_out(const Finding& finding) {
  const double against = finding.reference();
  if (finding.direction == Direction::kOtherShape && finding.measure != Measure::kCurveDistance)
    return !std::isnan(finding.value - against);
  const bool less = !row_of(finding.measure).counts && is_less(finding.direction);
  return less ? finding.value < against : finding.value > against;
}

}  // namespace

double rate_margin(const Sample& events, double event_size, bool below_one) {
  const double exposure = std::accumulate(events.paired.begin(), events.paired.end(), 0.0);
  const double rate = std::accumulate(events.x.begin(), events.x.end(), 0.0) / exposure;
  Sample excess = {events.x};
  for (size_t i = 0; i < excess.x.size(); ++i) excess.x[i] -= rate * events.paired[i];
  Finding means;
  means.measure = Measure::kMean;
  const BatchError batches = batch_error(means, excess);
  const double counting = rate * (below_one ? 1 - rate : 1) * exposure + event_size;
  return std::fmax(normal_quantile(kOutsideInterval) * std::sqrt(event_size * counting),
                   batches.df > 0 ? student_quantile(kOutsideInterval, batches.df) *
                                        std::sqrt(batches.variance) * real(excess.x.size())
                                  : 0) /
         exposure;
}

const PerReading& Figures::curve_gaps(size_t variable) {
  if (!gaps_.empty() && gaps_variable_ == variable) return gaps_;
  const Series& series = present_[variable];
  const Middles middles(series.readings, *series.timeline, context_);
  gaps_variable_ = variable;
  gaps_.clear();
  for (size_t j = 0; j < series.readings.size(); ++j) gaps_.push_back(gaps_of(series, j, middles));
  return gaps_;
}

Sample Figures::sample_of(const Finding& finding, size_t sequence, const Episodes& episodes) {
  return sample_in(
      present_, finding, sequence, episodes,
      row_of(finding.measure).of_gaps ? curve_gaps(finding.variable)[sequence].data() : nullptr);
}

std::vector<double> Figures::peers_figures(const Finding& finding, const Episodes& episodes) {
  std::vector<double> figures;
  for (size_t j = 0; j < rows_.size(); ++j) {
    const double own =
        rows_[j].found ? kUnknown : figure_of(finding, sample_of(finding, j, episodes));
    if (!std::isnan(own)) figures.push_back(own);
    context_.poll();
  }
  return figures;
}

double Figures::peers_figure(const Finding& finding, const Episodes& episodes) {
  // The rate of events depends on its limit, and the farthest reading on its side.
  double parameter = finding.measure == Measure::kEventRate ? finding.limit : 0;
  if (finding.measure == Measure::kFarthest && is_less(finding.direction)) parameter = -1;
  const auto key =
      std::make_tuple(finding.measure, finding.variable, finding.other_variable, parameter);
  if (const auto known = of_all_rows_.find(key); episodes.empty() && known != of_all_rows_.end())
    return known->second;
  const double typical = median_of_known(peers_figures(finding, episodes));
  if (episodes.empty()) of_all_rows_[key] = typical;
  return typical;
}

// Under a shared curve, readings compare only at the same times. So the peers' figure is the
// sequence's own, less its typical difference from a peer over the moments that both have.
double Figures::matched_peers_figure(const Finding& finding, const Episodes& episodes) {
  const Sequences& readings = present_[finding.variable].readings;
  const Timeline& timeline = *present_[finding.variable].timeline;
  const Sequence& own = readings.items[finding.sequence];
  std::vector<double> differences;
  for (size_t j = 0; j < readings.size(); ++j) {
    if (rows_[j].found) continue;
    std::vector<double> theirs(own.length, kUnknown);
    for (size_t i = 0, row = 0; i < own.length; ++i) {
      const size_t moment = timeline.moment(finding.sequence, i);
      while (row < readings.items[j].length && timeline.moment(j, row) < moment) ++row;
      if (row < readings.items[j].length && timeline.moment(j, row) == moment)
        theirs[i] = readings.items[j].values[row];
    }
    Sample both = sample_during(own, own.values, episodes, theirs.data());
    differences.push_back(figure_of(finding, {std::move(both.x)}) -
                          figure_of(finding, {std::move(both.paired)}));
    context_.poll();
  }
  return finding.value - median_of_known(std::move(differences));
}

// Of the figure of the sequence's past, less what its peers shared then.
double Figures::past_variance(const Finding& finding) {
  const double plain =
      batch_error(finding, sample_in(past_, finding, finding.sequence, {})).variance;
  if (!row_of(finding.measure).location) return plain;
  const Series& series = past_[finding.variable];
  const std::vector<double> gaps =
      gaps_of(series, finding.sequence, Middles(series.readings, *series.timeline, context_));
  return std::fmin(
      plain,
      batch_error(finding, sample_in(past_, finding, finding.sequence, {}, gaps.data())).variance);
}

double Figures::margin(const Finding& finding, const Episodes& episodes,
                       const Background& background) {
  const size_t j = finding.sequence;
  if (finding.measure == Measure::kLongestRun) return kUnknown;
  // One reading shows no error of its own, so the peers' scatter stands in.
  if (finding.measure == Measure::kFarthest) {
    const std::vector<double> theirs = peers_figures(finding, episodes);
    return theirs.size() < 2 ? kUnknown
                             : student_quantile(kOutsideInterval, real(theirs.size() - 1)) *
                                   std::sqrt(variance(theirs) * (1 + 2 / real(theirs.size())));
  }
  if (finding.measure == Measure::kRate) {
    return rate_margin(sample_of(finding, j, episodes), background.event_size,
                       finding.value < 1 && finding.peers < 1);
  }
  const MeasureRow& row = row_of(finding.measure);
  const double* values = present_[finding.variable].readings.items[j].values;
  // What the peers share, or what was expected, is no error of the difference.
  std::vector<double> left;
  if (!std::isnan(finding.expected)) {
    left = (*background.expected)[j];
    for (size_t i = 0; i < left.size(); ++i) left[i] = values[i] - left[i];
    values = left.data();
  } else if (row.of_gaps || (background.shared_curve && row.location)) {
    values = curve_gaps(finding.variable)[j].data();
  }
  BatchError error = batch_error(finding, sample_in(present_, finding, j, episodes, values));
  if (error.df == 0) return kUnknown;
  if (finding.against_past) error.variance += std::fmax(0, past_variance(finding));
  // The median of k peers has about the variance 2 / k of one's.
  return student_quantile(kOutsideInterval, error.df) *
         std::sqrt(error.variance * (1 + 2 / real(rows_.size() - 1)));
}

void Figures::measure(Finding& finding, const Episodes& episodes, const Background& background) {
  const size_t j = finding.sequence;
  const MeasureRow& row = row_of(finding.measure);
  const bool plain_location = row.location && !row.of_gaps;
  finding.value = figure_of(finding, sample_of(finding, j, episodes));
  const bool matches = plain_location && finding.measure != Measure::kRate &&
                       background.shared_curve && !present_[finding.variable].timeline->regular();
  finding.peers =
      matches ? matched_peers_figure(finding, episodes) : peers_figure(finding, episodes);
  if (background.expected != nullptr && plain_location) {
    finding.expected = figure_of(
        finding, sample_in(present_, finding, j, episodes, (*background.expected)[j].data()));
  }
  if (!past_.empty() && !row.of_gaps)
    finding.past = figure_of(finding, sample_in(past_, finding, j, {}));
}

void Figures::fill(Finding& finding, const std::vector<Measure>& measures, const Episodes& episodes,
                   const Background& background) {
  const bool rates = present_[finding.variable].exposure.size() > 0;
  // The first measure whose interval bears out the finding, or else the first with the right sign.
  std::optional<Finding> best;
  for (const Measure one : rates ? std::vector<Measure>{Measure::kRate} : measures) {
    Finding tried = finding;
    tried.measure = one;
    measure(tried, episodes, background);
    if (!rates && !bears_out(tried)) continue;
    if (one != Measure::kEventRate) tried.limit = kUnknown;
    tried.margin = margin(tried, episodes, background);
    const bool clear = !(std::abs(tried.value - tried.reference()) <= tried.margin);
    if (!best || clear) best = tried;
    if (clear) break;
  }
  finding.limit = kUnknown;
  finding = best.value_or(finding);
}

}  // namespace outseq
