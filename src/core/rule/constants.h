// Every constant of the rule. help("outseq-rule") gives the reasons in full.
#ifndef OUTSEQ_CORE_RULE_CONSTANTS_H
#define OUTSEQ_CORE_RULE_CONSTANTS_H

#include <array>
#include <cstddef>

namespace outseq {

struct ViewConstants {
  const char* name;
  double share;      // its weight in alpha
  double tolerance;  // healthy peers' numbers differ by at least this standard deviation
  double prior_df;   // the peers that this is worth where they are few; 0 where it has units
};

// Most faults are a shift, for good or for a while, so those views get most of alpha.
inline constexpr std::array<ViewConstants, 11> kViews = {{
    {"values", 0.1, 0.07, 0},
    {"level", 0.3, 0.15, 0},
    {"spread", 0.15, 0.1, 2},
    {"shape", 0.2, 0.1, 0},
    {"tails", 0.03, 0.11, 2},
    {"rare", 0.05, 0.25, 2},
    {"steps", 0.05, 0.18, 2},
    {"stuck", 0.05, 0.25, 2},
    {"stretch", 0.2, 0.08, 1},
    {"link", 0.05, 0.18, 2},
    {"curves", 0.1, 0.2, 0},
}};

enum View : std::size_t {
  kValues,
  kLevel,
  kSpread,
  kShape,
  kTails,
  kRare,
  kSteps,
  kStuck,
  kStretch,
  kLink,
  kCurves
};

// The tolerances above are for this value of the user's, and grow with its root.
constexpr double kDefaultTolerance = 0.05;
// Where a level must not depend on alpha: for intervals, and for what counts as a finding.
constexpr double kUsualLevel = 0.05;

// Degrees of freedom. Real offsets have heavier tails than normal ones, however many peers show.
constexpr double kMostDf = 14;
// They are heavier still where the peers' scales differ: at most 1 + this / var(log sd).
constexpr double kMixtureDf = 8;
// The mean of few readings is not normal either: it has this many more than their number.
constexpr double kNoiseDf = 4;
// The logarithm of a healthy distance has about this variance, which is worth one peer.
constexpr double kLogDistanceVariance = 0.1;

// A gross fault disturbs its neighbours. Beside one that is this many standard deviations out,
// another sequence's gap counts for less, down to half.
constexpr double kOvershadowing = 6;
// Past this shift, in standard deviations, "none differs" would say little.
constexpr double kGrossShift = 2;

// The views.
constexpr double kNormalSway = 0.7;    // how much one normal reading moves the log of a spread
constexpr double kWideShare = 0.75;    // a level's unit is this quantile of the sequences' sds
constexpr double kQuietSpread = 0.4;   // spreads far below this share of the usual are all alike
constexpr double kQuietSteps = 0.1;    // and so are steps
constexpr double kSoftestEdge = 0.16;  // no tail counts as sharper than this share of a normal one
constexpr double kFence = 4;           // standard deviations beyond which a reading is an event
constexpr double kLeastRun =
    6;  // equal readings that are added to each run, as short ones say nothing
constexpr double kChanceStretch = 2.5;  // the largest stretch by chance, in standard errors
constexpr double kStretchError = 0.2;   // the sd of the logarithm of that
constexpr double kWarpShare = 0.06;     // of the time, by which curves may be early or late
constexpr double kCurveGain = 1.5;      // a curve that narrows the sequences this much is a shape
constexpr double kMostCorrelation = 0.98;  // beyond which correlations count as alike

// Sizes that bound the time.
constexpr std::size_t kBlocks = 64;      // of time, for stretches and curves
constexpr std::size_t kBins = 16;        // of a histogram, and curves that others are compared with
constexpr std::size_t kMostLinked = 64;  // variables, as their pairs grow with the square
constexpr std::size_t kMostWindows = 8;  // of the past
constexpr std::size_t kBatches = 5;      // of the rows, for the standard error of a figure

// The past excuses a difference up to this many times the one that it shows.
constexpr double kExcuse = 1.5;
// A sequence is compared with its own past only if that is worth this many independent readings.
constexpr double kLeastPast = 8;

// A fleet needs this many groups to show how far healthy peers stray.
constexpr std::size_t kFewestGroups = 30;

}  // namespace outseq

#endif
