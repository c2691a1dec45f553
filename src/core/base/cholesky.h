// Normal equations. Armadillo solves them only through LAPACK, which the core does not use.
#ifndef OUTSEQ_CORE_BASE_CHOLESKY_H
#define OUTSEQ_CORE_BASE_CHOLESKY_H

#include <cmath>

#include "linalg.h"

namespace outseq {

// a = U' U for a symmetric a. A column is left out unless its pivot is above `least` times its
// diagonal: then the earlier ones explain it, or a is not positive definite.
class Cholesky {
 public:
  explicit Cholesky(const arma::mat& a, double least = 1e-12)
      : upper_(a.n_rows, a.n_rows, arma::fill::zeros) {
    for (arma::uword k = 0; k < a.n_rows; ++k) {
      upper_.col(k).head(k) = forward(a.col(k).head(k));
      const double pivot = a.at(k, k) - arma::dot(upper_.col(k), upper_.col(k));
      if (pivot > least * a.at(k, k)) upper_.at(k, k) = std::sqrt(pivot);
    }
  }

  bool keeps_all() const { return arma::all(upper_.diag() > 0); }
  bool keeps(arma::uword column) const { return upper_.at(column, column) > 0; }

  // Solves U' z = b. The square of z[k] is what column k explains beyond the earlier ones.
  arma::vec forward(arma::vec b) const {
    for (arma::uword k = 0; k < b.n_elem; ++k) {
      b[k] = keeps(k) ? (b[k] - arma::dot(upper_.col(k).head(k), b.head(k))) / upper_.at(k, k) : 0;
    }
    return b;
  }

  // Solves U x = z. With z = 0 from some place on, x is the fit of the columns before it.
  arma::vec backward(arma::vec z) const {
    for (arma::uword k = z.n_elem; k-- > 0;) {
      z[k] = keeps(k) ? z[k] / upper_.at(k, k) : 0;
      z.head(k) -= z[k] * upper_.col(k).head(k);
    }
    return z;
  }

 private:
  arma::mat upper_;
};

}  // namespace outseq

#endif
