#include "figures.h"

#include "../base/distributions.h"
#include "../peers/constants.h"
#include "../peers/medians.h"
#include "constants.h"
#include "segments.h"
#include "views/view.h"

namespace outseq {
namespace {

// The standard error of a figure comes from this many batches of the rows,
constexpr size_t kBatches = 5;
// each of at least this many readings unless the figure is a location.
constexpr size_t kFewestInBatch = 3;
// The reach of a tail is measured to this quantile.
constexpr double kTailQuantile = 0.02;

// The values at the rows of `item` that lie in the episodes; all if there are none.
std::vector<double> values_during(const Sequence& item, const double* values,
                                  const std::vector<Episode>& episodes) {
  std::vector<double> kept;
  auto episode = episodes.begin();
  for (size_t i = 0; i < item.length; ++i) {
    while (episode != episodes.end() && item.time_at(i) > episode->end) ++episode;
    const bool inside =
        episodes.empty() || (episode != episodes.end() && item.time_at(i) >= episode->start);
    if (inside && !std::isnan(values[i])) kept.push_back(values[i]);
  }
  return kept;
}

// As R's quantile().
double interpolated_quantile(std::vector<double>& x, double share) {
  const double place = share * real(x.size() - 1);
  double* const below = x.data() + static_cast<size_t>(place);
  std::nth_element(x.data(), below, x.data() + x.size());
  return *below +
         (place - std::floor(place)) * (*std::min_element(below + 1, x.data() + x.size()) - *below);
}

double standard_deviation(const std::vector<double>& x) {
  const double centre = mean(x);
  return std::sqrt(mean(each(x, [&](double one) { return square(one - centre); })) *
                   real(x.size()) / real(x.size() - 1));
}

bool is_location(Measure measure) {
  return measure == Measure::kMean || measure == Measure::kMedian || measure == Measure::kCurveGap;
}

double measure_of(const Finding& finding, std::vector<double> x,
                  const std::vector<double>& other = {}) {
  if (x.size() < (is_location(finding.measure) ? 1 : 2)) return kUnknown;
  switch (finding.measure) {
    case Measure::kMean:
    case Measure::kCurveGap:
      return mean(x);
    case Measure::kMedian:
      return median(std::move(x));
    case Measure::kSd:
      return standard_deviation(x);
    case Measure::kTailReach: {
      const double middle = median(x);
      return std::max(interpolated_quantile(x, 1 - kTailQuantile) - middle,
                      middle - interpolated_quantile(x, kTailQuantile));
    }
    case Measure::kEventRate: {
      const double middle = median(x);
      return mean(
          each(x, [&](double one) { return std::abs(one - middle) > finding.limit ? 1.0 : 0.0; }));
    }
    case Measure::kSteps:
      for (size_t i = 0; i + 1 < x.size(); ++i) x[i] = std::abs(x[i + 1] - x[i]);
      x.pop_back();
      return mean(x);
    case Measure::kLongestRun:
      return real(longest_run(x.data(), x.size()).size());
    case Measure::kCorrelation: {
      if (other.size() != x.size()) return kUnknown;
      const arma::vec a = arma::vec(x) - mean(x);
      const arma::vec b = arma::vec(other) - mean(other);
      return arma::dot(a, b) / std::sqrt(arma::dot(a, a)) / std::sqrt(arma::dot(b, b));
    }
    default:
      return std::sqrt(mean(each(x, square)));
  }
}

struct BatchError {
  double variance = kUnknown;
  double df = 0;
};

// From the figures of equal batches of the rows, which allows for dependence between neighbours.
BatchError batch_error(const Finding& finding, const std::vector<double>& x,
                       const std::vector<double>& y) {
  const size_t batches =
      std::min(kBatches, x.size() / (is_location(finding.measure) ? 1 : kFewestInBatch));
  if (batches < 2) return {};
  std::vector<double> figures;
  for (size_t b = 0; b < batches; ++b) {
    const auto part = [&](const std::vector<double>& all) {
      return std::vector<double>(all.data() + b * all.size() / batches,
                                 all.data() + (b + 1) * all.size() / batches);
    };
    figures.push_back(measure_of(finding, part(x), part(y)));
  }
  return {square(standard_deviation(figures)) / real(batches), real(batches - 1)};
}

// One sequence's gaps from the median of the others at each moment.
std::vector<double> gaps_of(const Sequences& readings, size_t j, const Timeline& timeline,
                            const Middles& middles) {
  std::vector<double> gaps(readings.items[j].length);
  for (size_t i = 0; i < gaps.size(); ++i) {
    const size_t moment = timeline.moment(j, i);
    const double value = readings.items[j].values[i];
    gaps[i] = middles.kinds[moment] == Moment::kAlone
                  ? kUnknown
                  : value - middles.at[moment].median_without(value);
  }
  return gaps;
}

bool bears_out(const Finding& finding, double against) {
  if (finding.direction == Direction::kOtherShape && finding.measure != Measure::kCurveDistance)
    return !std::isnan(finding.value - against);
  const bool counts =
      finding.measure == Measure::kEventRate || finding.measure == Measure::kLongestRun;
  const bool less = !counts && (finding.direction == Direction::kLower ||
                                finding.direction == Direction::kNarrower);
  return less ? finding.value < against : finding.value > against;
}

bool uses_curve(Measure measure) {
  return measure == Measure::kCurveGap || measure == Measure::kCurveDistance;
}

}  // namespace

const Timeline& Figures::timeline() { return timeline_ ? *timeline_ : timeline_.emplace(data_); }

const PerReading& Figures::curve_gaps(size_t variable) {
  if (!gaps_.empty() && gaps_variable_ == variable) return gaps_;
  const Sequences readings = data_.variable(variable);
  const Middles middles(readings, timeline(), context_);
  gaps_variable_ = variable;
  gaps_.clear();
  for (size_t j = 0; j < readings.size(); ++j)
    gaps_.push_back(gaps_of(readings, j, timeline(), middles));
  return gaps_;
}

double Figures::figure(const Finding& finding, size_t sequence,
                       const std::vector<Episode>& episodes) {
  const Sequence& item = data_.items[sequence];
  const auto during = [&](size_t variable) {
    return values_during(item, item.values + variable * item.stride, episodes);
  };
  if (finding.measure == Measure::kCorrelation)
    return measure_of(finding, during(finding.variable), during(finding.other_variable));
  if (!uses_curve(finding.measure)) return measure_of(finding, during(finding.variable));
  return measure_of(finding,
                    values_during(item, curve_gaps(finding.variable)[sequence].data(), episodes));
}

double Figures::peers_figure(const Finding& finding, const std::vector<Episode>& episodes) {
  const auto key = std::make_tuple(finding.measure, finding.variable, finding.other_variable,
                                   finding.measure == Measure::kEventRate ? finding.limit : 0);
  if (const auto known = of_all_rows_.find(key); episodes.empty() && known != of_all_rows_.end())
    return known->second;
  std::vector<double> figures;
  for (size_t j = 0; j < data_.size(); ++j) {
    const double own = rows_[j].found ? kUnknown : figure(finding, j, episodes);
    if (!std::isnan(own)) figures.push_back(own);
    context_.poll();
  }
  const double typical = figures.empty() ? kUnknown : median(std::move(figures));
  if (episodes.empty()) of_all_rows_[key] = typical;
  return typical;
}

// Under a shared curve, readings compare only at the same times. So the peers' figure is the
// sequence's own, less its typical difference from a peer over the moments that both have.
double Figures::matched_peers_figure(const Finding& finding, const std::vector<Episode>& episodes) {
  const Sequences readings = data_.variable(finding.variable);
  const Sequence& own = readings.items[finding.sequence];
  std::vector<double> differences;
  for (size_t j = 0; j < readings.size(); ++j) {
    if (rows_[j].found) continue;
    std::vector<double> mine(own.length, kUnknown);
    std::vector<double> theirs = mine;
    for (size_t i = 0, row = 0; i < own.length; ++i) {
      const size_t moment = timeline().moment(finding.sequence, i);
      while (row < readings.items[j].length && timeline().moment(j, row) < moment) ++row;
      if (row == readings.items[j].length || timeline().moment(j, row) != moment) continue;
      mine[i] = own.values[i];
      theirs[i] = readings.items[j].values[row];
    }
    const double difference = measure_of(finding, values_during(own, mine.data(), episodes)) -
                              measure_of(finding, values_during(own, theirs.data(), episodes));
    if (!std::isnan(difference)) differences.push_back(difference);
    context_.poll();
  }
  return differences.empty() ? kUnknown : finding.value - median(std::move(differences));
}

// Of the figure of the sequence's past, less what its peers shared then.
double Figures::past_variance(const Finding& finding, const Sequences& past) {
  const Sequences readings = past.variable(finding.variable);
  const Sequence& own = readings.items[finding.sequence];
  const std::vector<double> x = values_during(own, own.values, {});
  if (finding.measure == Measure::kCorrelation) {
    const Sequence other = past.variable(finding.other_variable).items[finding.sequence];
    return batch_error(finding, x, values_during(other, other.values, {})).variance;
  }
  const double plain = batch_error(finding, x, x).variance;
  if (!is_location(finding.measure)) return plain;
  const Timeline moments(readings);
  const std::vector<double> gaps = values_during(
      own,
      gaps_of(readings, finding.sequence, moments, Middles(readings, moments, context_)).data(),
      {});
  return std::fmin(plain, batch_error(finding, gaps, gaps).variance);
}

double Figures::margin(const Finding& finding, const std::vector<Episode>& episodes,
                       const Background& background) {
  if (finding.measure == Measure::kLongestRun) return kUnknown;
  const Sequence& item = data_.items[finding.sequence];
  const double* values = item.values + finding.variable * item.stride;
  // What the peers share, or what was expected, is no error of the difference.
  std::vector<double> left;
  if (!std::isnan(finding.expected)) {
    left = (*background.expected)[finding.sequence];
    for (size_t i = 0; i < left.size(); ++i) left[i] = values[i] - left[i];
    values = left.data();
  } else if (uses_curve(finding.measure) ||
             (background.shared_curve && is_location(finding.measure))) {
    values = curve_gaps(finding.variable)[finding.sequence].data();
  }
  const std::vector<double> x = values_during(item, values, episodes);
  const std::vector<double> y =
      finding.measure == Measure::kCorrelation
          ? values_during(item, item.values + finding.other_variable * item.stride, episodes)
          : x;
  BatchError error = batch_error(finding, x, y);
  if (error.df == 0) return kUnknown;
  if (finding.against_past)
    error.variance += std::fmax(0, past_variance(finding, *background.past));
  // The median of k peers has about the variance 2 / k of one's.
  return student_quantile(kOutsideInterval, error.df) *
         std::sqrt(error.variance * (1 + 2 / real(data_.size() - 1)));
}

// The margin is the larger of what batches of the rows and counting noise give.
void Figures::fill_rates(Finding& finding, const std::vector<Episode>& episodes,
                         const Background& background) {
  const auto total = [](const Sequence& item, const double* values,
                        const std::vector<Episode>& when) {
    const std::vector<double> kept = values_during(item, values, when);
    return std::accumulate(kept.begin(), kept.end(), 0.0);
  };
  const auto rate_in = [&](const Sequences& data, const Sequences& exposure, size_t j,
                           const std::vector<Episode>& when) {
    const Sequence& item = data.items[j];
    return total(item, item.values + finding.variable * item.stride, when) /
           total(item, exposure.items[j].values, when);
  };
  const size_t own = finding.sequence;
  const Sequence& item = data_.items[own];
  const double* const exposures = background.exposure[0]->items[own].values;
  const double exposure = total(item, exposures, episodes);
  std::vector<double> peers;
  for (size_t j = 0; j < data_.size(); ++j) {
    const double rate =
        rows_[j].found ? kUnknown : rate_in(data_, *background.exposure[0], j, episodes);
    if (!std::isnan(rate)) peers.push_back(rate);
  }
  finding.measure = Measure::kRate;
  finding.value = rate_in(data_, *background.exposure[0], own, episodes);
  finding.peers = peers.empty() ? kUnknown : median(std::move(peers));
  if (background.expected != nullptr)
    finding.expected = total(item, (*background.expected)[own].data(), episodes) / exposure;
  if (background.past != nullptr)
    finding.past = rate_in(*background.past, *background.exposure[1], own, {});
  std::vector<double> excess(item.length);
  for (size_t i = 0; i < item.length; ++i)
    excess[i] = item.values[i + finding.variable * item.stride] - finding.value * exposures[i];
  excess = values_during(item, excess.data(), episodes);
  Finding means;
  means.measure = Measure::kMean;
  const BatchError batches = batch_error(means, excess, excess);
  const double rest = finding.value < 1 && finding.peers < 1 ? 1 - finding.value : 1;
  finding.margin =
      std::fmax(normal_quantile(kOutsideInterval) * std::sqrt(finding.value * rest * exposure + 1),
                batches.df > 0 ? student_quantile(kOutsideInterval, batches.df) *
                                     std::sqrt(batches.variance) * real(excess.size())
                               : 0) /
      exposure;
}

void Figures::fill(Finding& finding, const std::vector<Episode>& episodes,
                   const Background& background) {
  if (background.exposure[0] != nullptr) return fill_rates(finding, episodes, background);
  const Sequence& item = data_.items[finding.sequence];
  Finding tried = finding;
  for (const Measure measure : view_of(finding).measures(finding)) {
    tried.measure = measure;
    tried.value = figure(tried, finding.sequence, episodes);
    const bool location = measure == Measure::kMean || measure == Measure::kMedian;
    const bool matches = location && background.shared_curve && !timeline().regular();
    tried.peers = matches ? matched_peers_figure(tried, episodes) : peers_figure(tried, episodes);
    tried.expected = tried.past = kUnknown;
    if (background.expected != nullptr && location) {
      const std::vector<double> expected =
          values_during(item, (*background.expected)[finding.sequence].data(), episodes);
      tried.expected = measure_of(tried, expected);
    }
    if (background.past != nullptr && !uses_curve(measure)) {
      const Sequence& earlier = background.past->items[finding.sequence];
      const auto before = [&](size_t variable) {
        return values_during(earlier, earlier.values + variable * earlier.stride, {});
      };
      tried.past = measure_of(tried, before(finding.variable), before(finding.other_variable));
    }
    const double against = !std::isnan(tried.expected)                       ? tried.expected
                           : finding.against_past && !std::isnan(tried.past) ? tried.past
                                                                             : tried.peers;
    if (!bears_out(tried, against)) continue;
    if (measure != Measure::kEventRate) tried.limit = kUnknown;
    tried.margin = margin(tried, episodes, background);
    finding = tried;
    return;
  }
  finding.limit = kUnknown;
}

}  // namespace outseq
