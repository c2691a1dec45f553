// The kernel sums between and within sequences: all that a score depends on.
#ifndef OUTSEQ_CORE_MMD_GRAM_H
#define OUTSEQ_CORE_MMD_GRAM_H

#include <array>
#include <optional>
#include <vector>

#include "../base/context.h"
#include "../base/linalg.h"
#include "features.h"

namespace outseq {

// Holds the M x M table, or, for many sequences, the features that give its
// columns on demand. An object belongs to one thread at a time.
class Gram {
 public:
  arma::vec length;    // observations in each sequence
  arma::vec within;    // sum over pairs of different observations in it
  arma::vec diagonal;  // sum of k(x, x) over it

  // `table` sums over all ordered pairs, those of a point with itself included.
  void set_table(const arma::mat& table, const arma::vec& lengths, const arma::vec& diagonals,
                 bool known_positive);
  void set_features(const std::vector<Features>& features, const arma::vec& lengths,
                    Context& context);

  size_t size() const { return length.n_elem; }

  arma::vec mean_within() const { return within / (length % (length - 1)); }

  // out[i] += factor * (the sum between i and j), for every i but j.
  void add_column(size_t j, double factor, arma::vec& out) const;

  // out[i] = the sum between i and all kept sequences but i itself.
  void sum_columns(const std::vector<char>& kept, arma::vec& out) const;

  // Roughly the nanoseconds that add_column() and sum_columns() take.
  double column_cost() const;
  double sum_cost() const;

  // A few sequences hold so much of the data that subtracting their columns
  // would lose the digits of the others.
  bool lopsided() const { return lopsided_; }

  // Whether the sums are inner products, as the proofs of the search assume.
  bool positive_definite() const;

 private:
  struct Column {
    size_t index = 0;
    arma::vec sums;
  };

  void set_lengths(const arma::vec& lengths);
  const double* feature_column(size_t j) const;

  arma::mat between_;  // with a zero diagonal; unused when there are features
  std::optional<FeatureMatrix> features_;
  mutable simd::AlignedDoubles dense_;
  mutable std::array<Column, 4> recent_;
  mutable size_t columns_made_ = 0;
  mutable std::optional<bool> positive_;
  bool lopsided_ = false;
};

// The unbiased estimate between sequence j and each sequence; 0 for j itself.
arma::vec pairwise_mmd2(const Gram& gram, size_t j);

}  // namespace outseq

#endif
