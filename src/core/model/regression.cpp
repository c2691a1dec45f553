#include "regression.h"

#include "../base/cholesky.h"
#include "../base/simd/simd.h"

namespace outseq {
namespace {

constexpr int kReweighings = 3;   // of the readings
constexpr int kLevelRounds = 12;  // of the sequences' levels, within each of those
// A residual this many standard deviations out is a glitch.
constexpr double kGlitchResidual = 8;
// A sequence's weight starts to fall where it is this many times as far out as the typical one.
constexpr double kApartFactor = 2;
// A model of k terms must explain a chi-square of 2 k + 6, which has a chance under 1%.
constexpr double kCostPerTerm = 2;
constexpr double kCostOfAnyTerm = 6;
// Covariates give the expected value far more surely than a moment's median does, so the noise may
// fall to this share of its mean. The noise of rare events is known less well.
constexpr double kLeastFittedNoise = 0.01;

// Effects and noise below this share of a typical sequence's sd are not worth fitting.
constexpr double kNegligibleShare = 1e-3;

double root_mean_square(std::vector<double>& sizes) {
  return std::sqrt(std::inner_product(sizes.begin(), sizes.end(), sizes.begin(), 0.0) /
                   real(sizes.size()));
}

double trimmed_rms(std::vector<double>& sizes) {
  const size_t kept = sizes.size() - glitches_among(sizes.size()) / 2;
  order_statistic(sizes, kept - 1);
  sizes.resize(kept);
  return root_mean_square(sizes);
}

// table' table, which Armadillo computes slowly without a BLAS.
arma::mat cross_products(const arma::mat& table) {
  const arma::mat rows = table.t();
  arma::mat products(rows.n_rows, rows.n_rows, arma::fill::zeros);
  for (size_t i = 0; i < rows.n_cols; ++i) {
    const double* const row = rows.colptr(i);
    for (size_t c = 0; c < rows.n_rows; ++c) {
      if (row[c] != 0) simd::routines().add_scaled(row, row[c], c + 1, products.colptr(c));
    }
  }
  return arma::symmatu(products);
}

class PanelFit {
 public:
  PanelFit(const FitRows& fitted, const std::vector<size_t>& stages)
      : rows_(fitted),
        stages_(stages),
        moments_(1 + *std::max_element(fitted.moments.begin(), fitted.moments.end())),
        size_of_(fitted.step > 0 || !fitted.noise.is_empty() ? root_mean_square : trimmed_rms),
        scale_(fitted.noise.is_empty() ? arma::vec(arma::ones(fitted.y.n_elem)) : fitted.noise),
        weight_(fitted.y.n_elem, arma::fill::ones),
        level_(fitted.y.n_elem, arma::fill::zeros),
        shared_(level_),
        apart_(fitted.starts.size() - 1, 0) {
    fit.beta.zeros(fitted.x.n_cols);
    std::vector<double> sds;
    for (size_t j = 0; j < sequences(); ++j) sds.push_back(arma::stddev(fitted.y(rows_.of(j))));
    fit.negligible = fitted.tie +
                     kNegligibleShare * (fitted.noise.is_empty() ? median(std::move(sds)) : 1) +
                     1e-100;
  }

  Regression fit;

  void run(Context& context) {
    for (int round = 0; round < kReweighings; ++round) {
      reweigh(round > 0);
      solve(round + 1 == kReweighings, context);
    }
    if (fit.terms > 1 || arma::any(rows_.x.col(0) != 1)) reweigh(true);
  }

 private:
  size_t sequences() const { return apart_.size(); }

  // The weighted mean of `values` at each row's moment.
  arma::vec moment_means(const arma::vec& values) const {
    std::vector<double> sums(moments_, 0);
    for (size_t i = 0; i < values.n_elem; ++i) sums[rows_.moments[i]] += precision_[i] * values[i];
    arma::vec means(values.n_elem);
    for (size_t i = 0; i < means.n_elem; ++i)
      means[i] = sums[rows_.moments[i]] * per_total_[rows_.moments[i]];
    return means;
  }

  // A moment's mean has the variance 1 + n tau^2 / sigma^2 times that of its noise alone, by a
  // one-way analysis of variance. `remaining_` is 1 over that.
  void weigh_moments(const arma::vec& residual) {
    precision_ = weight_ / arma::square(scale_);
    std::vector<double> totals(moments_, 0);
    for (size_t i = 0; i < residual.n_elem; ++i) totals[rows_.moments[i]] += precision_[i];
    per_total_ = each(totals, [](double total) { return total > 0 ? 1 / total : 0; });
    const double used =
        real(moments_ - static_cast<size_t>(std::count(totals.begin(), totals.end(), 0.0)));
    const double free = real(arma::accu(weight_ > 0)) - used;
    const arma::vec means = moment_means(residual);
    const double within = arma::dot(precision_, arma::square(residual - means)) / free;
    const double between = arma::dot(precision_, arma::square(means)) / used;
    const double excess =
        free > used / 2 ? std::max(0.0, between / (within + square(fit.negligible)) - 1) : 0;
    const double usual = arma::accu(precision_) / used;
    remaining_ = arma::vec(each(
        rows_.moments, [&](size_t moment) { return 1 / (1 + excess * totals[moment] / usual); }));
    shared_ = (1 - remaining_) % means;
  }

