// Every constant of the model of the peers. help("outseq-rule") gives the reasons in full.
#ifndef OUTSEQ_CORE_PEERS_CONSTANTS_H
#define OUTSEQ_CORE_PEERS_CONSTANTS_H

#include <cstddef>

namespace outseq {

// Sample sizes. They bound the time, and change an estimate by less than its own error.
constexpr std::size_t kMostRows = 8192;      // of one sequence, for the rule
constexpr std::size_t kBlockRows = 64;       // taken in a row, so that steps and runs survive
constexpr std::size_t kFewReadings = 128;    // for a median of one sequence
constexpr std::size_t kManyReadings = 1024;  // for the noise at each expected value

// A majority needs three.
constexpr std::size_t kFewestPeers = 3;
// Sequences whose steps in time differ by less than this factor are read at one rate.
constexpr double kSameRate = 1.9;
// Values that agree to this share of their size differ by floating-point error alone.
constexpr double kSameValue = 1e-11;

// The noise is measured in at most this many bins of the expected value, of at least
// this many readings each.
constexpr std::size_t kNoiseBins = 16;
// In each bin it is the mean of this share of the residuals, the smallest, so that one
// outlier among three sequences cannot set it.
constexpr double kCalmShare = 0.66;
// It is at least this share of its mean, so that a tiny gap at dawn is not magnified.
constexpr double kLeastNoise = 0.3;
// Covariates give the expected value far more surely than a moment's median does.
constexpr double kLeastFittedNoise = 0.01;

// This share of the readings at each end is pulled in, so that a glitch moves nothing.
constexpr double kGlitchShare = 0.02;
// Even a smooth curve is worth one reading in 12.
constexpr double kMostAutocorrelation = 0.85;
// Rounding shows in this quantile of the steps, so that a sentinel value in 40% of the
// readings is not taken for it.
constexpr double kSmallStep = 0.4;
// One steady sequence alone on the next step may be rounding too, with this weight.
constexpr double kLoneStep = 0.4;
// Gains that differ from the peers' by less than about this share count as equal.
constexpr double kGainTolerance = 0.25;
// A fit to covariates discounts what lies more than this many standard deviations out.
constexpr double kFarResidual = 4;
// Residuals that differ by less than this many of its standard errors count as equal.
constexpr double kFitErrors = 5;
// Fits that take turns have settled after this many rounds, and their weights after half as many.
constexpr int kFitRounds = 6;

}  // namespace outseq

#endif
