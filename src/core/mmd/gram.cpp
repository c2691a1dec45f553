#include "gram.h"

#include <algorithm>

#include "../base/cholesky.h"

namespace outseq {
namespace {

// A search asks for about one column a sequence, so from here on the table
// saves no work and only costs memory.
constexpr size_t kLargestFeatureTable = 256;
constexpr size_t kLargestLopsidedTable = 2048;

}  // namespace

void Gram::set_lengths(const arma::vec& lengths) {
  length = lengths;
  lopsided_ = lengths.max() > 100 * lengths.min();
  if (!lopsided_) return;
  // A pool always holds half of the sequences, so a few short ones do no harm.
  const arma::vec sorted = arma::sort(lengths);
  lopsided_ = arma::sum(lengths) > 200 * arma::sum(sorted.head(lengths.n_elem / 2));
}

void Gram::set_table(const arma::mat& table, const arma::vec& lengths, const arma::vec& diagonals,
                     bool known_positive) {
  set_lengths(lengths);
  diagonal = diagonals;
  within = table.diag() - diagonals;
  between_ = table;
  between_.diag().zeros();
  features_.reset();
  positive_.reset();
  if (known_positive) positive_ = true;
}

void Gram::set_features(const std::vector<Features>& features, const arma::vec& lengths,
                        Context& context) {
  const simd::Routines& routines = simd::routines();
  const size_t count = features.size();
  set_lengths(lengths);
  diagonal = lengths;
  positive_ = true;
  within.set_size(count);
  size_t blocks = 0;
  for (size_t j = 0; j < count; ++j) {
    const simd::Blocks own = features[j].blocks();
    within[j] = routines.sparse_dot(own, own) - lengths[j];
    blocks += own.count;
  }
  if (count > (lopsided_ ? kLargestLopsidedTable : kLargestFeatureTable)) {
    features_.emplace(features);
    for (Column& column : recent_) column.index = count;
    dense_.assign(features_->distinct_keys() * simd::kBlock, 0.0);
    return;
  }
  features_.reset();
  between_.zeros(count, count);
  const auto fill_column = [&](size_t j, size_t /*worker*/) {
    for (size_t i = 0; i < j; ++i) {
      between_.at(i, j) = between_.at(j, i) =
          routines.sparse_dot(features[i].blocks(), features[j].blocks());
    }
  };
  if (blocks * count > 1000000) return context.for_each(count, true, fill_column);
  for (size_t j = 1; j < count; ++j) fill_column(j, 0);
}

// Peeling asks for each column again: as a rival, and soon after to remove it.
const double* Gram::feature_column(size_t j) const {
  for (const Column& column : recent_) {
    if (column.index == j) return column.sums.memptr();
  }
  Column& column = recent_[columns_made_++ % recent_.size()];
  column.index = j;
  column.sums.set_size(size());
  const simd::Routines& routines = simd::routines();
  const simd::Blocks own = features_->row(j);
  routines.scatter_add(own, dense_.data());
  routines.dense_dots(features_->all_rows(), features_->starts(), size(), dense_.data(),
                      column.sums.memptr());
  column.sums[j] = 0;
  for (size_t b = 0; b < own.count; ++b) {
    std::fill_n(&dense_[simd::kBlock * static_cast<size_t>(own.keys[b])], simd::kBlock, 0.0);
  }
  return column.sums.memptr();
}

void Gram::add_column(size_t j, double factor, arma::vec& out) const {
  const double* const column = features_ ? feature_column(j) : between_.colptr(j);
  simd::routines().add_scaled(column, factor, size(), out.memptr());
}

void Gram::sum_columns(const std::vector<char>& kept, arma::vec& out) const {
  out.zeros(size());
  const simd::Routines& routines = simd::routines();
  for (size_t j = 0; j < size(); ++j) {
    if (kept[j] == 0) continue;
    if (features_) {
      routines.scatter_add(features_->row(j), dense_.data());
    } else {
      add_column(j, 1, out);
    }
  }
  if (!features_) return;
  routines.dense_dots(features_->all_rows(), features_->starts(), size(), dense_.data(),
                      out.memptr());
  for (size_t i = 0; i < size(); ++i) {
    if (kept[i] != 0) out[i] -= within[i] + diagonal[i];
  }
  std::fill(dense_.begin(), dense_.end(), 0.0);
}

double Gram::column_cost() const {
  return features_ ? 1.5 * static_cast<double>(features_->stored_blocks())
                   : 5 + static_cast<double>(size()) / 4;
}

double Gram::sum_cost() const {
  return column_cost() * (features_ ? 2 : static_cast<double>(size()));
}

bool Gram::positive_definite() const {
  if (!positive_) {
    // A Cholesky factor of more would take longer than the search may.
    constexpr size_t kLargestChecked = 1500;
    positive_ = false;
    if (size() <= kLargestChecked) {
      arma::mat means = between_;
      means.diag() = within + diagonal;
      means /= length * length.t();
      means.diag() += 1e-11 * arma::abs(means).max() + 1e-300;
      positive_ = Cholesky(means, 0).keeps_all();
    }
  }
  return *positive_;
}

arma::vec pairwise_mmd2(const Gram& gram, size_t j) {
  arma::vec between(gram.size(), arma::fill::zeros);
  gram.add_column(j, 1, between);
  const arma::vec own = gram.mean_within();
  arma::vec result = own + own[j] - 2 * between / (gram.length * gram.length[j]);
  result[j] = 0;
  return result;
}

}  // namespace outseq
