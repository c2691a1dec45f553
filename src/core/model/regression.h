// A robust linear fit to readings of several sequences at shared moments.
#ifndef OUTSEQ_CORE_MODEL_REGRESSION_H
#define OUTSEQ_CORE_MODEL_REGRESSION_H

#include "../base/context.h"
#include "../base/linalg.h"
#include "noise.h"

namespace outseq {

struct FitRows {
  arma::mat x;  // a row for each reading
  arma::vec y;
  std::vector<size_t> starts = {0};  // of each sequence's rows, and their end
  std::vector<size_t> moments;       // of each row, numbered from 0
  arma::vec noise;                   // of each row, if that is known; otherwise it is fitted
  double step = 0;                   // between neighbouring values of y; 0 if it is continuous
  double tie = 0;                    // values of y that differ by no more are equal

  arma::span of(size_t sequence) const {
    return arma::span(starts[sequence], starts[sequence + 1] - 1);
  }
  // A sequence without any of the `chosen` rows goes too.
  FitRows only(const arma::uvec& chosen) const;
};

struct Regression {
  arma::vec beta;
  size_t terms = 1;  // the leading columns that were worth keeping
  NoiseCurve noise = {{}, 0};
  double sd = 0;          // of the residuals within sequences
  double negligible = 0;  // differences below this were not worth fitting
};

// Generalised least squares for
//   y = x beta + (the moment's effect) + noise(x beta) * (the sequence's level + residual),
// where effects and levels are random. Sequences that stand apart and glitches lose their weight.
// The model ends at the one of the `stages` that explains most beyond chance.
Regression fit_rows(const FitRows& fitted, const std::vector<size_t>& stages, Context& context);

}  // namespace outseq

#endif
