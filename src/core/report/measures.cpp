#include "measures.h"

#include "../model/segments.h"

namespace outseq {
namespace {

// The reach of a tail is measured to this quantile.
constexpr double kTailQuantile = 0.02;

// As R's quantile().
double interpolated_quantile(std::vector<double>& x, double share) {
  const double place = share * real(x.size() - 1);
  double* const below = x.data() + static_cast<size_t>(place);
  select_in_place(x.data(), x.size(), static_cast<size_t>(below - x.data()));
  return *below +
         (place - std::floor(place)) * (*std::min_element(below + 1, x.data() + x.size()) - *below);
}

double measure_mean(Sample& sample, const Finding& /*finding*/) { return mean(sample.x); }

double measure_median(Sample& sample, const Finding& /*finding*/) {
  return median_in_place(sample.x.data(), sample.x.size());
}

double measure_sd(Sample& sample, const Finding& /*finding*/) {
  return std::sqrt(variance(sample.x));
}

double measure_tail_reach(Sample& sample, const Finding& finding) {
  const double middle = measure_median(sample, finding);
  return std::max(interpolated_quantile(sample.x, 1 - kTailQuantile) - middle,
                  middle - interpolated_quantile(sample.x, kTailQuantile));
}

double measure_event_rate(Sample& sample, const Finding& finding) {
  const double middle = measure_median(sample, finding);
  return mean(
      each(sample.x, [&](double y) { return std::abs(y - middle) > finding.limit ? 1 : 0; }));
}

double measure_steps(Sample& sample, const Finding& /*finding*/) {
  std::vector<double>& x = sample.x;
  for (size_t i = 0; i + 1 < x.size(); ++i) x[i] = std::abs(x[i + 1] - x[i]);
  x.pop_back();
  return mean(x);
}

double measure_longest_run(Sample& sample, const Finding& /*finding*/) {
  return real(longest_run(sample.x.data(), sample.x.size()).size());
}

double measure_correlation(Sample& sample, const Finding& /*finding*/) {
  const arma::vec a = arma::vec(sample.x) - mean(sample.x);
  const arma::vec b = arma::vec(sample.paired) - mean(sample.paired);
  return arma::dot(a, b) / std::sqrt(arma::dot(a, a)) / std::sqrt(arma::dot(b, b));
}

double measure_root_mean_square(Sample& sample, const Finding& /*finding*/) {
  return std::sqrt(mean(each(sample.x, square)));
}

// A rate of totals: the events over their paired exposures.
double measure_rate(Sample& sample, const Finding& /*finding*/) {
  return std::accumulate(sample.x.begin(), sample.x.end(), 0.0) /
         std::accumulate(sample.paired.begin(), sample.paired.end(), 0.0);
}

double measure_share(Sample& sample, const Finding& finding) {
  return mean(each(
      sample.x, [&](double y) { return y > finding.range[0] && y <= finding.range[1] ? 1 : 0; }));
}

double measure_farthest(Sample& sample, const Finding& finding) {
  const auto [least, most] = std::minmax_element(sample.x.begin(), sample.x.end());
  return is_less(finding.direction) ? *least : *most;
}

double variance_of_mean(const Sample& sample, double /*figure*/) {
  return variance(sample.x) / real(sample.x.size());
}

// The ranks n / 2 +- sqrt(n) are two standard errors from the median.
double variance_of_median(const Sample& sample, double /*figure*/) {
  const std::vector<double>& x = sample.x;
  const auto reach = std::min(static_cast<size_t>(std::sqrt(real(x.size()))), (x.size() - 1) / 2);
  return square((x[x.size() / 2 + reach] - x[(x.size() - 1) / 2 - reach]) / 4);
}

// By the delta method, from the variance of the squares.
double variance_of_sd(const Sample& sample, double sd) {
  const double centre = mean(sample.x);
  const Sample squares = {each(sample.x, [&](double y) { return square(y - centre); })};
  return sd > 0 ? variance_of_mean(squares, 0) / square(2 * sd) : 0;
}

double variance_of_correlation(const Sample& sample, double r) {
  return square(1 - square(r)) / real(sample.x.size() - 1);
}

// In the order of Measure.
constexpr std::array<MeasureRow, 14> kMeasures = {{
    {nullptr, false, false, false, nullptr, nullptr},
    {"mean", true, false, false, measure_mean, variance_of_mean},
    {"median", true, false, false, measure_median, variance_of_median},
    {"sd", false, false, false, measure_sd, variance_of_sd},
    {"reach of a tail", false, false, false, measure_tail_reach, nullptr},
    {"rate of events", false, false, true, measure_event_rate, nullptr},
    {"steps", false, false, false, measure_steps, nullptr},
    {"longest run", false, false, true, measure_longest_run, nullptr},
    {"correlation", false, false, false, measure_correlation, variance_of_correlation},
    {"distance from the curve", false, true, false, measure_root_mean_square, nullptr},
    {"gap from the curve", true, true, false, measure_mean, nullptr},
    {"rate", true, false, false, measure_rate, nullptr},
    {"share in a range", false, false, false, measure_share, nullptr},
    {"farthest reading", true, false, false, measure_farthest, nullptr},
}};

}  // namespace

const MeasureRow& row_of(Measure measure) { return kMeasures[static_cast<size_t>(measure)]; }

double figure_of(const Finding& finding, Sample sample) {
  const MeasureRow& row = row_of(finding.measure);
  return sample.x.size() < (row.location ? 1 : 2) ? kUnknown : row.of(sample, finding);
}

std::vector<Measure> measures_of_means(const Finding& finding) {
  if (is_shift(finding.direction)) return {Measure::kMean, Measure::kMedian, Measure::kCurveGap};
  if (finding.direction == Direction::kOtherShape) return {Measure::kCurveDistance};
  if (finding.centered && finding.direction == Direction::kWider)
    return {Measure::kCurveDistance, Measure::kSd, Measure::kSteps};
  return {Measure::kSd, Measure::kSteps};
}

std::vector<Measure> measures_of_distributions(const Finding& finding) {
  if (finding.direction == Direction::kOtherShape) return {Measure::kMedian};
  if (is_shift(finding.direction)) return {Measure::kMedian, Measure::kMean, Measure::kCurveGap};
  return measures_of_means(finding);
}

}  // namespace outseq
