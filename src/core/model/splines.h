// Smooth effects of covariates: quadratic splines, with their terms in order from coarse to fine.
#ifndef OUTSEQ_CORE_MODEL_SPLINES_H
#define OUTSEQ_CORE_MODEL_SPLINES_H

#include <vector>

#include "../base/linalg.h"
#include "../base/sequences.h"
#include "effect.h"

namespace outseq {

// The columns of a model matrix, and then for each that has many values x^2 and max(0, x - k)^2
// at 1, 3, 7, ... knots k. Each term goes on as a straight line outside the range of the sample.
class SplineBasis {
 public:
  // `sample` has a row for each reading, and `starts` are where each sequence's rows begin.
  SplineBasis(const arma::mat& sample, const std::vector<size_t>& starts, size_t most_pieces);

  arma::mat expand(const arma::mat& sample) const;

  // The numbers of terms at which a model may end, in increasing order; the first is the intercept.
  const std::vector<size_t>& stages() const { return stages_; }

  Effect effect(const arma::vec& beta) const;

 private:
  size_t columns_;
  Effect terms_;
  std::vector<size_t> stages_;
};

// out += the effect at each row of a model matrix.
void add_effect(const Effect& effect, const Sequence& rows, std::vector<double>& out);

}  // namespace outseq

#endif
