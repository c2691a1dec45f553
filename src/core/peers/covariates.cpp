#include "covariates.h"

#include "../base/cholesky.h"
#include "residuals.h"

namespace outseq {
namespace {

// The root mean square, without the glitches. For 0/1 outcomes only this gives their sd.
double trimmed_rms(std::vector<double>& sizes) {
  const size_t kept = sizes.size() - glitches_among(sizes.size()) / 2;
  std::nth_element(sizes.data(), sizes.data() + kept - 1, sizes.data() + sizes.size());
  return std::sqrt(std::inner_product(sizes.data(), sizes.data() + kept, sizes.data(), 0.0) /
                   real(kept));
}

// Tukey's biweight.
double biweight(double residual, double limit) {
  return std::abs(residual) < limit ? square(1 - square(residual / limit)) : limit > 0 ? 0 : 1;
}

// Iteratively reweighted least squares with a random level for each sequence, on an even
// sample of the rows.
class Fit {
 public:
  explicit Fit(const std::vector<Observed>& parts) {
    const size_t sequences = parts.front().readings.size();
    const size_t columns = parts.front().design.variables - 1;
    const size_t rows = std::min(kMostRows, columns * kManyReadings / 2);
    const size_t most = std::max(kFewReadings, rows / sequences) / parts.size();
    std::vector<double> y;
    std::vector<double> x;
    for (size_t j = 0; j < sequences; ++j) {
      for (const Observed& part : parts) {
        const Sequence& design = part.design.items[j];
        for (size_t k = 0, count = std::min(design.length, most); k < count; ++k) {
          const size_t i = sampled_row(k, count, design.length);
          if (std::isnan(design.values[i] + part.readings.items[j].values[i])) continue;
          y.push_back(part.readings.items[j].values[i]);
          for (size_t c = 1; c <= columns; ++c)
            x.push_back(design.values[i] * design.values[i + c * design.stride]);
        }
      }
      if (y.size() > starts_.back()) starts_.push_back(y.size());
    }
    y_ = arma::vec(y);
    x_ = arma::mat(x.data(), columns, y.size()).t();
    beta.zeros(columns);
  }

  arma::vec beta;
  NoiseCurve noise = {{}, 0};

  void run(double tie, Context& context) {
    if (y_.is_empty()) return;
    scale_.ones(y_.n_elem);
    level_.zeros(y_.n_elem);
    // The first round only keeps glitches out.
    const double middle = arma::median(y_);
    const arma::vec gaps = arma::abs(y_ - middle);
    const double far = quantile({gaps.begin(), gaps.end()}, 1 - kGlitchShare);
    weight_ = arma::vec(each(
        gaps, [&](double gap) { return gap <= kFarResidual * far || far <= tie ? 1.0 : 0.0; }));
    shrink_.assign(starts_.size() - 1, 0);
    for (int round = 0; round < kFitRounds / 2; ++round) {
      solve();
      reweigh(tie);
      context.poll();
    }
  }

  // A fitted value of p slopes from n rows has the standard error sd * sqrt(p / n).
  double error() const {
    if (y_.is_empty()) return 0;
    return sd_ * std::min(1.0 / 2, kFitErrors * std::sqrt(real(x_.n_cols - 1) / real(y_.n_elem)));
  }

 private:
  arma::span rows_of(size_t j) const { return arma::span(starts_[j], starts_[j + 1] - 1); }

  // Generalised least squares: each sequence loses the share `shrink` of its own mean.
  void solve() {
    arma::mat table = arma::join_rows(x_, y_);
    table.each_col() /= scale_;
    for (size_t j = 0; j < shrink_.size(); ++j) {
      const arma::vec own = weight_(rows_of(j));
      if (!(arma::accu(own) > 0)) continue;
      const arma::rowvec means = own.t() * table.rows(rows_of(j)) / arma::accu(own);
      table.rows(rows_of(j)).each_row() -= shrink_[j] * means;
    }
    table.each_col() %= arma::sqrt(weight_);
    const arma::mat products = table.t() * table;
    const arma::span columns(0, x_.n_cols - 1);
    beta = solve_semidefinite(products(columns, columns), products(columns, arma::span(x_.n_cols)));
  }

