// Events out of an exposure: trials, requests or expected events.
//
// A healthy count has the mean mu = (what is known) * (the moment's shared factor) and the variance
// mu (1 - p) + bursts * mu^2, where p = mu / exposure for trials and 0 otherwise.
#ifndef OUTSEQ_CORE_MODEL_RATES_H
#define OUTSEQ_CORE_MODEL_RATES_H

#include "expectation.h"

namespace outseq {

// Fits the shared factors and the bursts. What is `known` has an exposure.
Expectation expect_rates(const Sequences& counts, const Timeline& timeline, Expectation known,
                         Centering centering, Context& context);

// With each sequence's rate, or odds, multiplied by its factor. A factor of 0 leaves it out.
Expectation with_rates_scaled(Expectation known, const std::vector<double>& factors);

// One sequence's totals. A reading counts for less as far as bursts outweigh its counting noise.
struct RateTotals {
  double events = 0;
  double expected = 0;
  double trials = HUGE_VAL;

  // About the logarithm of its rate, or odds, over the expected one: the signed root of the
  // deviance, times error().
  double gap() const;
  double error() const;
};

RateTotals rate_totals(const Sequences& counts, size_t sequence, const Expectation& expectation);

// The signed root of Poisson's deviance, which is about standard normal.
double deviance_root(double count, double expected);

}  // namespace outseq

#endif
