// Residuals as normal scores: one that healthy peers pass with the chance p counts for no more than
// the normal quantile of p. So heavy tails, bursts and error codes need no rule of their own.
#ifndef OUTSEQ_CORE_WATCH_NORMAL_SCORES_H
#define OUTSEQ_CORE_WATCH_NORMAL_SCORES_H

#include "state.h"

namespace outseq::watch {

// Residuals within this size are their own scores.
constexpr double kTailFrom = 2;

double tail_score(double z, const SharedValues& shared);

inline double normal_score(double z, const SharedValues& shared) {
  return std::abs(z) > kTailFrom ? tail_score(z, shared) : z;
}

void count_in_tail(double z, Tails& tails);

// Moves a sensor's counts to the peers'.
void pool_tails(Sensor& own, SharedValues& shared);

void fit_normal_scores(SharedValues& shared);

}  // namespace outseq::watch

#endif
