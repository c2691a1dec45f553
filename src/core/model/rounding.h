// Coarse readings: the step between their values, and whether rounding made it.
#ifndef OUTSEQ_CORE_MODEL_ROUNDING_H
#define OUTSEQ_CORE_MODEL_ROUNDING_H

#include <algorithm>
#include <vector>

#include "../base/sequences.h"

namespace outseq {

// The step between neighbouring values, from some gaps between readings: the 40th percentile of
// those that are not 0, times min(1, 3 * the share that are 0). It is 0 for continuous readings,
// and the size of a typical event where most readings are equal. Gaps within `tie` count as 0.
double resolution_of(std::vector<double> gaps, double tie);

// The same from the gaps between neighbours in a set of values.
double step_among(std::vector<double> values, double tie);

inline double resolution_from(double small_step, double tied_share) {
  return small_step * std::min(1.0, 3 * tied_share);
}

// Whether `step` is the last digit in which a measurement is written, or half of the one before,
// given some `values` that the sequences rest on. Counts that rest on 0 and flags are exact.
bool is_last_digit(double step, const std::vector<double>& values);

// The last digit in which all readings are written, from 1 down to 1e-6; otherwise 0.
double last_digit(const Sequences& data);

// The largest step of which all gaps between the values are multiples, or 0 if they are continuous.
// Two values show no more than their last digit.
double grid_step(const Sequence& item);

}  // namespace outseq

#endif
