// When data plainly breaks the assumption of a proof.
#ifndef OUTSEQ_CORE_EXACT_DEPENDENCE_H
#define OUTSEQ_CORE_EXACT_DEPENDENCE_H

#include <algorithm>
#include <cmath>

namespace outseq {

// A departure is plain if it is this many standard errors.
constexpr double kPlainErrors = 4;

// For a lag-one autocorrelation of so many readings in all.
inline bool is_plain_memory(double autocorrelation, double readings) {
  constexpr double kPlainAutocorrelation = 0.2;
  return autocorrelation > std::max(kPlainAutocorrelation, kPlainErrors / std::sqrt(readings));
}

}  // namespace outseq

#endif
