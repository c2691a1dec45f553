#include "covariates.h"

#include <optional>

#include "extrapolation.h"
#include "rounding.h"
#include "splines.h"

namespace outseq {
namespace {

// The fit sees this many rows, and more for each column. Rare events need many more.
constexpr size_t kFitRows = 1536;
constexpr size_t kRowsPerColumn = 256;
constexpr size_t kRowsForCounts = 32768;
constexpr size_t kMostColumnsForCounts = 32;  // past which that would take too long
constexpr size_t kFewestRowsOfSequence = 32;
// Readings are counts if one value makes up more than this share of them.
constexpr double kRepeatedShare = 0.1;
// Residuals that differ by less than this many standard errors of the fit count as equal.
constexpr double kFitErrors = 10;

// A smaller share of a sequence's rows cannot draw the fit to itself.
constexpr double kLeastLoneShare = 0.05;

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

// The rows at an even sample of the moments.
FitRows sample_rows(const std::vector<const Series*>& parts, std::vector<double>& exposure) {
  FitRows fitted;
  fitted.tie = rounding_error(parts.front()->readings);
  fitted.step = step_of_counts(parts.front()->readings, fitted.tie);
  const size_t columns = parts.front()->covariates.variables;
  const size_t wanted = fitted.step > 0 && columns <= kMostColumnsForCounts
                            ? kRowsForCounts
                            : std::min(kMostRows, kFitRows + kRowsPerColumn * columns);
  std::vector<std::vector<size_t>> numbers;  // of the moments in the sample, from 1
  numbers.reserve(parts.size());
  for (const Series* part : parts) numbers.emplace_back(part->timeline->moments(), 0);
  size_t moments = 0;
  std::vector<double> x;
  std::vector<double> y;
  for (size_t j = 0; j < parts.front()->readings.size(); ++j) {
    for (size_t p = 0; p < parts.size(); ++p) {
      const Sequence& readings = parts[p]->readings.items[j];
      const Sequence& covariates = parts[p]->covariates.items[j];
      const double share =
          std::max(real(wanted) / real(parts.size() * parts[p]->readings.observations()),
                   real(kFewestRowsOfSequence) / real(readings.length));
      for (size_t i = 0; i < readings.length; ++i) {
        const size_t moment = parts[p]->timeline->moment(j, i);
        if (golden_step(moment) >= share) continue;
        if (numbers[p][moment] == 0) numbers[p][moment] = ++moments;
        fitted.moments.push_back(numbers[p][moment] - 1);
        y.push_back(readings.values[i]);
        if (parts[p]->exposure.size() > 0)
          exposure.push_back(parts[p]->exposure.items[j].values[i]);
        for (size_t c = 0; c < columns; ++c)
          x.push_back(covariates.values[i + c * covariates.stride]);
      }
    }
    if (y.size() > fitted.starts.back()) fitted.starts.push_back(y.size());
  }
  fitted.y = arma::vec(y);
  fitted.x = arma::mat(x.data(), columns, y.size()).t();
  return fitted;
}

struct SmoothFit : Regression {
  std::optional<SplineBasis> basis;

  Effect effect() const { return terms > 1 ? basis->effect(beta) : Effect{}; }
};

// A curve with a knee needs many pieces,
// which are tried only where a few were all worth keeping.
SmoothFit fit_splines(FitRows fitted, Context& context) {
  const arma::mat columns = fitted.x;
  SmoothFit fit;
  for (const size_t pieces : {kFewPieces, kManyPieces}) {
    SplineBasis basis(columns, fitted.starts, pieces);
    if (fit.basis && basis.stages().back() == fit.terms) break;
    fitted.x = basis.expand(columns);
    fit = {fit_rows(fitted, basis.stages(), context), std::move(basis)};
    if (fit.terms < fit.basis->stages().back()) break;
  }
  return fit;
}

// Where one sequence alone has such covariates, the fit would follow whatever it does. So an effect
// must show without those rows, and they join only if it could explain them.
SmoothFit fit_smooth(const FitRows& fitted, Context& context) {
  const SharedRange range(fitted);
  arma::uvec used = range.distances(fitted.x) == 0;
  std::vector<size_t> lone;
  for (size_t j = 0; j + 1 < fitted.starts.size(); ++j) {
    const double within = real(arma::accu(used(fitted.of(j))));
    if (within > 0 &&
        within < (1 - kLeastLoneShare) * real(fitted.starts[j + 1] - fitted.starts[j])) {
      lone.push_back(j);
    } else {
      used(fitted.of(j)).ones();
    }
  }
  if (lone.empty()) return fit_splines(fitted, context);
  const FitRows shared = fitted.only(used);
  SmoothFit fit = fit_splines(shared, context);
  if (fit.terms == 1) return fit;
  const Continuation continuation(range, shared, fit.effect());
  for (const size_t j : lone) {
    if (continuation.explains(fitted.x.rows(fitted.of(j)), fitted.y(fitted.of(j))))
      used(fitted.of(j)).ones();
  }
  return fit_splines(fitted.only(used), context);
}

// What the totals of all parts show of events and their exposure.
struct Counts {
  bool trials = true;  // all are whole numbers, and no exposure is below its events
  double events = 0;
  double exposure = 0;

  explicit Counts(const std::vector<const Series*>& parts) {
    for (const Series* part : parts) {
      for (size_t j = 0; j < part->readings.size(); ++j) {
        for (size_t i = 0; i < part->readings.items[j].length; ++i)
          add(part->readings.items[j].values[i], part->exposure.items[j].values[i]);
      }
    }
  }

