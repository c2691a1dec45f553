#include "extrapolation.h"

#include "../base/order.h"

namespace outseq {
namespace {

// Beyond the peers, an effect may turn, or change this many times as fast, as a queue's does.
constexpr double kSteepestContinuation = 8;
// The residuals' range leaves out this share at each end, and is widened by half on each side.
constexpr double kOuterResiduals = 0.02;
// Skewed noise puts fewer than this share of healthy readings outside that.
constexpr double kMostUnexplained = 0.1;

}  // namespace

SharedRange::SharedRange(const FitRows& rows) {
  arma::mat lows(rows.starts.size() - 1, rows.x.n_cols);
  arma::mat highs(arma::size(lows));
  for (size_t j = 0; j < lows.n_rows; ++j) {
    lows.row(j) = arma::min(rows.x.rows(rows.of(j)));
    highs.row(j) = arma::max(rows.x.rows(rows.of(j)));
  }
  low = arma::mat(arma::sort(lows)).row(1);
  high = arma::mat(arma::sort(highs, "descend")).row(1);
}

arma::vec SharedRange::distances(const arma::mat& x) const {
  arma::vec found(x.n_rows, arma::fill::zeros);
  for (size_t c = 0; c < x.n_cols; ++c) {
    const double width = high[c] - low[c] + 1e-100;
    for (size_t i = 0; i < x.n_rows; ++i)
      found[i] = std::max(found[i], std::max(low[c] - x.at(i, c), x.at(i, c) - high[c]) / width);
  }
  return found;
}

Continuation::Continuation(SharedRange range, const FitRows& within, Effect effect)
    : range_(std::move(range)), effect_(std::move(effect)) {
  const arma::vec fitted = effect_at(within.x);
  rise_ = fitted.max() - fitted.min();
  const auto residuals = arma::conv_to<std::vector<double>>::from(within.y - fitted);
  const double low = quantile(residuals, kOuterResiduals);
  const double high = quantile(residuals, 1 - kOuterResiduals);
  lowest_residual_ = low - (high - low) / 2;
  highest_residual_ = high + (high - low) / 2;
}

arma::vec Continuation::effect_at(const arma::mat& x) const {
  arma::vec found(x.n_rows, arma::fill::zeros);
  for (const EffectTerm& term : effect_) {
    const double* const column = x.colptr(static_cast<size_t>(term.column));
    for (size_t i = 0; i < x.n_rows; ++i) found[i] += term.at(column[i]);
  }
  return found;
}

bool Continuation::explains(const arma::mat& x, const arma::vec& y) const {
  const arma::vec distances = range_.distances(x);
  const arma::vec residuals = y - effect_at(x);
  double beyond = 0;
  double unexplained = 0;
  for (size_t i = 0; i < y.n_elem; ++i) {
    if (distances[i] == 0) continue;
    const double room = kSteepestContinuation * rise_ * distances[i];
    ++beyond;
    if (residuals[i] < lowest_residual_ - room || residuals[i] > highest_residual_ + room)
      ++unexplained;
  }
  return unexplained <= kMostUnexplained * beyond;
}

}  // namespace outseq
