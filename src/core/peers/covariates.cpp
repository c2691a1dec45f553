#include "covariates.h"

#include <optional>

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
constexpr double kFitErrors = 10;

constexpr size_t kFewPieces = 4;
constexpr size_t kManyPieces = 32;
// In the fit, a rate is never taken to be known better than to this share,
constexpr double kRateScatter = 0.1;
// and a fitted rate is at least this share of the overall one.
constexpr double kLeastRateShare = 0.05;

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
  numbers.reserve(parts.size());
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

struct SmoothFit : Regression {
  std::optional<SplineBasis> basis;
};

// Each row of the basis is multiplied by its `factors`. A curve with a knee needs many pieces,
// which are tried only where a few were all worth keeping.
SmoothFit fit_smooth(Panel& panel, const arma::vec& factors, Context& context) {
  const arma::mat columns = panel.x;
  SmoothFit fit;
  for (const size_t pieces : {kFewPieces, kManyPieces}) {
    SplineBasis basis(columns, panel.starts, pieces);
    if (fit.basis && basis.stages().back() == fit.terms) break;
    panel.x = basis.expand(columns);
    panel.x.each_col() %= factors;
    fit = {fit_panel(panel, basis.stages(), context), std::move(basis)};
    if (fit.terms < fit.basis->stages().back()) break;
  }
  return fit;
}

// What the totals of all parts show of events and their exposure.
struct Counts {
  bool whole = true;   // all are whole numbers, and none is negative
  bool trials = true;  // so are their exposures, and none is below its events
  double events = 0;
  double exposure = 0;

  explicit Counts(const std::vector<Observed>& parts) {
    for (const Observed& part : parts) {
      for (size_t j = 0; j < part.readings.size(); ++j) {
        for (size_t i = 0; i < part.readings.items[j].length; ++i)
          add(part.readings.items[j].values[i], part.design.items[j].values[i]);
      }
    }
  }

  // Never quite 0, nor 1 for trials.
  double rate() const { return (events + 0.5) / (exposure + (trials ? 1 : 0)); }

 private:
  void add(double count, double out_of) {
    if (std::isnan(count + out_of)) return;
    // An exposure may have come through a logarithm.
    const double rounded = std::round(out_of);
    whole = whole && count >= 0 && count == std::round(count);
    trials = trials && count <= rounded && std::abs(out_of - rounded) <= kSameValue * out_of;
    events += count;
    exposure += out_of;
  }
};

// The covariates are fitted to the rates, whose noise follows from their exposure.
std::vector<Expectation> expect_counts(const std::vector<Observed>& parts, const Counts& counts,
                                       Context& context) {
  const double rate = counts.rate();
  SmoothFit fit;
  std::vector<double> exposure;
  Panel panel = parts.front().design.variables > 2 ? sample_panel(parts, exposure) : Panel{};
  if (panel.starts.size() > kFewestPeers) {
    const arma::vec sizes(exposure);
    const double rest = counts.trials ? 1 - rate : 1;
    panel.y /= sizes;
    panel.noise = arma::sqrt(rate * rest / sizes + square(kRateScatter * rate * rest));
    panel.step = panel.tie = 0;
    fit = fit_smooth(panel, arma::ones(sizes.n_elem), context);
  }
  const double most = counts.trials ? 1 - kLeastRateShare * (1 - rate) : HUGE_VAL;
  std::vector<Expectation> found(parts.size());
  for (size_t part = 0; part < parts.size(); ++part) {
    Expectation& own = found[part];
    own.make_explicit(parts[part].readings);
    own.traits.from_covariates = fit.terms > 1;
    own.traits.fitted_counts = true;
    own.traits.trials = counts.trials;
    for (size_t j = 0; j < own.expected.size(); ++j) {
      Sequence design = parts[part].design.items[j];
      std::vector<double>& out_of =
          own.exposure.emplace_back(design.values, design.values + design.length);
      design.values += design.stride;
      std::vector<double>& expected = own.expected[j];
      if (fit.terms > 1) fit.basis->add_fit(design, fit.beta, expected);
      for (size_t i = 0; i < design.length; ++i) {
        if (counts.trials) out_of[i] = std::round(out_of[i]);
        expected[i] =
            out_of[i] *
            (fit.terms > 1 ? std::clamp(expected[i], kLeastRateShare * rate, most) : rate);
        own.noise[j][i] = out_of[i] > 0 ? 1 : 0;
      }
    }
  }
  return found;
}

}  // namespace

std::vector<Expectation> expect_from_covariates(const std::vector<Observed>& parts, bool rates,
                                                Context& context) {
  if (rates) {
    if (const Counts counts(parts); counts.whole) return expect_counts(parts, counts, context);
  }
  std::vector<Expectation> found(parts.size());
  std::vector<double> exposure;
  Panel panel = sample_panel(parts, exposure);
  if (panel.starts.size() <= kFewestPeers) return found;
  const SmoothFit fit = fit_smooth(panel, arma::vec(exposure), context);
  const bool exposed = arma::any(panel.x.col(0) != 1);
  if (fit.terms == 1 && !exposed) return found;
  const double usual_exposure = mean(exposure);
  // A fitted value of p slopes from n rows has the standard error sd * sqrt(p / n).
  const double error =
      fit.negligible +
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
      fit.basis->add_fit(design, fit.beta, expected);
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
