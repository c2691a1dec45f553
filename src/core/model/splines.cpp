#include "splines.h"

#include "../base/order.h"

namespace outseq {
namespace {

constexpr size_t kMostSplineTerms = 48;
// A piece needs this many distinct values, counted in each sequence. So a covariate with one value
// for each of a few sequences gets a straight line.
constexpr size_t kValuesPerPiece = 20;
// This share of the values at each end lies on the straight part.
constexpr double kStraightShare = 0.01;

// The distinct values of a column in increasing order, and how many the sequences have in all.
struct SplineSupport {
  std::vector<double> values;
  size_t points = 0;
};

SplineSupport support_of(const arma::vec& column, const std::vector<size_t>& starts) {
  SplineSupport support;
  for (size_t j = 0; j + 1 < starts.size(); ++j) {
    std::vector<double> own(column.begin() + starts[j], column.begin() + starts[j + 1]);
    std::sort(own.begin(), own.end());
    std::unique_copy(own.begin(), own.end(), std::back_inserter(support.values));
  }
  support.points = support.values.size();
  std::sort(support.values.begin(), support.values.end());
  support.values.erase(std::unique(support.values.begin(), support.values.end()),
                       support.values.end());
  const auto outer = static_cast<std::ptrdiff_t>(kStraightShare * real(support.values.size()));
  support.values = {support.values.begin() + outer, support.values.end() - outer};
  return support;
}

// Knots are even in the mean of rank and value, so that neither a crowd nor a long tail takes all.
double knot_at(const std::vector<double>& values, double share) {
  const double width = values.back() - values.front();
  return *std::partition_point(values.begin(), values.end() - 1, [&](const double& x) {
    const auto rank = static_cast<double>(&x - values.data());
    return rank / real(values.size() - 1) + (x - values.front()) / width < 2 * share;
  });
}

}  // namespace

SplineBasis::SplineBasis(const arma::mat& sample, const std::vector<size_t>& starts,
                         size_t most_pieces)
    : columns_(sample.n_cols), stages_({1, sample.n_cols}) {
  std::vector<SplineSupport> supports;
  for (size_t c = 0; c < columns_; ++c) supports.push_back(support_of(sample.col(c), starts));
  for (size_t pieces = 1; pieces <= most_pieces; pieces *= 2) {
    Effect finer;
    for (size_t c = 0; c < columns_; ++c) {
      const std::vector<double>& values = supports[c].values;
      if (values.size() < pieces + 2 || supports[c].points < (pieces + 1) * kValuesPerPiece)
        continue;
      for (size_t k = pieces > 1 ? 1 : 0; k < pieces; k += 2) {
        finer.push_back({real(c), knot_at(values, real(k) / real(pieces)), values.back(),
                         values.back() - values.front()});
      }
    }
    if (finer.empty() || terms_.size() + finer.size() > kMostSplineTerms) return;
    terms_.insert(terms_.end(), finer.begin(), finer.end());
    stages_.push_back(columns_ + terms_.size());
  }
}

arma::mat SplineBasis::expand(const arma::mat& sample) const {
  arma::mat all(sample.n_rows, columns_ + terms_.size());
  all.head_cols(columns_) = sample;
  for (size_t k = 0; k < terms_.size(); ++k) {
    const double* const x = sample.colptr(static_cast<size_t>(terms_[k].column));
    std::transform(x, x + sample.n_rows, all.colptr(columns_ + k),
                   [&](double value) { return terms_[k].at(value); });
  }
  return all;
}

Effect SplineBasis::effect(const arma::vec& beta) const {
  Effect effect;
  for (size_t k = 0; k < beta.n_elem; ++k) {
    if (beta[k] == 0 && k > 0) continue;
    effect.push_back(k < columns_ ? EffectTerm{real(k)} : terms_[k - columns_]);
    effect.back().slope = beta[k];
  }
  return effect;
}

void add_effect(const Effect& effect, const Sequence& rows, std::vector<double>& out) {
  for (const EffectTerm term : effect) {
    const double* const x = rows.values + static_cast<size_t>(term.column) * rows.stride;
    for (size_t i = 0; i < out.size(); ++i) out[i] += term.at(x[i]);
  }
}

}  // namespace outseq
