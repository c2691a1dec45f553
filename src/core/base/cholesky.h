// Normal equations. Armadillo solves them only through LAPACK, which the core does not use.
#ifndef OUTSEQ_CORE_BASE_CHOLESKY_H
#define OUTSEQ_CORE_BASE_CHOLESKY_H

#include <cmath>

#include "linalg.h"

namespace outseq {

// Solves a x = b by Cholesky's method. A column that the earlier ones explain gets 0.
inline arma::vec solve_semidefinite(const arma::mat& a, arma::vec b) {
  const arma::uword n = a.n_rows;
  arma::mat upper(n, n, arma::fill::zeros);
  for (arma::uword k = 0; k < n; ++k) {
    const double pivot = a.at(k, k) - arma::dot(upper.col(k), upper.col(k));
    if (!(pivot > 1e-11 * a.at(k, k))) {
      b[k] = 0;
      continue;
    }
    const double root = std::sqrt(pivot);
    for (arma::uword c = k + 1; c < n; ++c) {
      upper.at(k, c) = (a.at(k, c) - arma::dot(upper.col(k), upper.col(c))) / root;
    }
    b[k] = (b[k] - arma::dot(upper.col(k), b)) / root;
    upper.at(k, k) = root;
  }
  arma::vec x(n, arma::fill::zeros);
  for (arma::uword k = n; k-- > 0;) {
    if (upper.at(k, k) > 0) x[k] = (b[k] - arma::dot(upper.row(k), x)) / upper.at(k, k);
  }
  return x;
}

}  // namespace outseq

#endif
