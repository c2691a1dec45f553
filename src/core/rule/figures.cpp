#include "figures.h"

#include "../base/distributions.h"
#include "../peers/constants.h"
#include "../peers/medians.h"
#include "constants.h"
#include "segments.h"

namespace outseq {
namespace {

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
      return std::max(interpolated_quantile(x, 1 - kGlitchShare) - middle,
                      middle - interpolated_quantile(x, kGlitchShare));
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

std::vector<Measure> measures_for(const Finding& finding) {
  if (finding.view == kLink) return {Measure::kCorrelation};
  if (finding.view == kStuck) return {Measure::kLongestRun};
  std::vector<Measure> measures;
  const bool by_ranks = finding.view == kValues || finding.view == kShape;
  if (finding.view == kRare && finding.limit > 0) measures.push_back(Measure::kEventRate);
  if (is_shift(finding.direction)) {
    if (by_ranks) measures.push_back(Measure::kMedian);
    measures.insert(measures.end(), {Measure::kMean, Measure::kMedian, Measure::kCurveGap});
  } else if (finding.direction == Direction::kOtherShape) {
    measures.push_back(by_ranks ? Measure::kMedian : Measure::kCurveDistance);
  } else {
    if (finding.view == kSteps) measures.push_back(Measure::kSteps);
    if (finding.view == kTails) measures.push_back(Measure::kTailReach);
    if (finding.centered && finding.direction == Direction::kWider)
      measures.push_back(Measure::kCurveDistance);
    measures.insert(measures.end(), {Measure::kSd, Measure::kSteps});
  }
  return measures;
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

const PerReading& Figures::curve_gaps(size_t variable) {
  if (!gaps_.empty() && gaps_variable_ == variable) return gaps_;
  const Sequences readings = data_.variable(variable);
  const Timeline timeline(readings);
  const Middles middles(readings, timeline, context_);
  gaps_variable_ = variable;
  gaps_.assign(readings.size(), {});
  for (size_t j = 0; j < readings.size(); ++j) {
    for (size_t i = 0; i < readings.items[j].length; ++i) {
      const size_t moment = timeline.moment(j, i);
      const double value = readings.items[j].values[i];
      gaps_[j].push_back(middles.kinds[moment] == Moment::kAlone
                             ? kUnknown
                             : value - middles.at[moment].median_without(value));
    }
  }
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

// From the figures of equal batches of the rows, which allows for dependence between neighbours.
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
  } else if (uses_curve(finding.measure) || (finding.centered && is_location(finding.measure))) {
    values = curve_gaps(finding.variable)[finding.sequence].data();
  }
  const std::vector<double> x = values_during(item, values, episodes);
  const std::vector<double> y =
      finding.measure == Measure::kCorrelation
          ? values_during(item, item.values + finding.other_variable * item.stride, episodes)
          : x;
  const size_t batches =
      std::min(kBatches, x.size() / (is_location(finding.measure) ? 1 : kFewestPeers));
  if (batches < 2) return kUnknown;
  std::vector<double> figures;
  for (size_t b = 0; b < batches; ++b) {
    const auto part = [&](const std::vector<double>& all) {
      return std::vector<double>(all.data() + b * all.size() / batches,
                                 all.data() + (b + 1) * all.size() / batches);
    };
    figures.push_back(measure_of(finding, part(x), part(y)));
  }
  // The median of k peers has about the variance 2 / k of one's.
  const double variance =
      square(standard_deviation(figures)) / real(batches) * (1 + 2 / real(data_.size() - 1));
  return student_quantile(kUsualLevel, real(batches - 1)) * std::sqrt(variance);
}

void Figures::fill(Finding& finding, const std::vector<Episode>& episodes,
                   const Background& background) {
  const Sequence& item = data_.items[finding.sequence];
  Finding tried = finding;
  for (const Measure measure : measures_for(finding)) {
    tried.measure = measure;
    tried.value = figure(tried, finding.sequence, episodes);
    tried.peers = peers_figure(tried, episodes);
    const bool location = measure == Measure::kMean || measure == Measure::kMedian;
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
