// What a sequence's own past leads one to expect of it.
#ifndef OUTSEQ_CORE_MODEL_OWN_PAST_H
#define OUTSEQ_CORE_MODEL_OWN_PAST_H

#include "residuals.h"

namespace outseq {

// Sequence j is expected to read level[j] + scale[j] * (what all share), on the scale of what
// covariates leave. The scale is 0 for a sequence without a past.
struct OwnPast {
  std::vector<double> level;
  std::vector<double> scale;
  double least_sd = 0;  // that errors in the scales leave of a shared curve

  // Adds them to what is `known` of `data`.
  Expectation expect(const Sequences& data, Expectation known) const;
};

// Readings of one variable, and what covariates say of them.
struct Readings {
  const Sequences& readings;
  const Expectation& known;
};

// The past cannot always show how a change of load will act on each sequence: in proportion to
// its noise, to its mean, or on all alike. The way that best predicts the typical sequence `now`
// is taken, in the rows of the `sample` if there is one.
OwnPast learn_own_past(const Readings& past, const Readings& now, const RowNumbers& sample,
                       Context& context);

}  // namespace outseq

#endif
