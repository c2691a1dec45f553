// Every constant of the watch. docs/watch.md gives the reasons in full.
#ifndef OUTSEQ_CORE_WATCH_CONSTANTS_H
#define OUTSEQ_CORE_WATCH_CONSTANTS_H

#include <cstddef>

namespace outseq::watch {

// Memories, in readings.
constexpr std::size_t kRecent = 256;  // kept for late readings and the plot; part of the format
constexpr double kWarmUp = 20;        // before a sequence is judged
constexpr double kShortMemory = 16;   // of the smoothed residual
constexpr double kMiddleMemory = 128;  // of the peers' present scatter
constexpr double kLongMemory = 500;   // of levels, gains and scales

// Residuals, in units of the noise.
constexpr double kFar = 4;  // a reading beyond this is far out, and teaches no more than this
constexpr double kGross = 10;  // nor does it add more than this to a smoothed residual
constexpr double kLeastWander = 0.15;  // of a smoothed residual
constexpr double kRoundedWander = 0.15;  // and what rounding adds to that, in its steps
constexpr double kLeastLoad = 0.4;     // the noise falls to no less than this share of the usual
constexpr double kLeastScatter = 0.1;  // a scatter far below this says nothing of the load
constexpr double kRounding = 0.5;      // the least noise, in steps of the rounding

// The cumulative sums. Slacks and heights are in standard deviations of the smoothed residual.
constexpr double kMildSlack = 0.7;
constexpr double kMildHeight = 40;
constexpr double kClearSlack = 2;
constexpr double kClearHeight = 19;
constexpr double kMostAdded = 3;   // by one reading
constexpr double kGrossHeight = 4;  // a reading adds log(z / kFar), and at most 1
constexpr double kUsualOdds = 1.2e7;  // the heights are for one false alarm in this many readings
constexpr double kPatience = 50;  // they grow by this times the share of far residuals
constexpr double kMostGross = 1.5;
constexpr double kGrossSlack = 4;
constexpr double kGrossPatience = 1;
constexpr double kPackWidth = 2;
constexpr double kGrossSuspect = 1.5;
constexpr double kLattice = 1;
constexpr double kLeaving = 2.5;
constexpr double kRareStep = 0.6;
constexpr double kGainPrior = 0.1;
constexpr double kScaleDoubt = 1;
constexpr double kGainDoubt = 1;
constexpr double kSettling = 60;
constexpr double kMildPatience = 0.1;
constexpr double kMildInflation = 4;
constexpr double kClearPatience = 1;
constexpr double kClearInflation = 4;
constexpr double kGrossInflation = 2;
constexpr double kMildBase = 0.3;
constexpr double kClearBase = 0.8;
constexpr double kMildLost = 4;
constexpr double kYoungGain = 3.5;

constexpr double kSuspect = 0.1;
constexpr double kUpsetPeers = 16;
constexpr double kLongestCalm = 256;
constexpr double kMildAdded = 1.2;
constexpr double kWildShare = 0.12;
constexpr double kUpsetScatter = 2;
constexpr double kLoadReadings = 128;
constexpr double kSuddenLoad = 3;
constexpr double kYoungNoise = 20;
constexpr double kYoungWander = 20;
constexpr double kGainSlack = 0.25;
constexpr double kStuckRun = 14;   // equal steps in a row

constexpr double kStandingAlpha = 0.003;  // the level for a difference that was always there
constexpr double kStandingDrift = 100;   // a healthy mean gap over n readings has the variance this / n
constexpr double kIdleWeight = 0.25;  // of a moment at which resting peers all read the same

// The feed.
constexpr double kSilentAfter = 10;        // readings missed in a row
constexpr double kForgottenAfter = 10000;  // moments of silence
constexpr std::size_t kMostQueued = 4096;  // readings of one sequence that wait for its peers

}  // namespace outseq::watch

#endif
