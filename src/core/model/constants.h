// The constants that several parts of the model of the peers share. One that serves a single
// file stands at its top.
#ifndef OUTSEQ_CORE_MODEL_CONSTANTS_H
#define OUTSEQ_CORE_MODEL_CONSTANTS_H

#include <cstddef>

namespace outseq {

// Sample sizes. They bound the time, and change an estimate by less than its own error.
constexpr std::size_t kMostRows = 8192;      // of one sequence, for the rule
constexpr std::size_t kMedianSample = 128;   // readings, for a median of one sequence
constexpr std::size_t kSpreadSample = 1024;  // readings, for a spread or a share

// Intervals and bands leave out this share, whatever alpha is,
constexpr double kOutsideInterval = 0.05;
// which is this many standard errors of a normal figure.
constexpr double kNormalMargin = 1.96;
// The standard error of a figure comes from this many batches of its rows.
constexpr std::size_t kBatches = 5;

// A majority needs three.
constexpr std::size_t kFewestPeers = 3;
// Values that agree to this share of their size differ by floating-point error alone.
constexpr double kSameValue = 1e-11;
// This share of the readings at each end is pulled in, so that a glitch moves nothing.
constexpr double kGlitchShare = 0.02;
// The noise is at least this share of its mean, so that a tiny gap at dawn is not magnified.
constexpr double kLeastNoise = 0.3;
// The logarithm of the sd of n normal readings has the standard error this / sqrt(n).
constexpr double kNormalLogSdError = 0.7;

}  // namespace outseq

#endif