  // Each sequence's mean, without its glitches.
  void measure_levels(const arma::vec& residual) {
    for (size_t j = 0; j < sequences(); ++j) {
      std::vector<double> own(residual.begin() + rows_.starts[j],
                              residual.begin() + rows_.starts[j + 1]);
      const size_t outer = glitches_among(own.size());
      const double low = order_statistic(own, outer) - rows_.step;
      const double high = order_statistic(own, own.size() - 1 - outer) + rows_.step;
      for (double& x : own) x = std::min(std::max(x, low), high);
      level_(rows_.of(j)).fill(mean(own));
    }
  }

  // A sequence that stands apart must bend neither the fit nor the noise towards itself.
  void weigh_readings(const arma::vec& left) {
    std::vector<double> sds;
    for (size_t j = 0; j < sequences(); ++j) {
      std::vector<double> sizes =
          each(arma::vec(left(rows_.of(j))), [](double x) { return std::abs(x); });
      sds.push_back(size_of_(sizes));
    }
    fit.sd = std::hypot(median(sds), rows_.step * std::sqrt(real(sequences()) / real(left.n_elem)));
    if (!rows_.noise.is_empty()) fit.sd = std::max(fit.sd, 1.0);
    const double usual = kApartFactor * std::hypot(fit.sd, level_sd_) + fit.negligible;
    for (size_t j = 0; j < sequences(); ++j) {
      const double distance = std::hypot(sds[j], apart_[j]);
      const double weight = distance > usual ? square(square(usual / distance)) : 1;
      const double limit = kGlitchResidual * std::max(fit.sd, sds[j]) + fit.negligible;
      for (size_t i = rows_.starts[j]; i < rows_.starts[j + 1]; ++i)
        weight_[i] =
            rows_.noise.is_empty() && std::abs(left[i]) > limit + 2 * rows_.step / scale_[i]
                ? 0
                : weight;
    }
  }

  void reweigh(bool fitted) {
    const arma::vec expected = rows_.x * fit.beta;
    const arma::vec residual = rows_.y - expected;
    measure_levels((residual - shared_) / scale_);
    weigh_readings((residual - shared_) / scale_ - level_);
    weigh_moments(residual - level_ % scale_);
    if (fitted && rows_.noise.is_empty()) {
      std::vector<NoiseCurve::Point> points;
      for (size_t i = 0; i < expected.n_elem; ++i) {
        if (weight_[i] > 0.5)
          points.push_back({expected[i], residual[i] - shared_[i] - level_[i] * scale_[i]});
      }
      fit.noise = NoiseCurve(std::move(points), fit.negligible, size_of_,
                             rows_.step > 0 ? kLeastNoise : kLeastFittedNoise);
      for (size_t i = 0; i < expected.n_elem; ++i) scale_[i] = fit.noise.at(expected[i]);
    }
    measure_levels((residual - shared_) / scale_);
    weigh_readings((residual - shared_) / scale_ - level_);
    weigh_moments(residual - level_ % scale_);
  }

  // The columns and y, with the moments' effects taken off, in units of the noise.
  arma::mat whitened() const {
    arma::mat table = arma::join_rows(rows_.x, rows_.y);
    const arma::vec taken = 1 - arma::sqrt(remaining_);
    const arma::vec levels = level_ % scale_;
    const double centre = arma::dot(precision_, levels) / arma::accu(precision_);
    for (size_t c = 0; c < table.n_cols; ++c) {
      arma::vec own = table.col(c);
      if (c + 1 == table.n_cols) own -= levels - centre;
      // The overall mean stays, so that levels keep their meaning.
      own -= arma::dot(precision_, own) / arma::accu(precision_);
      table.col(c) = (table.col(c) - taken % moment_means(own)) / scale_;
    }
    return table;
  }

