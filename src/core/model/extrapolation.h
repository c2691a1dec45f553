// Readings whose covariates lie beyond the peers', where the covariates' effect is not known.
#ifndef OUTSEQ_CORE_MODEL_EXTRAPOLATION_H
#define OUTSEQ_CORE_MODEL_EXTRAPOLATION_H

#include "effect.h"
#include "regression.h"

namespace outseq {

// The range of each column that at least two sequences reach.
struct SharedRange {
  explicit SharedRange(const FitRows& rows);

  // For each row, how far it lies beyond that, in widths of the range.
  arma::vec distances(const arma::mat& x) const;

  arma::rowvec low;
  arma::rowvec high;
};

// What an effect that was fitted to the rows within a range could go on to do beyond it.
class Continuation {
 public:
  Continuation(SharedRange range, const FitRows& within, Effect effect);

  // Whether it could explain those of a sequence's readings that lie beyond the range.
  bool explains(const arma::mat& x, const arma::vec& y) const;

 private:
  arma::vec effect_at(const arma::mat& x) const;

  SharedRange range_;
  Effect effect_;
  double rise_ = 0;  // of the effect, over the range
  double lowest_residual_ = 0;
  double highest_residual_ = 0;
};

}  // namespace outseq

#endif
