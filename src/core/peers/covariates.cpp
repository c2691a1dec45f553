#include "covariates.h"

#include "regression.h"
#include "rounding.h"
#include "splines.h"

namespace outseq {
namespace {

// The fit sees this many rows, and more for each column. Rare events need many more.
constexpr size_t kFitRows = 1536;
constexpr size_t kFitRowsPerColumn = 256;
constexpr size_t kFitRowsForCounts = 32768;
constexpr size_t kMostColumnsForCounts = 32;  // past which that would take too long
constexpr size_t kFewestFitRowsOfSequence = 32;
// Readings are counts if one value makes up more than this share of them.
constexpr double kRepeatedShare = 0.1;
// Residuals that differ by less than this many standard errors of the fit count as equal.
constexpr double kFitErrors = 5;

// The step between readings that often repeat, or 0.
double step_of_counts(const Sequences& readings, double tie) {
  std::vector<double> sample;
  for (const Sequence& item : readings.items) {
    if (item.absent()) continue;
    for (const double x : even_sample(item.values, item.length, kMostRows / readings.size() + 1))
      sample.push_back(x);
  }
  const std::vector<double> few = even_sample(sample.data(), sample.size(), kMedianSample);
  const bool repeats = std::any_of(few.begin(), few.end(), [&](double value) {
    return static_cast<double>(std::count(few.begin(), few.end(), value)) >
           std::max(2.0, kRepeatedShare * real(few.size()));
  });
  return repeats ? step_among(std::move(sample), tie) : 0;
}

// The rows at an even sample of the moments. Its `x` is the design without the exposure.
Panel sample_panel(const std::vector<Observed>& parts, std::vector<double>& exposure) {
  Panel panel;
  panel.tie = rounding_error(parts.front().readings);
  panel.step = step_of_counts(parts.front().readings, panel.tie);
  const size_t columns = parts.front().design.variables - 1;
  const size_t wanted = panel.step > 0 && columns <= kMostColumnsForCounts
                            ? kFitRowsForCounts
                            : std::min(kMostRows, kFitRows + kFitRowsPerColumn * columns);
  std::vector<Timeline> timelines;
  std::vector<std::vector<size_t>> numbers;  // of the moments in the sample, from 1
  for (const Observed& part : parts)
    numbers.emplace_back(timelines.emplace_back(part.readings).moments(), 0);
  size_t moments = 0;
  std::vector<double> x;
  std::vector<double> y;
  for (size_t j = 0; j < parts.front().readings.size(); ++j) {
    for (size_t p = 0; p < parts.size(); ++p) {
      const Sequence& readings = parts[p].readings.items[j];
      const Sequence& design = parts[p].design.items[j];
      const double share =
          std::max(real(wanted) / real(parts.size() * parts[p].readings.observations()),
                   real(kFewestFitRowsOfSequence) / real(readings.length));
      for (size_t i = 0; i < readings.length; ++i) {
        const size_t moment = timelines[p].moment(j, i);
        if (golden_step(moment) >= share || std::isnan(design.values[i] + readings.values[i]))
          continue;
        if (numbers[p][moment] == 0) numbers[p][moment] = ++moments;
        panel.moments.push_back(numbers[p][moment] - 1);
        y.push_back(readings.values[i]);
        exposure.push_back(design.values[i]);
        for (size_t c = 1; c <= columns; ++c) x.push_back(design.values[i + c * design.stride]);
      }
    }
    if (y.size() > panel.starts.back()) panel.starts.push_back(y.size());
  }
  panel.y = arma::vec(y);
  panel.x = arma::mat(x.data(), columns, y.size()).t();
  return panel;
}

}  // namespace

std::vector<Expectation> expect_from_covariates(const std::vector<Observed>& parts,
                                                Context& context) {
  std::vector<Expectation> found(parts.size());
  std::vector<double> exposure;
  Panel panel = sample_panel(parts, exposure);
  if (panel.starts.size() <= kFewestPeers) return found;
  const SplineBasis basis(panel.x, panel.starts);
  panel.x = basis.expand(panel.x);
  panel.x.each_col() %= arma::vec(exposure);
  const Regression fit = fit_panel(panel, basis.stages(), context);
  const bool exposed = arma::any(panel.x.col(0) != 1);
  if (fit.terms == 1 && !exposed) return found;
  const double usual_exposure = mean(exposure);
  // A fitted value of p slopes from n rows has the standard error sd * sqrt(p / n).
  const double error = fit.negligible +
      fit.sd * std::min(0.5, kFitErrors * std::sqrt(real(fit.terms - 1) / real(panel.y.n_elem)));
  for (size_t part = 0; part < parts.size(); ++part) {
    Expectation& own = found[part];
    own.make_explicit(parts[part].readings);
    if (exposed) own.gain = own.expected;
    own.traits = {false, true, panel.step > 0, error};
    for (size_t j = 0; j < own.expected.size(); ++j) {
      Sequence design = parts[part].design.items[j];
      const double* const exposures = std::exchange(design.values, design.values + design.stride);
      std::vector<double>& expected = own.expected[j];
      basis.add_fit(design, fit.beta, expected);
      for (size_t i = 0; i < design.length; ++i) {
        expected[i] *= exposures[i];
        if (exposed) own.gain[j][i] = exposures[i] / usual_exposure;
        own.noise[j][i] = std::isnan(expected[i]) ? 0 : fit.noise.at(expected[i]);
      }
      context.poll();
    }
  }
  return found;
}

}  // namespace outseq
