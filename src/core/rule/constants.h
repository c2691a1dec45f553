// The constants that several parts of the rule share. One that serves a single file stands at its
// top, and each view's share and tolerance stand in the view's own file.
#ifndef OUTSEQ_CORE_RULE_CONSTANTS_H
#define OUTSEQ_CORE_RULE_CONSTANTS_H

namespace outseq {

// The views' tolerances are for this value of the user's, and grow with its root.
constexpr double kDefaultTolerance = 0.05;
// Healthy levels may always differ by this many sds of the readings, as a standard deviation, and
// healthy rates of events by this share.
constexpr double kLevelTolerance = 0.15;
constexpr double kRateTolerance = 0.07;
// Real offsets have heavier tails than normal ones, however many peers show: Student's t never has
// more degrees of freedom than this.
constexpr double kMostDf = 14;
// Curves may run early or late against each other by this share of the time.
constexpr double kWarpShare = 0.06;
// Readings lie mostly on one side where that has this many times those of the other.
constexpr double kOneSidedRatio = 4;

}  // namespace outseq

#endif
