// What the groups of a fleet decide together.
#ifndef OUTSEQ_CORE_RULE_FLEET_H
#define OUTSEQ_CORE_RULE_FLEET_H

#include <vector>

#include "comparison.h"

namespace outseq {

// The spread of one group's levels, in standard deviations; NaN if it has none.
struct GroupSpread {
  double spread = 0;
  double sequences = 0;
};

// How far the levels of healthy peers stray, and the degrees of freedom that this
// is worth; no freedom if the groups are too few. Groups with an outlier stay in,
// which can only lower the trust.
Prior fleet_prior(const std::vector<GroupSpread>& groups);

// Only a group that strays more than the fleet can gain a name from the prior.
inline bool may_gain_from(const Prior& prior, const GroupSpread& group) {
  return group.spread > 2 * prior.sd;
}

// The level for the next round of tests. Lowering it to alpha times the share of
// groups still named, until that stays, is the rule of Benjamini and Hochberg.
inline double fleet_level(double alpha, double named, double tested, bool discovery_rate) {
  return alpha * (discovery_rate ? named : 1) / tested;
}

}  // namespace outseq

#endif
