// What a sequence's own past leads one to expect of it.
#ifndef OUTSEQ_CORE_PEERS_OWN_PAST_H
#define OUTSEQ_CORE_PEERS_OWN_PAST_H

#include "residuals.h"

namespace outseq {

// Each sequence's level and scale in the past, on the scale of what covariates leave. The
// scale is shrunk towards the peers', and is 0 for a sequence without a past.
struct OwnPast {
  OwnPast(const Sequences& readings, const Expectation& known, Context& context);

  // Adds them to what is `known` of `data`.
  Expectation expect(const Sequences& data, Expectation known) const;

  std::vector<double> level;
  std::vector<double> scale;
};

}  // namespace outseq

#endif
