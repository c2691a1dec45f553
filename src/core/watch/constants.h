// Every constant of the watch. docs/watch.md gives the reasons in full.
#ifndef OUTSEQ_CORE_WATCH_CONSTANTS_H
#define OUTSEQ_CORE_WATCH_CONSTANTS_H

#include <cstddef>

namespace outseq::watch {

// Memories, in readings.
constexpr std::size_t kRecent = 256;    // kept for late readings and the plot; part of the format
constexpr double kWarmUp = 20;          // before a sequence is judged
constexpr double kSettling = 60;        // before a faulty state is
constexpr double kShortMemory = 16;     // of the smoothed residual
constexpr double kMiddleMemory = 128;   // of the peers' present scatter
constexpr double kLongMemory = 500;     // of levels, gains and scales
constexpr double kGapMemory = 2000;     // of the gap to the peers
constexpr double kFarMemory = 5000;     // of the share of far readings, which are rare
constexpr double kFarPriorCount = 500;  // that share starts as if so many were not far
constexpr double kRunMemory = 10000;    // of the longest healthy run
constexpr double kWanderMemory = 250;   // of the peers' usual wander, in looks
constexpr std::size_t kLookEvery = 8;   // moments between looks at what changes slowly

// What a young model does not know.
constexpr double kYouth = 40;             // after n readings, variances are raised by this / n
constexpr double kYoungGain = 6;          // and the scale is unsure by this / sqrt(n)
constexpr double kGainPrior = 0.06;       // the sd of a gain about the scale, as a share of it
constexpr double kTrustedAfter = 80;      // readings; until then it stops learning sooner
constexpr double kGainTolerance = 0.25;   // scales closer than this share count as equal
constexpr double kGainError = 1.0 / 128;  // of a step, even without noise
constexpr double kLeastScale = 0.002;     // below it, a sequence does not follow the curve
constexpr double kWildShare = 0.2;        // of the first readings may be wild

// Residuals, in units of the noise.
constexpr double kCalmZ = 2;              // a reading within this is ordinary
constexpr double kFar = 4;                // one beyond this is far out
constexpr double kTall = 8;               // and one beyond this is tall
constexpr double kMostTaught = 4;         // it teaches a model no more than this
constexpr double kGross = 10;             // nor does it add more than this to a smoothed residual
constexpr double kMostZ = 500;            // stands in for infinity where there is no noise
constexpr double kMostTaughtWanders = 3;  // a smoothed residual teaches no more wanders than this
constexpr double kLeavingWanders = 4;     // and past this many, its sequence is not a peer
constexpr double kLeastWander = 0.12;     // of a smoothed residual
constexpr double kRoundedWander = 0.25;   // and what rounding adds to that
constexpr double kRareStep = 0.6;  // the least noise, in steps of the rounding, where all move

// Rounding.
constexpr double kRestingShare = 0.5;    // readings rest if this share of them repeat
constexpr double kNextStepSlack = 0.66;  // a level this near a step, in steps, is on it
constexpr double kFinerLattice = 4;      // levels overrule steps where they are this much finer
constexpr double kMostStepGrowth = 4;    // the most that one step counts, in usual steps

// The load: the peers' present scatter over their usual one.
constexpr double kLeastScatter = 0.3;     // a scatter far below this says nothing of it
constexpr double kSuddenLoad = 6;         // a rise by this factor within one moment is an upset
constexpr double kEnoughPeers = 10;       // of which fewer peers give only a part of the evidence
constexpr double kMostScatterGrowth = 4;  // the most that one moment counts, in usual scatters

// The cumulative sums. A slack is a base, plus a multiple of the wander.
constexpr double kMildBase = 0.3;
constexpr double kMildSlack = 0.7;
constexpr double kMildHeight = 42;
constexpr double kClearBase = 1;
constexpr double kClearSlack = 2;
constexpr double kClearHeight = 13;
constexpr double kMostAdded = 1.5;       // by one reading to the mild sum,
constexpr double kMostClear = 3;         // and to the clear one
constexpr double kMostRemoved = 4;       // by one reading, from any sum
constexpr double kDatingShare = 0.5;     // of its height, for a sum to date an onset
constexpr double kMostCalmCut = 3;       // a residual past this never counts towards a recovery
constexpr double kMostSlowness = 4;      // the most that slow noise multiplies the heights by
constexpr double kApartGrossHeight = 5;  // for a sequence that has always stood apart
constexpr double kGrossFrom = 4;         // the gross sum adds log(z / this)
constexpr double kGrossHeight = 1.5;
constexpr double kMostGross = 0.4;     // of its height, by one reading: no two readings can alarm
constexpr double kPackWidth = 2;       // the pack of peers reaches this many typical gaps
constexpr double kSuspect = 0.13;      // past this share of a height, nothing is learnt
constexpr double kUsualOdds = 1.2e7;   // the heights are for one false alarm in this many readings
constexpr double kInflation = 4.2;     // they grow by this times the square of the wander,
constexpr double kSlowWander = 0.33;   // and in proportion to the peers' squared wander past this
constexpr double kHeavyShare = 0.006;  // tails are heavy where this share of residuals is far out
constexpr double kLingeringShare = 0.003;  // or this share is so on one side without a jump
constexpr double kClearPatience = 5;       // slow noise with heavy tails adds this many heights
constexpr double kGrossPatience = 13;
constexpr double kStuckRun = 14;       // equal steps in a row,
constexpr double kRunFactor = 4;       // and this many times the longest healthy run
constexpr double kStuckSurprise = 28;  // and minus the log of its chance must pass this

// The sums for noise, bursts and failures: of slow swings, and of more jumps than usual.
constexpr double kLeastFarShare = 0.002;  // of healthy readings that are far out
constexpr double kOwnRateFactor = 3;      // its own events raise that share by at most this
constexpr double kLeastExtraFar = 0.07;   // the share of further jumps that it looks for,
constexpr double kFarRateFactor = 3;      // or this many times the usual share
constexpr double kWideActivity = 4;  // while the smoothed size is past this, each reading adds 1
constexpr double kWideHeight = 17;
constexpr double kWidePatience = 3;       // it grows by this times the square of the wander
constexpr double kWideBurstPatience = 1;  // and by this many heights for slow, heavy tails
constexpr double kWideSuspect = 0.3;      // past this share of it, nothing is learnt
constexpr double kOneSidedShare = 0.5;    // of the residuals' size that their mean has in a shift

// Recovery.
constexpr double kBurstRemoves = 12;   // calm readings that one far reading takes back
constexpr double kLeastWideCalm = 48;  // calm readings before an erratic sequence has recovered
constexpr double kErraticSteps = 1.5;  // its steps are this many times its healthy ones
constexpr double kTellingLoad = 0.9;  // below this share of the usual scatter, calm counts for less
constexpr double kLeastTelling = 0.1;  // the faulty state's model may itself be wrong

constexpr double kStandingAlpha = 0.003;  // the level for a difference that was always there
constexpr double kStandingDrift =
    100;  // a healthy mean gap over n readings has the variance this / n
constexpr double kIdleWeight = 0.25;  // of a moment at which resting peers all read the same

constexpr double kExcusedReadings = 500;  // in which the gap of an accepted sequence is learnt
constexpr double kMeanSizeToSd = 1.2533;  // sqrt(pi / 2), for normal noise

// Rates, where there is an exposure.
constexpr double kPriorEvents = 1;        // are imagined at the peers' rate
constexpr double kLeastRateRatio = 2;     // the change that the clear sum looks for,
constexpr double kRateDrifts = 4;         // beyond this many standard deviations of the slow swings
constexpr double kMostRateDrift = 2;      // but no more than this, in logs
constexpr double kRateYouth = 150;        // after n readings, variances are raised by this / n
constexpr double kGrossRatePower = 3;     // the gross sum looks for that ratio to this power
constexpr double kRateSuspect = 0.2;      // past this share of the height, learning waits
constexpr double kNearlyFarthest = 0.6;   // of the largest deviance: such peers leave the pool too
constexpr std::size_t kMostPoolings = 8;  // rounds in which peers leave it
constexpr double kUsualRateSpread = 0.2;  // of the logs of healthy rates, before peers show it,
constexpr double kRateTolerance = 0.12;   // and the least that is assumed

// The feed.
constexpr double kSilentAfter = 10;        // readings missed in a row
constexpr double kForgottenAfter = 10000;  // moments of silence
constexpr std::size_t kMostQueued = 4096;  // readings of one sequence that wait for its peers

}  // namespace outseq::watch

#endif