  void reweigh(double tie) {
    const arma::vec expected = x_ * beta;
    const arma::vec residual = y_ - expected;
    const std::vector<double> standing =
        sequence_weights(measure_levels(residual / scale_), residual);
    std::vector<NoiseCurve::Point> points;
    for (size_t j = 0; j < standing.size(); ++j) {
      for (size_t i = starts_[j]; i < starts_[j + 1] && standing[j] > 0; ++i)
        points.push_back({expected[i], residual[i] - level_[i] * scale_[i]});
    }
    noise = NoiseCurve(std::move(points), tie, trimmed_rms, kLeastFittedNoise);
    for (size_t i = 0; i < y_.n_elem; ++i) scale_[i] = noise.at(expected[i]);
    const std::vector<double> levels = measure_levels(residual / scale_);
    const std::vector<double> own = sequence_weights(levels, residual);
    const double between = scaled_mad(levels, median(levels));
    for (size_t j = 0; j < levels.size(); ++j) {
      const double rows = real(starts_[j + 1] - starts_[j]);
      shrink_[j] = sd_ > 0 ? 1 - sd_ / std::hypot(sd_, std::sqrt(rows) * between) : 0;
      for (size_t i = starts_[j]; i < starts_[j + 1]; ++i) {
        const bool glitch =
            sd_ > 0 && std::abs(residual[i] / scale_[i] - level_[i]) > 2 * kFarResidual * sd_;
        weight_[i] = glitch ? 0 : own[j];
      }
    }
  }

  // A sequence that stands apart must bend neither the fit nor the noise towards itself.
  std::vector<double> sequence_weights(const std::vector<double>& levels,
                                       const arma::vec& residual) {
    std::vector<double> sizes =
        each(arma::vec(residual / scale_ - level_), [](double x) { return std::abs(x); });
    sd_ = trimmed_rms(sizes);
    const double centre = median(levels);
    const double limit = kFarResidual * std::hypot(scaled_mad(levels, centre), sd_ / 2);
    return each(levels, [&](double level) { return biweight(level - centre, limit); });
  }

  // Each sequence's mean, without its glitches.
  std::vector<double> measure_levels(const arma::vec& residual) {
    std::vector<double> levels;
    for (size_t j = 0; j + 1 < starts_.size(); ++j) {
      std::vector<double> own(residual.begin() + starts_[j], residual.begin() + starts_[j + 1]);
      const double low = quantile(own, kGlitchShare / 2);
      const double high = -quantile(each(own, std::negate<>()), kGlitchShare / 2);
      for (double& x : own) x = std::clamp(x, low, std::max(low, high));
      levels.push_back(mean(own));
      level_(rows_of(j)).fill(levels.back());
    }
    return levels;
  }

  arma::mat x_;
  arma::vec y_;
  std::vector<size_t> starts_ = {0};  // of each sequence's rows
  arma::vec scale_;
  arma::vec level_;
  arma::vec weight_;
  std::vector<double> shrink_;
  double sd_ = 0;  // of the residuals within sequences
};

}  // namespace

std::vector<Expectation> expect_from_covariates(const std::vector<Observed>& parts,
                                                Context& context) {
  Fit fit(parts);
  fit.run(rounding_error(parts.front().readings), context);
  std::vector<Expectation> found(parts.size());
  for (size_t part = 0; part < parts.size(); ++part) {
    Expectation& own = found[part];
    own.make_explicit(parts[part].readings);
    own.fit_error = fit.error();
    for (size_t j = 0; j < own.expected.size(); ++j) {
      const Sequence& design = parts[part].design.items[j];
      std::vector<double>& expected = own.expected[j];
      for (size_t c = 0; c < fit.beta.n_elem; ++c) {
        const double* const column = design.values + (c + 1) * design.stride;
        for (size_t i = 0; i < design.length; ++i) expected[i] += fit.beta[c] * column[i];
      }
      for (size_t i = 0; i < design.length; ++i) {
        expected[i] *= design.values[i];
        own.noise[j][i] = std::isnan(expected[i]) ? 0 : fit.noise.at(expected[i]);
      }
      context.poll();
    }
  }
  return found;
}

}  // namespace outseq