  void solve(bool last, Context& context) {
    arma::mat table = whitened();
    arma::mat means(table.n_cols, sequences(), arma::fill::zeros);
    for (size_t j = 0; j < sequences(); ++j) {
      const arma::vec own = weight_(rows_.of(j));
      if (own.max() > 0) means.col(j) = (own.t() * table.rows(rows_.of(j))).t() / arma::accu(own);
      table.rows(rows_.of(j)).each_row() -= means.col(j).t();
    }
    const double sd = std::max(fit.sd, fit.negligible);
    table.each_col() %= arma::sqrt(weight_) / sd;
    const arma::mat within = cross_products(table);
    const arma::span x(0, table.n_cols - 2);
    const arma::span y(table.n_cols - 1);
    arma::vec precision(sequences());
    precision.fill(1 / (arma::var(means.row(table.n_cols - 1)) + square(sd)));
    for (int round = 1;; ++round) {
      const arma::mat all =
          within + cross_products((means.each_row() % arma::sqrt(precision).t()).t());
      const Cholesky factor(all(x, x));
      arma::vec explained = factor.forward(all(x, y));
      if (round == kLevelRounds && last) keep_telling_terms(factor, table, explained);
      fit.beta = factor.backward(explained);
      if (round == kLevelRounds) return;
      weigh_levels(means, sd, precision);
      context.poll();
    }
  }

  // The weights are Cauchy's, so that a level that stands apart does not draw the fit to itself.
  void weigh_levels(const arma::mat& means, double sd, arma::vec& precision) {
    const size_t columns = fit.beta.n_elem;
    for (size_t j = 0; j < sequences(); ++j)
      apart_[j] = means.at(columns, j) - arma::dot(means.col(j).head(columns), fit.beta);
    level_sd_ = scaled_mad(apart_, 0);
    for (size_t j = 0; j < sequences(); ++j) {
      const double rows = real(rows_.starts[j + 1] - rows_.starts[j]);
      const double variance = std::max(square(level_sd_), square(sd) / rows);
      precision[j] = 1 / (variance + square(apart_[j] / kApartFactor));
    }
  }

  // The typical sequence's lag-one autocorrelation of values whose means are 0.
  double memory_of(const arma::vec& values) const {
    std::vector<double> memories;
    for (size_t j = 0; j < sequences(); ++j) {
      const arma::vec own = values(rows_.of(j));
      const double squares = arma::dot(own, own);
      if (squares > 0)
        memories.push_back(arma::dot(own.head(own.n_elem - 1), own.tail(own.n_elem - 1)) / squares);
    }
    return memories.empty() ? 0 : std::max(0.0, median(std::move(memories)));
  }

  // Where a term and the residuals have the memories a and b, chance alone gives the term a
  // chi-square of (1 + a b) / (1 - a b), and not 1.
  void keep_telling_terms(const Cholesky& factor, const arma::mat& table, arma::vec& explained) {
    const size_t columns = explained.n_elem;
    const double memory =
        memory_of(table.col(columns) - table.head_cols(columns) * factor.backward(explained));
    double gain = -kCostOfAnyTerm;
    double best = 0;
    for (size_t k = 1; k < columns; ++k) {
      const double both = memory * memory_of(table.col(k));
      gain += factor.keeps(k) ? square(explained[k]) * (1 - both) / (1 + both) - kCostPerTerm : 0;
      if (gain <= best || !std::binary_search(stages_.begin(), stages_.end(), k + 1)) continue;
      best = gain;
      fit.terms = k + 1;
    }
    explained.tail(explained.n_elem - fit.terms).zeros();
  }

  const FitRows& rows_;
  const std::vector<size_t>& stages_;
  size_t moments_;
  NoiseCurve::Size size_of_;
  arma::vec scale_;  // of each row, as are the next five
  arma::vec weight_;
  arma::vec precision_;  // weight / scale^2
  arma::vec level_;
  arma::vec shared_;  // the effect of its moment
  arma::vec remaining_;
  std::vector<double> per_total_;  // 1 over each moment's precision
  std::vector<double> apart_;      // each sequence's level, less the fitted one
  double level_sd_ = 0;
};

}  // namespace

FitRows FitRows::only(const arma::uvec& chosen) const {
  const arma::uvec rows = arma::find(chosen);
  FitRows kept = {x.rows(rows), y(rows), {0}, {}, {}, step, tie};
  if (!noise.is_empty()) kept.noise = noise(rows);
  for (const size_t i : rows) kept.moments.push_back(moments[i]);
  for (size_t j = 0; j + 1 < starts.size(); ++j) {
    const size_t count = arma::accu(chosen(of(j)));
    if (count > 0) kept.starts.push_back(kept.starts.back() + count);
  }
  return kept;
}

Regression fit_rows(const FitRows& fitted, const std::vector<size_t>& stages, Context& context) {
  PanelFit fit(fitted, stages);
  fit.run(context);
  return std::move(fit.fit);
}

}  // namespace outseq
