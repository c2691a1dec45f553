// How unlike the shapes of curves are, when each may run a little early or late.
#ifndef OUTSEQ_CORE_RULE_VIEWS_WARPING_H
#define OUTSEQ_CORE_RULE_VIEWS_WARPING_H

#include "../variable.h"

namespace outseq {

// For each sequence with centered residuals, the lower quartile of its distances from the
// others. It is NaN where the sequence shares under half of the time with each of them.
std::vector<double> warped_distances(const Variable& variable, Context& context);

}  // namespace outseq

#endif