  // Never quite 0, nor 1 for trials.
  double rate() const { return (events + 0.5) / (exposure + (trials ? 1 : 0)); }

 private:
  void add(double count, double out_of) {
    // An exposure may have come through a logarithm.
    const double rounded = std::round(out_of);
    trials = trials && count == std::round(count) && count <= rounded &&
             std::abs(out_of - rounded) <= kSameValue * out_of;
    events += count;
    exposure += out_of;
  }
};

// The covariates are fitted to the rates, whose noise follows from their exposure.
SmoothFit fit_rates(const std::vector<const Series*>& parts, const Counts& counts,
                    Context& context) {
  std::vector<double> exposure;
  FitRows fitted = parts.front()->covariates.size() > 0 ? sample_rows(parts, exposure) : FitRows{};
  if (fitted.starts.size() <= kFewestPeers) return {};
  const arma::vec sizes(exposure);
  const double rate = counts.rate();
  const double rest = counts.trials ? 1 - rate : 1;
  fitted.y /= sizes;
  fitted.noise = arma::sqrt(rate * rest / sizes + square(kRateScatter * rate * rest));
  fitted.step = fitted.tie = 0;
  return fit_smooth(fitted, context);
}

std::vector<Expectation> expect_counts(const std::vector<const Series*>& parts,
                                       const Counts& counts, Context& context) {
  const double rate = counts.rate();
  const SmoothFit fit = fit_rates(parts, counts, context);
  const double most = counts.trials ? 1 - kLeastRateShare * (1 - rate) : HUGE_VAL;
  std::vector<Expectation> found(parts.size());
  for (size_t part = 0; part < parts.size(); ++part) {
    Expectation& own = found[part];
    own.make_explicit(parts[part]->readings);
    own.traits.from_covariates = fit.terms > 1;
    own.traits.fitted_counts = true;
    own.traits.trials = counts.trials;
    for (size_t j = 0; j < own.expected.size(); ++j) {
      const Sequence& given = parts[part]->exposure.items[j];
      std::vector<double>& out_of =
          own.exposure.emplace_back(given.values, given.values + given.length);
      std::vector<double>& expected = own.expected[j];
      if (fit.terms > 1) add_effect(fit.effect(), parts[part]->covariates.items[j], expected);
      for (size_t i = 0; i < given.length; ++i) {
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

std::vector<Expectation> expect_from_covariates(const std::vector<const Series*>& parts,
                                                Context& context) {
  if (parts.front()->exposure.size() > 0) return expect_counts(parts, Counts(parts), context);
  std::vector<Expectation> found(parts.size());
  if (parts.front()->covariates.size() == 0) return found;
  std::vector<double> exposure;
  const FitRows fitted = sample_rows(parts, exposure);
  if (fitted.starts.size() <= kFewestPeers) return found;
  const SmoothFit fit = fit_smooth(fitted, context);
  if (fit.terms == 1) return found;
  // A fitted value of p slopes from n rows has the standard error sd * sqrt(p / n).
  const double error =
      fit.negligible +
      fit.sd * std::min(0.5, kFitErrors * std::sqrt(real(fit.terms - 1) / real(fitted.y.n_elem)));
  for (size_t part = 0; part < parts.size(); ++part) {
    Expectation& own = found[part];
    own.make_explicit(parts[part]->readings);
    own.traits = {false, true, fitted.step > 0, error};
    for (size_t j = 0; j < own.expected.size(); ++j) {
      std::vector<double>& expected = own.expected[j];
      add_effect(fit.effect(), parts[part]->covariates.items[j], expected);
      own.noise[j] = each(expected, [&](double one) { return fit.noise.at(one); });
      context.poll();
    }
  }
  return found;
}

Effect fit_effect(const Series& series, Context& context) {
  const std::vector<const Series*> parts = {&series};
  if (series.exposure.size() > 0) {
    const Counts counts(parts);
    Effect effect = fit_rates(parts, counts, context).effect();
    for (EffectTerm& term : effect) term.slope /= counts.rate();
    return effect;
  }
  std::vector<double> exposure;
  const FitRows fitted = sample_rows(parts, exposure);
  return fitted.starts.size() > kFewestPeers ? fit_smooth(fitted, context).effect() : Effect{};
}

std::vector<char> may_be_explained(const Series& series, Context& context) {
  std::vector<char> explained(series.readings.size(), 1);
  std::vector<double> exposure;
  const FitRows fitted = sample_rows({&series}, exposure);
  if (!exposure.empty() || fitted.starts.size() <= kFewestPeers) return explained;
  const SharedRange range(fitted);
  const FitRows shared = fitted.only(range.distances(fitted.x) == 0);
  if (shared.starts.size() <= kFewestPeers) return explained;
  const SmoothFit fit = fit_splines(shared, context);
  const Continuation continuation(range, shared, fit.effect());
  for (size_t j = 0; j < explained.size(); ++j) {
    const Sequence& rows = series.covariates.items[j];
    arma::mat x(rows.length, series.covariates.variables);
    for (size_t c = 0; c < x.n_cols; ++c)
      std::copy_n(rows.values + c * rows.stride, rows.length, x.colptr(c));
    // A covariate without an effect on any sequence, this one included, explains nothing.
    const bool idle = fit.terms == 1 && arma::any(range.distances(x) == 0);
    explained[j] =
        !idle && continuation.explains(x, arma::vec(series.readings.items[j].values, rows.length))
            ? 1
            : 0;
  }
  return explained;
}

}  // namespace outseq
